"""Numbers such as −999, which many labs write where a value is missing."""

import re

import numpy as np

from vispsy._shared.arrays import Array

_CODE = re.compile(
    r"-?(9{2,}(\.9+)?|9{2,}[78]|8{3,}|7{3,}|3276[78]|65535|9\.91?e\+37)|-1|-9|-10{3,}"
)


def likely_codes(
    values: Array, *, beyond: float = 0.5, is_signed: bool = False, is_positive: bool = False
) -> list[float]:
    """The values that are spelt like a code, and lie apart from all the others.

    Args:
        beyond: how far apart, as a multiple of the others' size.
        is_signed, is_positive: whether negative values are usual, as in decibels, or impossible.
    """
    distinct = np.unique(values[np.isfinite(values)])
    ends = {*distinct[:4].tolist(), *distinct[-4:].tolist()}
    suspects = sorted(each for each in ends if _CODE.fullmatch(f"{each:.9g}"))
    rest = distinct[~np.isin(distinct, suspects)]
    if not len(rest):
        return []
    size = max(np.ptp(rest), np.abs(rest).max())
    step = np.median(np.diff(rest)) if len(rest) > 2 else np.inf

    def is_apart(value: float) -> bool:
        gap = max(rest[0] - value, value - rest[-1])
        breaks_sign = value < 0 <= rest[0] and not is_signed
        if value in (-1, -9):  # −1, 0, 1, 2 is a scale of its own.
            return breaks_sign and (is_positive or gap > 1.5 * step)
        return breaks_sign or gap > beyond * size

    return list(filter(is_apart, suspects))
