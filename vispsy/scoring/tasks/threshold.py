"""A contrast threshold, given as a number."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vispsy._shared.errors import InputError
from vispsy._shared.notes import Note
from vispsy.data.observations import Observations
from vispsy.data.table_mapping import TableMapping, refuse_first
from vispsy.data.table_reader import Wanted
from vispsy.data.views import View
from vispsy.scoring.benchmark import Axes, Measure
from vispsy.scoring.readouts import Readout
from vispsy.scoring.tasks.task import TASKS, Reduced, Task
from vispsy.scoring.threshold_readout import Noise, ThresholdReadout

_NOTES = (
    Note(
        "A model's threshold is the contrast at which its distance from the background reaches its "
        "criterion (d′ = 1). If no contrast that can be shown is enough, it is not reached."
    ),
    Note(
        "One offset in dB, the link's intercept, is fitted for each model. It stands for the "
        "observers' overall sensitivity and for the percentage correct at their threshold."
    ),
)
_FRESH = Note(
    "Each interval has its own sample of noise. A model reads its response through a template made "
    "from other samples, so the noise's variance adds to its own."
)


class InDecibels(Task):
    """The response is a value of the contrast `level`, and results are means in dB."""

    def wanted(self, mapping: TableMapping) -> Wanted:
        return Wanted(ratios=["response"], parameters={"response": str(self.level)})

    def reduce(self, observations: Observations) -> Reduced:
        self.check_positive(observations, "response")
        rows = observations.rows
        return Reduced(observations, rows.assign(response=20 * np.log10(rows["response"])))

    def check_positive(self, observations: Observations, column: str) -> None:
        observations.refuse(
            observations.rows[column] <= 0,
            f"{observations.headers[column]} must be above 0. If it is a logarithm, give its unit "
            'as "dB" or "log10". To leave out catch trials, list them under exclude.',
        )

    def axes(self, conditions: pd.DataFrame) -> Axes:
        return replace(super().axes(conditions), log_x=self.log is not False)


@TASKS.register("threshold")
class Threshold(InDecibels):
    noise: Noise = "frozen"

    def check(self, mapping: TableMapping) -> None:
        refuse_first(
            {
                "first and second do not apply to a threshold": mapping.is_pair,
                "a threshold needs level: the name of what varies along it": (
                    mapping.stimulus and self.level is None
                ),
                "level is what the response measures, so it cannot also come from a column": (
                    self.level_columns(list(mapping.columns))
                ),
            }
        )

    def measure(self, observations: Observations) -> Measure:
        notes = (*_NOTES, *[_FRESH] * (self.noise == "fresh")) if observations.view else ()
        return Measure("Threshold", "dB", "offset", ("contrast",), ("dn",), notes)

    def read_from(
        self, view: View, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        if self.noise == "fresh" and len(view.samples) < 2:
            raise InputError(
                'noise = "fresh" needs 2 or more samples, and a generator whose seed is not given '
                "under parameters."
            )
        return ThresholdReadout(view.with_fixed(str(self.level), 0), str(self.level), self.noise)
