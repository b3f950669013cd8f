"""`Benchmark`: what observers did, and how a model's response is read out to predict it."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vispsy._shared.messages import Note
from vispsy.data.row_stimulus import DrawnFrom
from vispsy.models.contract.stored_fit import Trace
from vispsy.scoring.links import LINKS, Link
from vispsy.scoring.readouts.readout import Readout
from vispsy.statistics import jackknife
from vispsy.statistics.group import Results
from vispsy.statistics.series import Series
from vispsy.stimulus import Array, Stimulus

STATISTICS = ["observed", "se", "weight", "scored"]


@dataclass(frozen=True)
class Measure:
    """What was observed, which `kinds` of model predict it, and through what link.

    It `is_signed` if it is a difference, so that 0 means no effect, and `is_set` if the observer
    and the model turn the same dial.
    """

    name: str
    unit: str
    link: Link = LINKS["line"]
    kinds: Sequence[str] = ("brightness",)
    default_models: Sequence[str] = ("inrf",)
    notes: Sequence[Note] = ()
    is_signed: bool = False
    is_set: bool = False

    def __str__(self) -> str:
        return f"{self.name} ({self.unit})"


@dataclass(frozen=True)
class Axes:
    """The columns along a figure's axis and across its panels.

    Without `x` the figure shows the data against the prediction.
    """

    x: str | None = None
    panels: Sequence[str] = ()
    log_x: bool = False
    labels: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class Benchmark:
    """A set of conditions, with the observers' result in each. `build_benchmark` makes one.

    Attributes:
        source: who collected the data.
        conditions: a row each: the condition's own columns, `observed`, `se` (NaN if unknown),
            `weight` in the link, and `scored` (false for a row that is only shown).
        ceiling: the best r that the data's own noise allows, or NaN if that is unknown.
        predict: a model's readout for some rows of `conditions`; None if no stimulus is known.
        observers: each observer's own `observed`, a column each and a row per condition, with
            NaN where one was not tested. None if only the group's figures are known.
        trials, between: how those make the group's results: see `Results`.
        within: the variance of each observer's result, from their own trials, and its degrees of
            freedom. Both are shaped as `observers`.
        trial_rounds: the means without each group of trials in turn, where conditions share noise.
        people: how many observers are behind published means, if that is known.
        families: a number for each condition. Those with the same one are resampled together.
        is_sample: whether the conditions stand for others of their kind.
        trace: what tells whether a model was fitted to these data.
        psychometric: the psychometric functions behind `observed`, if there are any.
        tables: what else the task found for each observer, by a file's name.
        drawn_from: whether its stimuli need a user's files or code.
        batch: a column whose rows share work, and so go to `predict` together.
        examples: stimuli to show in the report, by caption.
        settings, recipe: what it was built from.
    """

    name: str
    title: str
    source: str
    measure: Measure
    conditions: pd.DataFrame
    ceiling: float
    predict: Readout | None
    observers: pd.DataFrame | None = None
    trials: Array | None = None
    between: bool = False
    within: tuple[Array, Array] | None = None
    trial_rounds: Array | None = None
    people: int | None = None
    families: NDArray[np.intp] | None = None
    is_sample: bool = False
    trace: Trace = field(default_factory=Trace)
    psychometric: Sequence[Series] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    simulated: bool = False
    drawn_from: DrawnFrom = "parameters"
    batch: str | None = None
    axes: Axes = field(default_factory=Axes)
    examples: Mapping[str, Stimulus] = field(default_factory=dict)
    notes: Sequence[Note] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    recipe: Mapping[str, Any] = field(default_factory=dict)

    @property
    def observer_names(self) -> list[str]:
        return [] if self.observers is None else list(self.observers)

    @property
    def observed(self) -> Array:
        return self.conditions["observed"].to_numpy(float)

    @property
    def weights(self) -> Array:
        """0 for a condition that is not scored."""
        return self.conditions["weight"].to_numpy(float) * self.conditions["scored"].to_numpy(bool)

    @property
    def noise_of_means(self) -> tuple[Array, Array]:
        """Each mean's variance for these people, or as published, and its degrees of freedom."""
        if self.results is None or self.within is None:
            variance = self.conditions["se"].to_numpy(float) ** 2
            return variance, np.full(len(variance), max((self.people or math.inf) - 1, 1.0))
        tested = np.isfinite(self.results.values)
        variance, freedom = (np.where(tested, each, 0).sum(axis=1) for each in self.within)
        return variance / np.maximum(tested.sum(axis=1), 1) ** 2, freedom

    @property
    def results(self) -> Results | None:
        if self.observers is None:
            return None
        return Results(self.observers.to_numpy(float), self.trials, self.between)

    @cached_property
    def observer_rounds(self) -> Array:
        """The group's results in each round of a jackknife over observers."""
        assert self.results is not None
        return self.results.means_of(jackknife.kept(self.results.values.shape[1]))

    @property
    def means_of_the_rest(self) -> Array:
        """A row for each observer: the group's results without them."""
        rounds = self.observer_rounds
        return rounds[np.arange(len(self.observer_names)) % len(rounds)]

    def of_observer(self, name: str) -> "Benchmark":
        """One observer's results. A condition that they did not see is not scored."""
        assert self.observers is not None
        place = [self.observer_names.index(name)]
        own, conditions = self.observers[name], self.conditions
        trials = None if self.trials is None else self.trials[:, place]
        conditions = conditions.assign(
            observed=own.fillna(conditions["observed"]),
            weight=conditions["weight"] if trials is None else np.nan_to_num(trials[:, 0]),
            scored=conditions["scored"] & own.notna(),
        )
        within = self.within and (self.within[0][:, place], self.within[1][:, place])
        alone = {"observers": own.to_frame(), "trials": trials, "trial_rounds": None}
        return replace(self, conditions=conditions, within=within, **alone)

    @property
    def record(self) -> dict[str, Any]:
        """For `results.json`: the settings, and a checksum that changes with the data."""
        text = self.conditions.to_csv(float_format="%.9g", lineterminator="\n")
        recipe = {"mapping": self.recipe} if self.recipe else {}
        return {**self.settings, **recipe, "checksum": hashlib.sha256(text.encode()).hexdigest()}


def condition_columns(benchmark: Benchmark) -> pd.DataFrame:
    return benchmark.conditions.drop(columns=STATISTICS).reset_index(drop=True)
