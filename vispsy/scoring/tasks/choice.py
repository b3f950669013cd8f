"""A choice between two stimuli."""

from collections.abc import Sequence
from typing import Any, ClassVar

import pandas as pd

from vispsy._shared.notes import Note
from vispsy.data.observations import Observations
from vispsy.data.table_mapping import TableMapping
from vispsy.data.views import View
from vispsy.scoring.benchmark import Measure
from vispsy.scoring.readouts import Brightness, Readout
from vispsy.scoring.tasks.binary import Binary
from vispsy.scoring.tasks.task import TASKS, Reduced

_NOTE = Note("A model's readout is its response to the second stimulus less that to the first.")


@TASKS.register("choice")
class Choice(Binary):
    takes_pair: ClassVar[bool] = True

    def check(self, mapping: TableMapping) -> None:
        if mapping.stimulus and not mapping.is_pair:
            raise ValueError(
                "a choice is between two stimuli. Describe them under first and second"
            )
        super().check(mapping)

    def measure(self, observations: Observations) -> Measure:
        return Measure(
            "Second chosen", "share", "probit", notes=[_NOTE] if observations.view else []
        )

    def reduce(self, observations: Observations) -> Reduced:
        self.check_answers(observations, '"first" or "second"')
        series = self.fitted(observations, pool=True) if self.level else []
        return Reduced(observations, observations.rows, series)

    def weights(self, results: Any) -> pd.Series:
        return results["trials"].sum().astype(float)

    def batch(self, keys: Sequence[str]) -> str | None:
        return next(iter(self.beside_level(keys)), None)

    def read_from(
        self, view: View, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        return Brightness(view, observations.first)
