"""A contrast model's threshold in each condition of a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy.data.views import Row, View
from vispsy.models.discrimination import contrast_for, d_prime_of
from vispsy.models.registry import Model
from vispsy.scoring.contrast_series import ContrastSeries, decibels, distinct_series
from vispsy.stimulus import Stimulus

Noise = Literal["frozen", "fresh"]


@dataclass(frozen=True)
class ThresholdReadout:
    """In dB: the value of the contrast `level` at which the stimulus is told from that at 0.

    In `frozen` noise it is the mean of each sample's own threshold.
    """

    view: View
    level: str
    noise: Noise = "frozen"

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        result = []
        for row in rows.to_dict("records"):
            samples = distinct_series(self.view, row, self.level)
            groups = [samples] if self.noise == "fresh" else [[each] for each in samples]
            result.append(np.mean([_threshold(model, group) for group in groups]))
        return np.array(result)

    def example(self, row: Row) -> Stimulus:
        series = ContrastSeries(self.view, row, {}, self.level)
        return series.draw(series.highest() / 2)


def _threshold(model: Model, samples: Sequence[ContrastSeries]) -> float:
    d_prime = d_prime_of(model, [each.responses(model) for each in samples])
    return decibels(contrast_for(d_prime, 1, min(each.highest() for each in samples)))
