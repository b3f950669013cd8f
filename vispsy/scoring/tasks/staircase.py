"""Trials that are right or wrong at some contrast, by any procedure. They give a threshold."""

from typing import ClassVar

import numpy as np
import pandas as pd

from vispsy._shared.notes import Note
from vispsy.data.observations import Observations
from vispsy.data.table_mapping import TableMapping
from vispsy.data.table_reader import Wanted
from vispsy.scoring.tasks.binary import Binary
from vispsy.scoring.tasks.task import TASKS, Reduced, Task
from vispsy.scoring.tasks.threshold import Threshold


@TASKS.register("staircase")
class Staircase(Binary, Threshold):
    needs_level: ClassVar[bool] = True

    def check(self, mapping: TableMapping) -> None:
        Task.check(self, mapping)

    def wanted(self, mapping: TableMapping) -> Wanted:
        level = str(self.level)
        return Wanted(numbers=[level], ratios=[level], parameters={level: level}, binary=True)

    def columns(self, observations: Observations) -> list[str]:
        return self.beside_level(observations.keys)

    def reduce(self, observations: Observations) -> Reduced:
        self.check_answers(observations, "1 (correct) or 0")
        self.check_positive(observations, str(self.level))
        series = self.fitted(observations, pool=False, guess=0.5, sigmoid="gumbel", log=True)
        found = [
            [*each.condition.values(), each.observer, 20 * np.log10(each.fit.threshold)]
            for each in series
            if each.fit and each.fit.is_bounded and each.fit.threshold > 0
        ]
        results = pd.DataFrame(found, columns=[*self.columns(observations), "observer", "response"])
        note = Note(
            f"{len(series) - len(found)} of {len(series)} psychometric functions give no bounded "
            "threshold, and are left out of the group's results. Their table says why.",
            "left-out",
        )
        return Reduced(observations, results, series, [note] * (len(found) < len(series)))
