"""Saying, once, that an iteration stopped before it settled."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class ConvergenceWarning(RuntimeWarning):
    """A model ran out of steps. Its text is the same for every image, so repeats can be merged."""


@contextmanager
def convergence_notes() -> Iterator[list[str]]:
    """Gather the distinct texts of the `ConvergenceWarning`s raised inside, in place of showing."""
    notes: list[str] = []
    with warnings.catch_warnings():
        show_others = warnings.showwarning

        def gather(
            message: Warning | str, category: type[Warning], *rest: Any, **more: Any
        ) -> None:
            if not issubclass(category, ConvergenceWarning):
                show_others(message, category, *rest, **more)
            elif str(message) not in notes:
                notes.append(str(message))

        warnings.simplefilter("always", ConvergenceWarning)
        warnings.showwarning = gather
        yield notes
