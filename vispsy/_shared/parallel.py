"""Independent calls, spread over the cores."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from joblib import Parallel, delayed

Result = TypeVar("Result")
Progress = Callable[[int, int], None]
"""Called with the number of steps done and their total."""


def no_progress(done: int, total: int) -> None:
    """The `Progress` of a caller that shows none."""


def run_all(
    function: Callable[..., Result],
    arguments: Sequence[Iterable[Any]],
    *,
    jobs: int = -1,
    progress: Progress = no_progress,
) -> list[Result]:
    """`function(*each)` for each of `arguments`, in order, on `jobs` processes (-1: all cores)."""
    results: list[Result] = []
    progress(0, len(arguments))
    pool = Parallel(n_jobs=jobs if len(arguments) > 1 else 1, return_as="generator")
    for result in pool(delayed(function)(*each) for each in arguments):
        results.append(result)
        progress(len(results), len(arguments))
    return results
