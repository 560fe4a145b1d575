"""Progress on standard error: a bar on a terminal, and an occasional line in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

LOG_EVERY = 15.0  # seconds


@contextlib.contextmanager
def progress(stage: str, cached: int, pending: int) -> Iterator[Callable[[], None]]:
    """Yield a function to call as each job finishes."""
    console = Console(stderr=True)
    if console.is_terminal:
        columns = ("{task.description:<14}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
        with Progress(*columns, console=console, transient=True) as bar:
            yield partial(bar.advance, bar.add_task(stage, total=cached + pending, completed=cached))
        return
    done, logged = cached, time.monotonic()

    def advance() -> None:
        nonlocal done, logged
        done += 1
        if time.monotonic() > logged + LOG_EVERY:
            logged = time.monotonic()
            print(f"{stage}: {done} of {cached + pending}", file=sys.stderr)

    yield advance
