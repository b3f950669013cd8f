"""95% intervals on fitted parameters, by following the data's noise through a linearised fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from vispsy.fitting.folds import FoldedBenchmark
from vispsy.fitting.search import DIFFERENCE
from vispsy.statistics.estimate import Estimate
from vispsy.stimulus import Array, Mask

Readouts = Callable[[Sequence[Array]], list[Array]]
"""For each data set, a row of readouts for each point."""

# Slopes under this are rounding: of the residuals' size, or of another parameter's slopes.
_FLAT, _ALIKE = 1e-4, 1e-3


@dataclass(frozen=True)
class Intervals:
    """In the unit cube. A parameter is `determined` if its interval is narrower than its bounds."""

    low: Array
    high: Array
    determined: Mask


def intervals(sets: Sequence[FoldedBenchmark], readouts: Readouts, point: Array) -> Intervals:
    steps = DIFFERENCE * np.eye(len(point))
    # No probe lands on a bound, where a model may be of another kind, as with a gain of 0.
    above, below = (np.where((k > 0) & (k < 1), k, point) for k in (point + steps, point - steps))
    found, blocks = readouts([point, *above, *below]), []
    for data, rows in zip(sets, found, strict=True):
        here, *moved = (data.residuals(row, None) for row in rows)
        up, down = np.split(np.where(np.isnan(moved), here, moved), 2)
        blocks.append((up - down).T / (above - below).diagonal())
    inverse, is_lost = _inverse(np.vstack(blocks))
    pulls = np.split(inverse, np.cumsum([len(each) for each in blocks])[:-1], axis=1)
    parts = [
        each.noise_in(*own) for each, *own in zip(sets, pulls, (k[0] for k in found), strict=True)
    ]
    reach = np.array([_together(each).interval()[1] for each in zip(*parts, strict=True)])
    reach[is_lost] = np.inf
    return Intervals(np.maximum(point - reach, 0), np.minimum(point + reach, 1), reach < 0.5)


def _inverse(slopes: Array) -> tuple[Array, Mask]:
    """The pseudo-inverse; and the parameters that do nothing, or nothing that others cannot."""
    sizes = np.linalg.norm(slopes, axis=0)
    sizes = np.where(sizes > _FLAT, sizes, np.inf)
    scaled = slopes / sizes
    inverse = np.linalg.pinv(scaled, _ALIKE)
    return inverse / sizes[:, None], (inverse @ scaled).diagonal() < 0.99


def _together(parts: Sequence[Estimate]) -> Estimate:
    """Data sets are taken as independent."""
    return Estimate(0, np.sqrt([k.variance for k in parts]), np.array([k.degrees for k in parts]))
