"""Progress of long work, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

Progress = Callable[[int, int], None]
"""Called with the number of steps done and their total."""
_QUIET_SECONDS = 3


def no_progress(done: int, total: int) -> None:
    """The `Progress` of a caller that shows none."""


def progress_bar(label: str) -> AbstractContextManager[Progress]:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return _in_notebook(label) if hasattr(shell, "kernel") else _in_terminal(label)


@contextmanager
def _in_terminal(label: str) -> Iterator[Progress]:
    """The bar goes if the work fails, to leave the error alone."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task(label, total=None)
    with bar if console.is_terminal else nullcontext():
        yield lambda done, total: bar.update(task, completed=done, total=total)
    console.print(bar)


@contextmanager
def _in_notebook(label: str) -> Iterator[Progress]:
    """One line that is rewritten, and none for quick work. Rich's bar would need widgets."""
    start = last = time.monotonic()

    def show(done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > _QUIET_SECONDS or (done == total and last > start):
            last = time.monotonic()
            end = "\n" if done == total else ""
            print(f"\r{label}: {done}/{total}", end=end, file=sys.stderr, flush=True)

    yield show
