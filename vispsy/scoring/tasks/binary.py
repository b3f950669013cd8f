"""Trials with one of two answers: a share of choices, or a point of a psychometric function."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import pandas as pd

from vispsy._shared.messages import Note, alert, counted
from vispsy.data.observations import (
    CUT_SHORT,
    ESTIMATE,
    ESTIMATE_SD,
    NoRowsError,
    Observations,
    by_values,
)
from vispsy.data.observe import Wanted
from vispsy.data.tidy.recipe_keys import TableMapping
from vispsy.scoring.benchmark import Measure
from vispsy.scoring.links import Probit
from vispsy.scoring.readouts.readout import Questions, Readout
from vispsy.scoring.tasks.match import DialSetting
from vispsy.scoring.tasks.task import TASKS, VARIANCE, Reduced, Task
from vispsy.statistics.psychometric import Psychometric
from vispsy.statistics.series import POOLED, Series, fit_series

_CHOICE = Note("A model's readout is its response to the second stimulus less that to the first.")
_FEWEST_TRIALS = 10
_INTERVAL_IN_ERRORS = 3.92


class Binary(Task):
    def wanted(self, keys: Sequence[str]) -> Wanted:
        return replace(super().wanted(keys), binary=True)

    def check_answers(self, observations: Observations, meant: str) -> None:
        name, rows = observations.headers.get("response"), observations.rows
        is_other = ~rows["response"].isin([0, 1]) & (rows["trials"] == 1)
        observations.refuse(is_other, f"the recipe's values must turn {name} into {meant}.")

    def fitted(
        self, observations: Observations, *, pool: bool = False, **usual: Any
    ) -> dict[tuple[Any, ...], Series]:
        """A psychometric function for each observer in each condition, and with `pool` for all.

        Each is under its values in the columns `beside_level`, and then its observer.
        """
        options = usual | self.psychometric.model_dump(exclude_none=True)
        options |= {} if self.log is None else {"log": self.log}
        *less, level = self.level_columns(observations.keys)
        label = observations.label(level)
        if less:
            label = label.replace(level, f"{level} − {less[0]}", 1)
        groups, series = self.beside_level(observations.keys), {}
        for values, rows in by_values(observations.rows, groups).items():
            named = dict(zip(groups, values, strict=True))
            condition = {name: named[name] for name in observations.shown(groups)}
            observers = list(rows.groupby("observer"))
            if pool and len(observers) > 1:
                observers.append((POOLED, rows))
            for who, own in observers:
                levels = (own[level] - own[less[0]]).round(12) if less else own[level]
                counts = (positive_answers(own), label, own["trials"])
                series[(*values, who)] = fit_series(who, condition, levels, *counts, **options)
        return series


def bounded_fits(series: Mapping[tuple[Any, ...], Series]) -> dict[tuple[Any, ...], Psychometric]:
    return {key: each.fit for key, each in series.items() if each.fit and each.fit.is_bounded}


def variance_of_interval(length: float) -> float:
    """That of a normal estimate whose 95% interval is so long."""
    return (length / _INTERVAL_IN_ERRORS) ** 2


def unbounded_note(count: int, total: int) -> Note:
    return alert(
        f"{count} of {total} psychometric functions give no bounded threshold, and are left out "
        "of the group's results. Their table says why.",
        "left-out",
    )


def positive_answers(rows: pd.DataFrame) -> pd.Series:
    """A published share is rounded, so its count is the nearest whole number."""
    return (rows["response"] * rows["trials"]).round().astype(int)


@TASKS.register("choice")
class Choice(Binary):
    most_pictures: ClassVar[int] = 2

    def check(self, mapping: TableMapping) -> None:
        if mapping.stimulus and not mapping.is_pair:
            raise ValueError(
                "a choice is between two stimuli. Describe them under first and second"
            )
        super().check(mapping)

    def measure(self, observations: Observations) -> Measure:
        notes = [_CHOICE] if observations.stimuli else []
        return Measure("Second chosen", "share", Probit(), notes=notes)

    def reduce(self, observations: Observations) -> Reduced:
        self.check_answers(observations, '"first" or "second"')
        series = self.fitted(observations, pool=True) if self.level else {}
        return Reduced(observations, observations.rows, list(series.values()))

    def weights(self, results: Any) -> pd.Series:
        return results["trials"].sum().astype(float)

    def batch(self, keys: Sequence[str]) -> str | None:
        return next(iter(self.beside_level(keys)), None)

    def readout(
        self, ask: Questions, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        return ask.magnitude(None)


@TASKS.register("tracking")
class Tracking(Binary, DialSetting):
    """The point is in its level's own unit, and a model turns the same dial."""

    needs_level: ClassVar[bool] = True

    def check(self, mapping: TableMapping) -> None:
        Task.check(self, mapping)
        if mapping.stimulus and f"second_{self.level}" not in mapping.drawn:
            raise ValueError(
                "tracking finds where two pictures look equal, so give level as a column under "
                'second. For right and wrong answers, use task = "staircase"'
            )
        self.check_dial(mapping, mapping.columns[self._level(list(mapping.columns))])

    def wanted(self, keys: Sequence[str]) -> Wanted:
        return Wanted(numbers=self.level_columns(keys), binary=True)

    def level_columns(self, keys: Sequence[str]) -> list[str]:
        """The second picture's alone. The first's is a condition."""
        return super().level_columns(keys)[-1:]

    def columns(self, observations: Observations) -> list[str]:
        return [
            key for key in super().columns(observations) if key != self._level(observations.keys)
        ]

    def measure(self, observations: Observations) -> Measure:
        unit = observations.units[self._level(observations.keys)]
        return replace(super().measure(observations), name="Point of equality", unit=unit)

    def reduce(self, observations: Observations) -> Reduced:
        """Where the functions leave no result, they are still shown, as they say why."""
        try:
            return super().reduce(observations)
        except NoRowsError:
            series = {} if ESTIMATE in observations.rows else self.fitted(observations)
            if not (unbounded := len(series) - len(bounded_fits(series))):
                raise
        results = observations.rows.iloc[:0]
        notes = [unbounded_note(unbounded, len(series))]
        return Reduced(observations, results, _by_observer(list(series.values())), notes)

    def results(self, observations: Observations) -> Reduced:
        self.check_answers(observations, '"first" or "second"')
        is_adaptive = ESTIMATE in observations.rows
        return self._estimated(observations) if is_adaptive else self._fitted(observations)

    def question(self, ask: Questions, observations: Observations) -> Readout:
        levels = observations.rows[self._level(observations.keys)]
        return ask.setting(str(self.level), self.range or (levels.min(), levels.max()))

    def _estimated(self, observations: Observations) -> Reduced:
        """Each staircase's own last estimate."""
        staircase = ["file", *self.beside_level(observations.keys)]
        sizes = observations.rows.groupby(staircase)["response"].transform("size")
        reason = f"its staircase has under {_FEWEST_TRIALS} trials"
        used = observations.without(sizes < _FEWEST_TRIALS, reason)
        estimates = used.rows.groupby(staircase)[ESTIMATE].transform("count")
        used = used.without(estimates == 0, "its staircase has too few reversals")
        last = used.rows.groupby(staircase).tail(1)
        results = last.assign(response=last[ESTIMATE], **{VARIANCE: last[ESTIMATE_SD] ** 2})
        notes = [Note("The psychometric functions are fitted separately, as a check on it.")]
        if cut := last[CUT_SHORT].sum():
            text = f"{counted(cut, 'staircase')} ended before the last reversal. They were kept."
            notes.append(alert(text, "doubt"))
        return Reduced(used, results, _by_observer(list(self.fitted(used).values())), notes)

    def _fitted(self, observations: Observations) -> Reduced:
        series, cell = (
            self.fitted(observations),
            [*self.beside_level(observations.keys), "observer"],
        )
        fits = bounded_fits(series)
        keys = observations.rows[cell].itertuples(index=False, name=None)
        reason = "the levels shown do not bound its psychometric function"
        used = observations.without([key not in fits for key in keys], reason)
        found = [
            [*key, fit.threshold, variance_of_interval(fit.high - fit.low)]
            for key, fit in fits.items()
        ]
        results = pd.DataFrame(found, columns=[*cell, "response", VARIANCE])
        return Reduced(used, results, _by_observer(list(series.values())))

    def _level(self, keys: Sequence[str]) -> str:
        (name,) = self.level_columns(keys)
        return name


def _by_observer(series: Sequence[Series]) -> list[Series]:
    return sorted(series, key=lambda each: each.observer)
