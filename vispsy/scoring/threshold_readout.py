"""A contrast model's threshold in each condition of a table."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy.data.views import Row, View
from vispsy.models.discrimination import threshold
from vispsy.models.registry import Model
from vispsy.stimulus import Stimulus

Draw = Callable[[float], Stimulus]


@dataclass(frozen=True)
class ThresholdReadout:
    """In dB: the value of the contrast `level` at which the stimulus is told from that at 0."""

    view: View
    level: str

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        result = []
        for row in rows.to_dict("records"):
            draws = [partial(self._draw, row, sample) for sample in self.view.samples]
            # A generator takes a seed even for a masker that is not noise.
            distinct = {draw(0).checksum: draw for draw in draws}.values()
            result.append(np.mean([_decibels(model, draw) for draw in distinct]))
        return np.array(result)

    def example(self, row: Row) -> Stimulus:
        draw = partial(self._draw, row, {})
        return draw(_highest(draw) / 2)

    def _draw(self, row: Row, sample: Row, contrast: float) -> Stimulus:
        return self.view.draw(row, **sample, **{self.level: contrast})


def _decibels(model: Model, draw: Draw) -> float:
    contrast = threshold(model, draw, highest=_highest(draw))
    # Finer digits are the search's own noise, which would pass for a trend in a flat prediction.
    return round(20 * math.log10(contrast), 3)


def _highest(draw: Draw) -> float:
    """The most contrast, up to 1, that the masker and the luminance range leave room for."""
    low, high, trial = 0.0, 1.0, 1.0
    while high - low > 1e-3:
        try:
            draw(trial)
            low = trial
        except InputError:
            high = trial
        trial = (low + high) / 2
    return low
