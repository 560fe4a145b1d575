"""What a job is, and how one is performed wherever it lands."""

import threading
import time
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Generic, TypeVar

import cloudpickle
from numba.core import event
from threadpoolctl import threadpool_limits

from bench.runs.digests import code_digest, digest, source_digest
from bench.runs.outcomes import Failure
from solvers import InputError
from solvers.arrays import NotApplicable
from solvers.lanes import OutOfTime
from solvers.policy import UndefinedStepSize

Result = TypeVar("Result")


class Job(ABC, Generic[Result]):
    """Touches no file, and returns a frozen dataclass."""

    result_type: ClassVar[type]

    @property
    @abstractmethod
    def inputs(self) -> tuple[Any, ...]:
        """All that the result depends on, but the code."""

    @property
    @abstractmethod
    def cost(self) -> float:
        """Only its order matters: long jobs start first."""

    @property
    @abstractmethod
    def time_limit(self) -> float | None:
        """The job should end by itself within this. Shortly after, it is ended from outside."""

    @abstractmethod
    def run(self) -> Result | Failure: ...

    def prepare(self) -> None:
        """Import what it needs, which is not counted against its time."""

    def is_final(self, outcome: Result | Failure) -> bool:
        """Whether another attempt would end the same way, so that the outcome may be cached."""
        return getattr(outcome, "status", None) not in ("failed", "time_limit")

    @property
    def key(self) -> str:
        return digest(code_digest(), type(self).__name__, self.inputs)

    def parcel(self) -> bytes:
        """The job as it travels to a worker, with any of the user's code that it needs."""
        return cloudpickle.dumps((source_digest(), cloudpickle.dumps(self)))


class _Compiling(event.Listener, threading.local):
    """Times Numba's compiling and loading in each thread, which is no part of any job's time."""

    seconds, depth, since = 0.0, 0, 0.0
    on_change: Callable[[bool], None] | None = None

    def on_start(self, _: Any) -> None:
        self.depth += 1
        if self.depth == 1:
            self.since = time.perf_counter()
            if self.on_change:
                self.on_change(False)

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.seconds += time.perf_counter() - self.since
            if self.on_change:
                self.on_change(True)


_compiling = _Compiling()
event.register("numba:compiler_lock", _compiling)


def timed(task: Callable[[], Result]) -> tuple[Result, float]:
    """Return the task's result, and its seconds without any spent on compiling."""
    started, compiled = time.perf_counter(), _compiling.seconds
    result = task()
    seconds = time.perf_counter() - started - (_compiling.seconds - compiled)
    if _compiling.seconds > compiled and seconds < 0.2:  # first calls have other costs, which a short run would show
        started = time.perf_counter()
        result = task()
        seconds = time.perf_counter() - started
    return result, seconds


def perform(parcel: bytes, set_clock: Callable[[bool | None], None] | None = None) -> Any:
    """Run one job on one thread. Whatever goes wrong becomes its outcome.

    `set_clock` is told None when the job's time starts afresh, False when it pauses, and True when it goes on.
    """
    try:
        expected_source, pickled = cloudpickle.loads(parcel)  # sent by this run's own driver
        if source_digest() != expected_source:
            return Failure("failed", "a worker has another version of this package; install the same one everywhere")
        job = cloudpickle.loads(pickled)
        job.prepare()
        with threadpool_limits(1):
            return _attempts(job, set_clock)
    except UndefinedStepSize as error:
        return Failure("undefined", str(error))
    except NotApplicable as error:
        return Failure("not_applicable", str(error))
    except InputError as error:
        return Failure("failed", str(error))
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return Failure("failed", f"{type(error).__name__}: {error} (in {place.name}, line {place.lineno})")
    finally:
        _compiling.on_change = None


def _attempts(job: Job[Any], set_clock: Callable[[bool | None], None] | None) -> Any:
    """Start again for as long as compiling is what used up the job's time."""
    _compiling.on_change = set_clock
    for _ in range(5):
        compiled = _compiling.seconds
        if set_clock:
            set_clock(None)
        try:
            outcome = job.run()
        except OutOfTime:
            outcome = Failure("time_limit")
        ran_out = getattr(outcome, "status", None) == "time_limit"
        if not (ran_out and _compiling.seconds - compiled > 0.2 * (job.time_limit or 0)):
            break
    return outcome
