"""The contrast at which the second pattern looks as strong as the first."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.notes import Note
from vispsy.data.observations import Observations
from vispsy.data.table_mapping import TableMapping, refuse_first
from vispsy.data.views import Row, View
from vispsy.models.discrimination import contrast_for
from vispsy.models.registry import Model
from vispsy.scoring.benchmark import Measure
from vispsy.scoring.contrast_series import ContrastSeries, decibels, distinct_series
from vispsy.scoring.readouts import Readout
from vispsy.scoring.tasks.task import TASKS
from vispsy.scoring.tasks.threshold import InDecibels
from vispsy.stimulus import Stimulus

_NOTE = Note(
    "A model's match is the contrast at which the pattern's apparent contrast equals the "
    "standard's. Unless the model defines it, that is the distance from the same image at a "
    "contrast of 0. One offset in dB is fitted for each model."
)


@TASKS.register("contrast-match")
class ContrastMatch(InDecibels):
    takes_pair: ClassVar[bool] = True

    def check(self, mapping: TableMapping) -> None:
        refuse_first(
            {
                "a contrast-match needs level, the name of the contrast, and the standard's value "
                "of it under first": mapping.stimulus and self.level not in mapping.first,
                "level is what the response measures, so only first may give it": (
                    self.level in mapping.parameters | mapping.second
                ),
            }
        )

    def measure(self, observations: Observations) -> Measure:
        notes = (_NOTE,) if observations.view else ()
        return Measure("Matching contrast", "dB", "offset", ("contrast",), ("dn",), notes)

    def read_from(
        self, view: View, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        assert observations.first
        return MatchReadout(observations.first, view, str(self.level))


@dataclass(frozen=True)
class MatchReadout:
    """In dB. In noise it is the mean of each sample's match."""

    standard: View
    test: View
    level: str

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        return np.array([np.mean(self._matches(model, row)) for row in rows.to_dict("records")])

    def example(self, row: Row) -> Stimulus:
        series = ContrastSeries(self.test, row, {}, self.level)
        return series.draw(series.highest() / 2)

    def _matches(self, model: Model, row: Row) -> list[float]:
        contrast, matches = self.standard.parameters(row)[self.level], []
        for test in distinct_series(self.test, row, self.level):
            sample = test.sample if test.sample in self.standard.samples else {}
            standard = replace(test, view=self.standard, sample=sample)
            if not (wanted := standard.apparent_contrast(model)(contrast)) > 0:
                raise InputError(
                    f"the model does not respond to the standard at {self.level}={contrast:g}. "
                    "Leave that condition out, or check the model."
                )
            found = contrast_for(test.apparent_contrast(model), wanted, test.highest(), contrast)
            matches.append(decibels(found))
        return matches
