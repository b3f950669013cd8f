"""Results that are contrasts in dB: a threshold, as a number or from trials, and a match."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
import pandas as pd

from vispsy.data.observations import Observations
from vispsy.data.observe import Wanted
from vispsy.data.tidy.recipe_keys import TableMapping, refuse_first
from vispsy.scoring.benchmark import Axes, Measure
from vispsy.scoring.links import Offset
from vispsy.scoring.readouts.readout import Noise, Questions, Readout
from vispsy.scoring.tasks.binary import Binary, bounded_fits, unbounded_note, variance_of_interval
from vispsy.scoring.tasks.task import TASKS, VARIANCE, Reduced, Task
from vispsy.statistics.psychometric import Psychometric


class InDecibels(Task):
    """The response is a value of the contrast `level`, and results are means in dB."""

    def wanted(self, keys: Sequence[str]) -> Wanted:
        return Wanted(ratios=["response"], parameters={"response": str(self.level)})

    def reduce(self, observations: Observations) -> Reduced:
        self.check_positive(observations, "response")
        rows = observations.rows
        return Reduced(observations, rows.assign(response=20 * np.log10(rows["response"])))

    def check_positive(self, observations: Observations, column: str) -> None:
        observations.refuse(
            observations.rows[column] <= 0,
            f"{observations.headers.get(column)} must be above 0. If it is a logarithm, give its "
            'unit as "dB" or "log10". To leave out catch trials, list them under exclude.',
        )

    def axes(self, conditions: pd.DataFrame) -> Axes:
        return replace(super().axes(conditions), log_x=self.log is not False)


@TASKS.register("threshold")
class Threshold(InDecibels):
    noise: Noise = "frozen"

    def check(self, mapping: TableMapping) -> None:
        refuse_first(
            {
                "first and second do not apply to a threshold": mapping.is_pair or mapping.third,
                "a threshold needs level: the name of what varies along it": (
                    mapping.stimulus and self.level is None
                ),
                "level is what the response measures, so it cannot also come from a column": (
                    self.level_columns(list(mapping.columns))
                ),
            }
        )

    def measure(self, observations: Observations) -> Measure:
        return Measure("Threshold", "dB", Offset(), ("contrast",), ("dn",))

    def readout(
        self, ask: Questions, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        return ask.threshold(str(self.level), self.noise)


@TASKS.register("staircase")
class Staircase(Binary, Threshold):
    """Trials that are right or wrong at some contrast, chosen by any procedure."""

    needs_level: ClassVar[bool] = True

    def check(self, mapping: TableMapping) -> None:
        Task.check(self, mapping)

    def wanted(self, keys: Sequence[str]) -> Wanted:
        level = str(self.level)
        return Wanted(numbers=[level], ratios=[level], parameters={level: level}, binary=True)

    def columns(self, observations: Observations) -> list[str]:
        return self.beside_level(observations.keys)

    def reduce(self, observations: Observations) -> Reduced:
        self.check_answers(observations, "1 (correct) or 0")
        self.check_positive(observations, str(self.level))
        series = self.fitted(observations, guess=0.5, sigmoid="gumbel", log=True)
        found = [
            [*key, 20 * np.log10(fit.threshold), variance_of_interval(_interval_in_db(fit))]
            for key, fit in bounded_fits(series).items()
            if fit.threshold > 0
        ]
        columns = [*self.columns(observations), "observer", "response", VARIANCE]
        unbounded = len(series) - len(found)
        notes = [unbounded_note(unbounded, len(series))] if unbounded else []
        results = pd.DataFrame(found, columns=columns)
        return Reduced(observations, results, list(series.values()), notes)


def _interval_in_db(fit: Psychometric) -> float:
    """On a linear axis the interval may reach below 0, so it is scaled as at the threshold."""
    length = np.log(fit.high / fit.low) if fit.log else (fit.high - fit.low) / fit.threshold
    return float(20 / np.log(10) * length)


@TASKS.register("contrast-match")
class ContrastMatch(InDecibels):
    most_pictures: ClassVar[int] = 2

    def check(self, mapping: TableMapping) -> None:
        refuse_first(
            {
                "a contrast-match needs level, the name of the contrast, and the standard's value "
                "of it under first": mapping.stimulus and self.level not in mapping.first,
                "level is what the response measures, so only first may give it": (
                    self.level in mapping.parameters | mapping.second
                ),
                "third does not apply to a contrast-match": mapping.third,
            }
        )

    def measure(self, observations: Observations) -> Measure:
        return Measure("Matching contrast", "dB", Offset(), ("contrast",), ("dn",))

    def readout(
        self, ask: Questions, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        return ask.contrast_match(str(self.level))
