"""Saying, once, that an iteration did not settle, or that a model was used outside its range."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class ConvergenceWarning(RuntimeWarning):
    """A model ran out of steps. Its text is the same for every image, so repeats can be merged."""


class RangeWarning(RuntimeWarning):
    """A model was shown an image at a resolution, or of a size, at which it does not hold."""


@contextmanager
def convergence_notes() -> Iterator[list[str]]:
    """Gather the distinct texts of both kinds of warning raised inside, in place of showing."""
    notes: list[str] = []
    with warnings.catch_warnings():
        show_others = warnings.showwarning

        def gather(
            message: Warning | str, category: type[Warning], *rest: Any, **more: Any
        ) -> None:
            if not issubclass(category, ConvergenceWarning | RangeWarning):
                show_others(message, category, *rest, **more)
            elif str(message) not in notes:
                notes.append(str(message))

        warnings.simplefilter("always", ConvergenceWarning)
        warnings.showwarning = gather
        yield notes
