"""A perceptual scale along one level, as difference scaling gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.notes import Note
from vispsy.data.observations import Observations, groups_of
from vispsy.data.views import View
from vispsy.models.registry import Model
from vispsy.scoring.benchmark import Measure
from vispsy.scoring.readouts import Brightness, Readout
from vispsy.scoring.tasks.task import TASKS, Reduced, Task

_NOTE = Note(
    "Each scale, a model's too, runs from 0 at its lowest level to 1 at its highest, and those "
    "ends are not scored. Any rising curve has a high r here, so the RMSE decides the rank."
)


@TASKS.register("scale")
class Scale(Task):
    needs_level: ClassVar[bool] = True

    def measure(self, observations: Observations) -> Measure:
        return Measure("Scale", "of the range", "offset", notes=[_NOTE])

    def reduce(self, observations: Observations) -> Reduced:
        rows, groups = observations.rows, self.beside_level(observations.keys)

        def at(end: str) -> Array:
            is_end = rows[self.level] == groups_of(rows, groups)[self.level].transform(end)
            ends = rows.assign(response=rows["response"].where(is_end))
            return ends.groupby([*groups, "observer"])["response"].transform("mean").to_numpy()

        low = at("min")
        span = np.abs(at("max") - low)
        kept = span > 0
        used = observations.without(~kept, "the observer's scale lacks an end, or is flat")
        return Reduced(
            used, used.rows.assign(response=(used.rows["response"] - low[kept]) / span[kept])
        )

    def columns(self, observations: Observations) -> list[str]:
        return [*self.beside_level(observations.keys), str(self.level)]

    def scored(self, conditions: pd.DataFrame) -> pd.Series:
        levels = groups_of(conditions, self.beside_level(list(conditions)))[self.level]
        return conditions[self.level].between(*map(levels.transform, ("min", "max")), "neither")

    def batch(self, keys: Sequence[str]) -> str | None:
        return next(iter(self.beside_level(keys)), None)

    def read_from(
        self, view: View, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        level, groups = str(self.level), self.beside_level(observations.keys)
        ends = {
            tuple(values) if groups else (): (float(rows[level].min()), float(rows[level].max()))
            for values, rows in groups_of(conditions, groups)
        }
        return _Scaled(view, None, level, groups, ends)


@dataclass(frozen=True)
class _Scaled(Brightness):
    """From 0 at the lowest `level` to 1 at the highest.

    `ends` holds those two levels for each combination of values in the columns `groups`.
    """

    level: str
    groups: Sequence[str]
    ends: Mapping[tuple[Any, ...], tuple[float, float]]

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        keys = [tuple(row[name] for name in self.groups) for row in rows.to_dict("records")]
        ends = np.array([self.ends[key] for key in keys]).T
        together = pd.concat([rows, *(rows.assign(**{self.level: end}) for end in ends)])
        value, low, high = super().__call__(model, together).reshape(3, -1)
        # The span's size alone, so that a model whose response falls is seen to fall.
        span = np.abs(high - low)
        return np.divide(value - low, span, out=np.zeros(len(rows)), where=span > 0)
