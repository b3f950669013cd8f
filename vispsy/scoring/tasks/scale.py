"""A perceptual scale along one level, as difference scaling or conjoint measurement gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.notes import Note
from vispsy._shared.parameters import Luminance
from vispsy.data.mapping import Cells, Scalar
from vispsy.data.observations import Observations, groups_of
from vispsy.data.table_mapping import TableMapping, refuse_first
from vispsy.data.views import View
from vispsy.models.registry import Model
from vispsy.scoring.benchmark import Axes, Measure
from vispsy.scoring.readouts import Brightness, Readout
from vispsy.scoring.tasks.task import TASKS, Reduced, Task

End = Literal["low", "high"]
_MOST_PANELS = 9
_ENDS: tuple[End, End] = ("low", "high")


@TASKS.register("scale")
class Scale(Task):
    """Attributes:
    shared: the columns whose contexts lie on one scale, so that their differences count.
    anchors: the context that is 0 at the lowest level, or 1 at the highest. By default it is the
        mean of those that share the scale.
    """

    needs_level: ClassVar[bool] = True

    shared: Cells = Field(default_factory=list)
    anchors: dict[End, dict[str, Scalar]] = Field(default_factory=dict)
    surround: Luminance | None = None

    def check(self, mapping: TableMapping) -> None:
        super().check(mapping)
        contexts = self.beside_level(list(mapping.columns))
        named = {column for anchor in self.anchors.values() for column in anchor}
        refuse_first(
            {
                f"shared must name some of: {', '.join(contexts)}": set(self.shared)
                - set(contexts),
                "anchors must name columns that are listed as shared": named - set(self.shared),
            }
        )

    def measure(self, observations: Observations) -> Measure:
        text = "Each scale, a model's too, runs from 0 at its lowest level to 1 at its highest. "
        if self.shared:
            text += f"It is one scale across {' and '.join(map(str, self.shared))}."
        elif contexts := self.beside_level(observations.keys):
            text += (
                f"Each {' and '.join(contexts)} has a scale of its own, so no difference between "
                "their overall levels is scored. If they were measured on one scale, list them as "
                "shared in the recipe."
            )
        return Measure("Scale", "of the range", "none", notes=[Note(text.strip())])

    def columns(self, observations: Observations) -> list[str]:
        return [*self.beside_level(observations.keys), str(self.level)]

    def reduce(self, observations: Observations) -> Reduced:
        rows, scales = observations.rows, self._scales(observations.keys)
        cell, scale = [*self.columns(observations), "observer"], [*scales, "observer"]

        def at(end: End) -> Array:
            """Each row's own observer's value there. NaN unless they have all of the anchor."""
            is_anchor = self._is_anchor(rows, scales, end).to_numpy()
            cells = rows[is_anchor].groupby(cell, as_index=False)["response"].mean()
            cells["(needed)"] = groups_of(cells, cell[:-1]).ngroup()
            cells["(needed)"] = groups_of(cells, scales)["(needed)"].transform("nunique")
            ends = cells.groupby(scale)
            whole = ends["response"].mean().where(ends.size() == ends["(needed)"].max())
            return rows.join(whole.rename("(end)"), on=scale)["(end)"].to_numpy(float)

        low = at("low")
        span = np.abs(at("high") - low)
        kept = span > 0
        used = observations.without(~kept, "the observer's scale lacks an end, or is flat")
        scaled = (used.rows["response"] - low[kept]) / span[kept]
        return Reduced(used, used.rows.assign(response=scaled))

    def scored(self, conditions: pd.DataFrame) -> pd.Series:
        """An anchor that is a single condition is 0 or 1 for every model."""
        scales = self._scales(list(conditions))
        fixed = pd.Series(False, conditions.index)
        for end in _ENDS:
            is_anchor = self._is_anchor(conditions, scales, end)
            count = groups_of(conditions.assign(anchor=is_anchor), scales)["anchor"].transform(
                "sum"
            )
            fixed |= is_anchor & (count == 1)
        return ~fixed

    def batch(self, keys: Sequence[str]) -> str | None:
        return next(iter(self._scales(keys) or self.beside_level(keys)), None)

    def axes(self, conditions: pd.DataFrame) -> Axes:
        """A panel for each context, however many columns tell them apart."""
        varying = [k for k in self.beside_level(list(conditions)) if conditions[k].nunique() > 1]
        if groups_of(conditions, varying).ngroups > _MOST_PANELS:
            return super().axes(conditions)
        return Axes(self.level, varying, bool(self.log))

    def read_from(
        self, view: View, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        scales, own = self._scales(observations.keys), conditions[self.columns(observations)]
        anchors = {
            tuple(values) if scales else (): [
                rows[self._is_anchor(rows, [], end)].to_dict("records") for end in _ENDS
            ]
            for values, rows in groups_of(own, scales)
        }
        return _Scaled(view, None, scales, anchors, surround=self.surround)

    def _scales(self, keys: Sequence[str]) -> list[str]:
        """The columns that tell one scale from another."""
        return [key for key in self.beside_level(keys) if key not in self.shared]

    def _is_anchor(self, rows: pd.DataFrame, scales: Sequence[str], end: End) -> pd.Series:
        levels = rows[self.level]
        for column, value in self.anchors.get(end, {}).items():
            levels = levels.where(rows[column] == value)
        extreme = groups_of(rows.assign(**{str(self.level): levels}), scales)[self.level]
        extreme = extreme.transform("min" if end == "low" else "max")
        if extreme.isna().any():
            raise InputError(f"anchors.{end}: some scale has no such context. Check its value.")
        return levels == extreme


@dataclass(frozen=True)
class _Scaled(Brightness):
    """From 0 at the mean of a scale's low anchors to 1 at the mean of its high ones."""

    scales: Sequence[str]
    anchors: Mapping[tuple[Any, ...], Sequence[Sequence[Mapping[str, Any]]]]

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        result = np.zeros(len(rows))
        for values, own in groups_of(rows.reset_index(drop=True), self.scales):
            lows, highs = self.anchors[tuple(values) if self.scales else ()]
            together = pd.DataFrame([*lows, *highs, *own.to_dict("records")])
            ends = np.cumsum([len(lows), len(highs)])
            low, high, value = np.split(super().__call__(model, together), ends)
            # The span's size alone, so that a model whose response falls is seen to fall.
            if span := abs(high.mean() - low.mean()):
                result[own.index] = (value - low.mean()) / span
        return result
