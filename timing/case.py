"""What a file of this folder gives to `make bench`: a function `cases()` that yields these."""

from collections.abc import Callable
from dataclasses import dataclass

from vispsy.stimulus import Array


@dataclass(frozen=True, kw_only=True)
class Case:
    """One job done twice: by vispsy (`fast`), and by a fair baseline (`slow`).

    Attributes:
        reach: the ratio of times to aim for.
        error: the error of a result of `fast`, given that of `slow`. It may use a better reference.
        tolerance: the most that error may be.
    """

    work: str
    baseline: str
    fast: Callable[[], Array]
    slow: Callable[[], Array]
    reach: float
    error: Callable[[Array, Array], float]
    tolerance: float


def share_of_range(result: Array, reference: Array) -> float:
    return float(abs(result - reference).max() / (reference.max() - reference.min()))
