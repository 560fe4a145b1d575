"""A process that performs jobs one at a time, and can be ended at any moment.

joblib's and Dask's pools cannot end one job that is stuck in compiled code, and joblib runs a lone job on the driver.
"""

import contextlib
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from multiprocessing.connection import Connection
from typing import Any

from bench.runs.job import perform
from bench.runs.outcomes import Failure

GRACE = 1.0  # seconds, and a tenth of the limit, for a job to end by itself
ATTEMPTS = 2  # a worker may die of something other than its job
# Forking spares each worker the imports, which take longer than most experiments.
_CONTEXT: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


class Worker:
    def __init__(self) -> None:
        self._process: Any = None
        self.connection: Connection
        self.deadline = math.inf

    def give(self, parcel: bytes, time_limit: float | None, attempt: int = 1) -> None:
        if self._process is None or not self._process.is_alive():
            self._start()
        self._parcel, self._time_limit, self._attempt = parcel, time_limit, attempt
        self.deadline = self._left = math.inf
        with contextlib.suppress(OSError):  # `poll` finds that it died
            self.connection.send_bytes(parcel)

    def poll(self) -> Any | None:
        """The job's outcome, if it has one by now."""
        try:
            while self.connection.poll():
                message = self.connection.recv()
                if not isinstance(message, bool | None):
                    return message
                self._set_clock(message)
        except (EOFError, OSError):
            self.stop()
            if self._attempt == ATTEMPTS:
                return Failure("failed", "its worker died: it crashed, or ran out of memory")
            self.give(self._parcel, self._time_limit, self._attempt + 1)
        if time.monotonic() < self.deadline:
            return None
        self.stop()
        return Failure("time_limit")

    @property
    def patience(self) -> float:
        """How long to wait before the next `poll`, if it sends nothing."""
        return min(max(self.deadline - time.monotonic(), 0.0), 1.0)

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self.connection.close()
            self._process = None

    def _set_clock(self, running: bool | None) -> None:
        if running is None:
            self._left = math.inf if self._time_limit is None else 1.1 * self._time_limit + GRACE
        elif not running:
            self._left = self.deadline - time.monotonic()
        self.deadline = math.inf if running is False else time.monotonic() + self._left

    def _start(self) -> None:
        self.stop()
        self.connection, theirs = _CONTEXT.Pipe()
        self._process = _CONTEXT.Process(target=_serve, args=(theirs, os.getpid()), daemon=True)
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # on forking beside idle threads
            self._process.start()
        theirs.close()


def _serve(connection: Connection, driver: int) -> None:
    """Leave Ctrl-C to the driver, and do not outlive it, even if it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    multiprocessing.current_process().daemon = False  # a user's policy may start processes of its own

    def watch() -> None:
        while os.getppid() == driver:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    with contextlib.suppress(EOFError, OSError):
        while True:
            outcome = perform(connection.recv_bytes(), connection.send)
            sys.stdout.flush()  # what a user's policy printed
            connection.send(outcome)
