"""A number that an observer gave or set: for one target, or for the difference between two."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import pandas as pd
from pydantic import Field

from vispsy._shared.messages import InputError, Note
from vispsy._shared.parameters import Luminance
from vispsy.data.observations import Observations
from vispsy.data.observe import Wanted
from vispsy.data.tidy.columns import Column, Scalar
from vispsy.data.tidy.recipe_keys import TableMapping, refuse_first
from vispsy.scoring.benchmark import Axes, Measure
from vispsy.scoring.links import Identity, Proportional
from vispsy.scoring.readouts.readout import Questions, Readout
from vispsy.scoring.tasks.task import (
    FREEDOM,
    TASKS,
    VARIANCE,
    Reduced,
    Task,
    freedom_of_means,
    variance_of_means,
)

_RATING = Note(
    "An observer's result is their mean rating, which takes the points to be evenly spaced. A "
    "model's is its response in the target, or in the second target less the first."
)


@TASKS.register("match")
class Match(Task):
    """A model's readout is its response in the target.

    Attributes:
        difference: a column, and the two values of it whose responses are subtracted.
        negative: for a table of unsigned sizes, a column and its value where the size is negative.
        surround: the luminance beyond the stimulus.
    """

    most_pictures: ClassVar[int] = 2

    difference: dict[str, tuple[Scalar, Scalar]] = Field(default_factory=dict, max_length=1)
    negative: dict[str, Scalar] = Field(default_factory=dict, max_length=1)
    surround: Luminance | None = None

    def check(self, mapping: TableMapping) -> None:
        if self.difference and mapping.is_pair:
            raise ValueError("difference applies to a match without first and second")
        self.check_columns(mapping)
        super().check(mapping)

    def check_columns(self, mapping: TableMapping) -> None:
        refuse_first(
            {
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

    def columns(self, observations: Observations) -> list[str]:
        return [key for key in observations.keys if key not in self.difference]

    def measure(self, observations: Observations) -> Measure:
        unit = observations.units["response"]
        if self.difference or (observations.stimuli and observations.stimuli.is_pair):
            return Measure("Difference", unit, Proportional(), is_signed=True)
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
            return subtracted(self.results(used), self.columns(used), name, sides)
        return self.results(observations)

    def axes(self, conditions: pd.DataFrame) -> Axes:
        """No curve runs through displays that each have a name of their own."""
        usual = super().axes(conditions)
        along = conditions[usual.x] if usual.x and usual.panels else None
        is_names = along is not None and along.is_unique and along.map(type).eq(str).all()
        return Axes() if is_names else usual

    def results(self, observations: Observations) -> Reduced:
        """Before any difference is taken."""
        return Reduced(observations, observations.rows)

    def readout(
        self, ask: Questions, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        readout = self.question(ask, observations)
        for name, sides in self.difference.items():
            readout = readout.difference(name, sides)
        return readout

    def question(self, ask: Questions, observations: Observations) -> Readout:
        """Before any difference is taken."""
        return ask.magnitude(self.surround)


@TASKS.register("rated")
class Rated(Match):
    def measure(self, observations: Observations) -> Measure:
        return replace(super().measure(observations), name="Rating", notes=[_RATING])


@TASKS.register("setting")
class DialSetting(Match):
    """The response is the second picture's `level`, which a model sets too, within `range`."""

    range: tuple[float, float] | None = None

    def check(self, mapping: TableMapping) -> None:
        is_drawn, is_set = mapping.stimulus, self.level in mapping.parameters | mapping.second
        refuse_first(
            {
                "a setting needs first, the standard; level, the parameter that was set; and "
                "range, the dial's two ends": is_drawn
                and not (mapping.first and self.level and self.range),
                "level is what the response measures, so only first may give it": is_set,
            }
        )
        self.check_dial(mapping, mapping.response)

    def check_dial(self, mapping: TableMapping, dial: Column | None) -> None:
        refuse_first(
            {
                "range must rise": self.range and self.range[0] >= self.range[1],
                "a model's setting is not in %. Remove percent": dial and dial.percent,
                f"third and surround do not apply to a {self.task}": mapping.third or self.surround,
            }
        )
        self.check_columns(mapping)

    def wanted(self, keys: Sequence[str]) -> Wanted:
        return Wanted(parameters={"response": self.level} if self.level else {})

    def measure(self, observations: Observations) -> Measure:
        kind = observations.stimuli.model_kind if observations.stimuli else "brightness"
        # The model sets the same dial as the observer, so there is nothing to fit.
        usual = Measure("Setting", observations.units["response"], Identity(), (kind,))
        return replace(usual, is_signed=bool(self.difference), is_set=True)

    def question(self, ask: Questions, observations: Observations) -> Readout:
        return ask.setting(str(self.level), self.range)


def subtracted(reduced: Reduced, keys: Sequence[str], name: str, sides: Sequence[Any]) -> Reduced:
    """Each observer's mean where the column `name` has its first side, less that at its second."""
    cell = [*keys, "observer"]
    groups = reduced.results.groupby([*cell, name])
    means = groups["response"].mean().unstack().reindex(columns=list(sides))
    variances = variance_of_means(groups).unstack().reindex(columns=list(sides))
    freedom = freedom_of_means(groups).unstack().reindex(columns=list(sides))
    difference = {
        "response": means.diff(-1, axis=1).iloc[:, 0],
        VARIANCE: variances.sum(axis=1, skipna=False),
        FREEDOM: freedom.sum(axis=1),
    }
    results = pd.DataFrame(difference).dropna(subset="response")
    alone = ~pd.MultiIndex.from_frame(reduced.used.rows[cell]).isin(
        pd.MultiIndex.from_frame(results.index.to_frame())
    )
    used = reduced.used.without(alone, f"the observer has only one {name} in that condition")
    note = Note(
        f"Each result is that where {name} is {sides[0]}, less that where it is {sides[1]}."
    )
    return replace(reduced, used=used, results=results.reset_index(), notes=[*reduced.notes, note])
