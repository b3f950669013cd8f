"""Sensitivity, d′, from answers of yes and no."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from vispsy._shared.messages import Note
from vispsy.data.observations import Observations, by_values
from vispsy.data.observe import Wanted
from vispsy.data.tidy.recipe_keys import TableMapping, refuse_first
from vispsy.models.contract.model import Model
from vispsy.scoring.benchmark import Measure
from vispsy.scoring.links import Identity
from vispsy.scoring.readouts.readout import Derived, Noise, Questions, Readout
from vispsy.scoring.tasks.binary import Binary, positive_answers
from vispsy.scoring.tasks.task import TASKS, VARIANCE, Reduced
from vispsy.statistics.probit import detection_table
from vispsy.stimulus import Array

_NOTE = Note(
    "d′ is z(hits) − z(false alarms), with half a trial added to each count. A criterion above 0 "
    "leans to no. A model's d′ is capped at what these trials could have shown."
)


@TASKS.register("yes-no")
class YesNo(Binary):
    """The condition `present` says whether the test was there. By default it was, above level 0."""

    shares_noise: ClassVar[bool] = True

    present: str | None = None
    noise: Noise = "frozen"

    def check(self, mapping: TableMapping) -> None:
        super().check(mapping)
        refuse_first(
            {
                "yes-no needs level, which is 0 where there was no test, or present": not (
                    self.level or self.present
                ),
                "present must name one of the columns under conditions": (
                    self.present and self.present not in mapping.conditions
                ),
                "level must name the test's contrast, under parameters": (
                    mapping.stimulus and self.level not in mapping.drawn
                ),
            }
        )

    def wanted(self, keys: Sequence[str]) -> Wanted:
        flags = [self.present] if self.present else []
        return replace(
            super().wanted(keys), flags=flags, numbers=[*self.level_columns(keys), *flags]
        )

    def columns(self, observations: Observations) -> list[str]:
        return [*self._others(observations), *self.level_columns(observations.keys)]

    def measure(self, observations: Observations) -> Measure:
        models = ("dn", "contrast-energy")
        return Measure("Sensitivity", "d′", Identity(), ("contrast",), models, [_NOTE])

    def reduce(self, observations: Observations) -> Reduced:
        self.check_answers(observations, '"yes" or "no"')
        rows, cell = observations.rows, ["observer", *self._others(observations)]
        kinds = self._is_present(rows).groupby([rows[name] for name in cell]).transform("nunique")
        used = observations.without(kinds < 2, "the observer lacks trials with or without the test")
        table = self._table(used)
        results = table.assign(response=table["d_prime"], **{VARIANCE: table["se"] ** 2})
        shown = table[observations.shown(table.columns.drop("ceiling"))]
        return Reduced(used, results, tables={"detection": shown})

    def readout(
        self, ask: Questions, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        columns = self.columns(observations)
        cells = by_values(self._table(observations), columns)
        ceilings = {key: rows["ceiling"].mean() for key, rows in cells.items()}
        return _Capped(ask.sensitivity(str(self.level), self.noise), columns, ceilings)

    def _others(self, observations: Observations) -> list[str]:
        return [key for key in self.beside_level(observations.keys) if key != self.present]

    def _is_present(self, rows: pd.DataFrame) -> pd.Series:
        return rows[self.present or self.level] != 0

    def _table(self, observations: Observations) -> pd.DataFrame:
        cell, found = ["observer", *self._others(observations)], []
        for values, rows in by_values(observations.rows, cell).items():
            levels = rows[self.level] if self.level else pd.Series(1, rows.index)
            counts = (levels, self._is_present(rows), positive_answers(rows), rows["trials"])
            table = detection_table(*(each.to_numpy() for each in counts))
            found += [
                dict(zip(cell, values, strict=True)) | row for row in table.to_dict("records")
            ]
        table = pd.DataFrame(found)
        return (
            table.rename(columns={"level": self.level})
            if self.level
            else table.drop(columns="level")
        )


@dataclass(frozen=True)
class _Capped(Derived):
    columns: Sequence[str]
    ceilings: Mapping[tuple[Any, ...], float]

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        keys = rows[self.columns].itertuples(index=False, name=None)
        return np.minimum(self.readout(model, rows), [self.ceilings[key] for key in keys])
