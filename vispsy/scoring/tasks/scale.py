"""A perceptual scale along one level, as difference scaling or conjoint measurement gives."""

from collections.abc import Sequence
from typing import ClassVar, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from vispsy._shared.messages import InputError, Note
from vispsy._shared.parameters import Luminance
from vispsy.data.observations import Observations, by_values, groups_of
from vispsy.data.row_stimulus import Row
from vispsy.data.tidy.columns import Cells, Scalar
from vispsy.data.tidy.recipe_keys import TableMapping, refuse_first
from vispsy.scoring.benchmark import Axes, Measure
from vispsy.scoring.links import Identity
from vispsy.scoring.readouts.readout import Questions, Readout, Scaled
from vispsy.scoring.tasks.task import TASKS, Reduced, Task
from vispsy.stimulus import Array

End = Literal["low", "high"]
_MOST_PANELS = 9
_ENDS: tuple[End, End] = ("low", "high")


@TASKS.register("scale")
class Scale(Task):
    """Each observer's values, and each model's, run from 0 to 1.

    Attributes:
        shared: the columns whose contexts lie on one scale, so that their differences count.
        anchors: the context that is 0 at the lowest level, or 1 at the highest. By default it is
            the mean of those that share the scale.
    """

    needs_level: ClassVar[bool] = True
    shares_noise: ClassVar[bool] = True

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
        return Measure("Scale", "of the range", Identity(), notes=[Note(text.strip())])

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

    def scored(self, observations: Observations, conditions: pd.DataFrame) -> pd.Series:
        """An anchor that is a single condition is 0 or 1 for every model."""
        scales = self._scales(list(conditions))
        fixed = pd.Series(False, conditions.index)
        for end in _ENDS:
            is_anchor = self._is_anchor(conditions, scales, end)
            by_scale = groups_of(conditions.assign(anchor=is_anchor), scales)
            fixed |= is_anchor & (by_scale["anchor"].transform("sum") == 1)
        return ~fixed

    def batch(self, keys: Sequence[str]) -> str | None:
        return next(iter(self._scales(keys) or self.beside_level(keys)), None)

    def axes(self, conditions: pd.DataFrame) -> Axes:
        """A panel for each context, however many columns tell them apart."""
        varying = [k for k in self.beside_level(list(conditions)) if conditions[k].nunique() > 1]
        if groups_of(conditions, varying).ngroups > _MOST_PANELS:
            return super().axes(conditions)
        return Axes(self.level, varying, bool(self.log))

    def readout(
        self, ask: Questions, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        scales = self._scales(observations.keys)

        def anchor(rows: pd.DataFrame, end: End) -> list[Row]:
            return rows[self._is_anchor(rows, [], end)].to_dict("records")

        by_scale = by_values(conditions[self.columns(observations)], scales)
        ends = {key: (anchor(rows, "low"), anchor(rows, "high")) for key, rows in by_scale.items()}
        return Scaled(ask.magnitude(self.surround), scales, ends)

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
