"""A setting or a rating of one target, or of the difference between two."""

from dataclasses import replace
from typing import ClassVar

import pandas as pd
from pydantic import Field

from vispsy._shared.errors import InputError
from vispsy._shared.parameters import Luminance
from vispsy.data.mapping import Scalar
from vispsy.data.observations import Observations
from vispsy.data.table_mapping import TableMapping, refuse_first
from vispsy.data.views import View
from vispsy.scoring.benchmark import Axes, Measure
from vispsy.scoring.readouts import Brightness, Readout
from vispsy.scoring.tasks.task import TASKS, Reduced, Task, subtracted


@TASKS.register("match")
class Match(Task):
    """Attributes:
    difference: a column, and the two values of it whose responses are subtracted.
    negative: for a table of unsigned sizes, a column and its value where the size is negative.
    surround: the luminance beyond the stimulus.
    """

    takes_pair: ClassVar[bool] = True

    difference: dict[str, tuple[Scalar, Scalar]] = Field(default_factory=dict, max_length=1)
    negative: dict[str, Scalar] = Field(default_factory=dict, max_length=1)
    surround: Luminance | None = None

    def check(self, mapping: TableMapping) -> None:
        refuse_first(
            {
                "difference applies to a match without first and second": (
                    self.difference and mapping.is_pair
                ),
                "difference must name one of the columns under parameters or conditions": (
                    self.difference.keys() - mapping.columns.keys()
                ),
                "negative must name one of the columns under parameters or conditions": (
                    self.negative.keys() - mapping.columns.keys()
                ),
                "difference names no part of the stimulus. Move that column under parameters": (
                    mapping.stimulus and self.difference.keys() & mapping.conditions.keys()
                ),
            }
        )
        super().check(mapping)

    def columns(self, observations: Observations) -> list[str]:
        return [key for key in observations.keys if key not in self.difference]

    def measure(self, observations: Observations) -> Measure:
        unit = observations.units["response"]
        if self.difference or observations.first:
            return Measure("Difference", unit, "proportional", is_signed=True)
        return Measure("Response", unit)

    def reduce(self, observations: Observations) -> Reduced:
        for name, value in self.negative.items():
            rows = observations.rows
            if not (is_negative := rows[name] == value).any():
                raise InputError(f"negative: {name} is never {value!r}. Check that value.")
            signed = rows["response"].mask(is_negative, -rows["response"])
            observations = replace(observations, rows=rows.assign(response=signed))
        for name, sides in self.difference.items():
            other = ~observations.rows[name].isin(sides)
            used = observations.without(other, f"{name} is neither of {sides}")
            return subtracted(Reduced(used, used.rows), self.columns(used), name, sides)
        return super().reduce(observations)

    def axes(self, conditions: pd.DataFrame) -> Axes:
        """No curve runs through displays that each have a name of their own."""
        usual = super().axes(conditions)
        along = conditions[usual.x] if usual.x and usual.panels else None
        is_names = along is not None and along.is_unique and along.map(type).eq(str).all()
        return Axes() if is_names else usual

    def read_from(
        self, view: View, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        less = observations.first
        for name, (side, other) in self.difference.items():
            view, less = view.with_fixed(name, side), view.with_fixed(name, other)
        return Brightness(view, less, surround=self.surround)
