"""Two lines look aligned when they head for one place behind a bar."""

from collections.abc import Sequence

import numpy as np

from vispsy._shared.arrays import Array, Mask
from vispsy.models.judgements.judgement import JUDGEMENTS
from vispsy.models.judgements.nulling import Nulling


@JUDGEMENTS.register("alignment")
class Alignment(Nulling):
    targets = 3

    def mismatch(self, response: Array, masks: Sequence[Mask]) -> float:
        first, second, bar = masks
        return _heading(response, first, bar) - _heading(response, second, bar)


def _heading(response: Array, line: Mask, bar: Mask) -> float:
    """The column where a line would meet the bar's midline, going by its last stretch.

    That stretch is as high as the bar. In each row, the line lies at the centroid of the
    response's squared departure from the row's median.
    """
    bar_rows, rows = np.flatnonzero(bar.any(axis=1)), np.flatnonzero(line.any(axis=1))
    rows = rows[np.argsort(np.abs(rows - bar_rows.mean()))[: max(2, len(bar_rows))]]
    weights = (response[rows] - np.median(response[rows], axis=1, keepdims=True)) ** 2
    columns = weights @ np.arange(response.shape[1]) / weights.sum(axis=1)
    if len(rows) < 2 or not np.isfinite(columns).all():
        return np.nan
    return float(np.polyfit(rows - bar_rows.mean(), columns, 1)[1])
