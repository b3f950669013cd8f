"""Which conditions are held out together, and each benchmark's errors in and out of them."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError, unknown
from vispsy.scoring.benchmark import Benchmark, condition_columns
from vispsy.scoring.data_sets.recipe import MOST, FitPlan
from vispsy.scoring.links import Offset
from vispsy.scoring.scores.contenders import Linked
from vispsy.scoring.scores.sampling import OBSERVERS, Jackknife, Sampling, sampling_of
from vispsy.statistics.estimate import Estimate
from vispsy.statistics.observers import FEWEST_CONDITIONS, FEWEST_OBSERVERS, varies
from vispsy.stimulus import Array, Mask

WHOLE = "benchmark"
"""As `hold_out`, it holds out each data set in turn."""
OBSERVER = "observer"
"""As `hold_out`, it holds out each observer in turn."""
_MOST_OBSERVERS = 100
# A line through two points has no error left to measure.
_FEWEST_TO_TRAIN = 3


def assign_folds(benchmarks: Sequence[Benchmark], plan: FitPlan) -> list[pd.Series]:
    """For each benchmark, the name of each condition's fold. It is empty for none."""
    if not has_folds(plan) or plan.hold_out == OBSERVER:
        return [pd.Series("", range(len(each.conditions))) for each in benchmarks]
    tables = [
        each.conditions.reset_index(drop=True).assign(**{WHOLE: each.name}) for each in benchmarks
    ]
    wanted = held_out_columns(plan)
    for column in wanted:
        if not any(column in table for table in tables):
            raise unknown("hold_out column", column, tables[0].columns)
    groups = [_groups(table, wanted) for table in tables]
    scored = [g[t["scored"]] for g, t in zip(groups, tables, strict=True) if g is not None]
    names = list(pd.concat(scored).unique()) if scored else []
    dealt = {name: name for name in names}
    if not isinstance(plan.hold_out, str):
        # Groups of different columns share folds, or each would cost a fit of its own.
        folds = [f"fold {number + 1}" for number in range(plan.folds)]
        dealt, names = dict(zip(names, np.resize(folds, len(names)).tolist(), strict=True)), folds
    if len(names) > MOST:
        raise InputError(f"hold_out makes {len(names):,} folds, over the limit of {MOST:,}.")

    rng = np.random.default_rng(plan.seed)
    assigned = []
    for group, table in zip(groups, tables, strict=True):
        if group is None:
            # Scored conditions are dealt first, so that each fold gets an even share of them.
            order = np.lexsort((rng.random(len(table)), ~table["scored"].to_numpy(bool)))
            assigned.append(pd.Series(np.resize(names, len(table)), index=order).sort_index())
        else:
            assigned.append(group.map(dealt).fillna(group))
    _check_enough(benchmarks, [f[t["scored"]] for f, t in zip(assigned, tables, strict=True)])
    return assigned


def has_folds(plan: FitPlan) -> bool:
    return plan.folds > 1


def observers_of(benchmarks: Sequence[Benchmark]) -> list[str]:
    for each in benchmarks:
        if each.observers is None:
            raise InputError(
                f"{each.name} has only the group's results, so no observer can be fitted or held "
                "out. Give its trials with --data."
            )
    return sorted({name for each in benchmarks for name in each.observer_names})


def observer_folds(benchmarks: Sequence[Benchmark]) -> list[str]:
    names = observers_of(benchmarks)
    if len(names) > _MOST_OBSERVERS:
        raise InputError(f"{len(names):,} observers are over the limit of {_MOST_OBSERVERS} folds.")
    for each in benchmarks:
        if sampling_of(each).units != OBSERVERS:
            raise InputError(
                f"holding out observers takes {FEWEST_OBSERVERS} or more, and two in nearly every "
                f"condition. {each.name} has fewer. Hold out conditions instead."
            )
    return names


def held_out_columns(plan: FitPlan) -> list[str]:
    return [plan.hold_out] if isinstance(plan.hold_out, str) else plan.hold_out or []


def _groups(table: pd.DataFrame, columns: Sequence[str]) -> pd.Series | None:
    column = next((each for each in columns if each in table), None)
    return None if column is None else table[column].map(lambda value: f"{column} {value}")


def _check_enough(benchmarks: Sequence[Benchmark], folds: Sequence[pd.Series]) -> None:
    """A data set may be held out whole, if others are left to fit."""
    has_others = pd.concat(folds).nunique() > 1
    for benchmark, fold in zip(benchmarks, folds, strict=True):
        left = len(fold) - max(fold.value_counts(), default=0)
        if left < _FEWEST_TO_TRAIN and (left or not has_others or len(fold) <= _FEWEST_TO_TRAIN):
            raise InputError(
                f"holding out a fold of {benchmark.name} leaves {left} conditions to fit, and "
                f"{_FEWEST_TO_TRAIN} are needed. Add conditions, or change folds or hold_out."
            )


class FoldedBenchmark:
    """`without` is the fold that is held out, of conditions or an observer, or None for none."""

    def __init__(self, benchmark: Benchmark, fold: pd.Series, plan: FitPlan) -> None:
        self.benchmark, self.fold, self.link = benchmark, fold.to_numpy(str), benchmark.measure.link
        self.scored, self._plan = benchmark.weights > 0, plan

    def of_observer(self, name: str) -> "FoldedBenchmark":
        return FoldedBenchmark(self.benchmark.of_observer(name), pd.Series(self.fold), self._plan)

    def training(self, without: str | None) -> tuple[Array, Array]:
        """The means and their weights, which are 0 for the conditions that are held out."""
        benchmark, observers = self.benchmark, self.benchmark.observer_names
        if self._plan.hold_out == OBSERVER and without in observers:
            sampling, number = self._sampling, observers.index(without)
            assert isinstance(sampling, Jackknife)
            return sampling.rounds[number], sampling.weights * sampling.kept[number]
        return benchmark.observed, benchmark.weights * (self.fold != without)

    def residuals(self, readouts: Array, without: str | None) -> Array:
        """Their squares are the loss, as a share of a null's or of the tolerance's."""
        observed, weights = self.training(without)
        if not (rows := weights > 0).any():
            return np.empty(0)
        readouts = self._bounded(readouts, observed[rows])
        linked = np.full(rows.sum(), np.nan)
        if not np.isnan(readouts).any():
            linked = Linked(self.link, readouts)(observed, weights)[rows]
        observed, weights = observed[rows], weights[rows]
        sizes = np.sqrt(weights * self.link.losses(linked, observed) / self._scale(without))
        residuals = np.sign(observed - linked) * sizes
        if tolerance := self._offset_tolerance:
            return np.append(residuals, np.mean(linked - readouts[rows]) / tolerance)
        return residuals

    def noise_in(self, pulls: Array, readouts: Array) -> list[Estimate]:
        """The noise in some figures, each a row of `pulls` times the residuals in all the data."""
        rows, (observed, weights) = self.scored, self.training(None)
        model = Linked(self.link, self._bounded(readouts, observed[rows]))
        known = weights * self.link.precision(model(observed, weights)) / self._scale(None)
        slopes = np.zeros((len(pulls), len(rows)))
        slopes[:, rows] = pulls[:, : rows.sum()] * np.sqrt(known[rows])
        if tolerance := self._offset_tolerance:
            slopes += np.outer(pulls[:, -1], weights / weights.sum() / tolerance)
        return [self._sampling.spread(each, model) for each in slopes]

    def compared(self, by_fold: Mapping[str, Array]) -> Array:
        """The held-out readouts as r takes them.

        Each fold's link leans away from the data that it left out, so an r of the linked values is
        biased downwards. Each fit's readouts are standardised instead, which takes no data.
        """
        result = np.zeros(len(self.fold))
        for name, readouts in by_fold.items():
            if (rows := self.fold == name).any():
                observed, weights = self.training(name)
                weights = weights if weights.any() else self.benchmark.weights
                link = Linked(self.link, readouts).fitted(observed, weights)
                result[rows] = _standardised(link.compared(readouts), self.scored)[rows]
        return result

    def neighbours(self, held_out_by: Sequence[str]) -> Array | None:
        """The mean of training conditions that differ only in what is held out."""
        others = condition_columns(self.benchmark)
        if not set(held_out_by) & set(others):
            return None
        others = others.drop(columns=[*held_out_by, "condition"], errors="ignore")
        alike = others.groupby(list(others) or np.zeros(len(others))).ngroup().to_numpy()
        result = np.full(len(alike), np.nan)
        for name in set(self.fold):
            known, rows = self.training(name)[1] > 0, self.fold == name
            means = pd.Series(self.benchmark.observed[known]).groupby(alike[known]).mean()
            result[rows] = means.reindex(alike[rows])
        return result if np.isfinite(result[self.scored]).all() else None

    @cached_property
    def _sampling(self) -> Sampling:
        return sampling_of(self.benchmark)

    @property
    def _offset_tolerance(self) -> float | None:
        return self._plan.offset_tolerance if isinstance(self.link, Offset) else None

    def _scale(self, without: str | None) -> float:
        """The summed loss of no effect where results have a sign, and else of a constant."""
        observed, weights = self.training(without)
        if tolerance := self._plan.tolerances.get(self.benchmark.name):
            unit = self.link.precision(np.full(1, 0.5)).item()
            return weights.sum() * unit * tolerance**2
        level = float(np.average(observed, weights=weights))
        if self.benchmark.measure.is_signed or self.link.is_for_shares:
            level = self.link.no_effect or 0.0
        if not varies(np.append(observed[weights > 0], level)):
            raise InputError(f"{self.benchmark.name} is the same in every condition: no fit.")
        return float(weights @ self.link.losses(np.full(len(observed), level), observed))

    def _bounded(self, readouts: Array, observed: Array) -> Array:
        """A search needs a finite error: a threshold never reached counts as far too high."""
        ends = readouts[np.isfinite(readouts)]
        if self.link.in_same_unit:
            ends = np.append(
                ends, max(ends.max(initial=-np.inf), observed.max()) + np.ptp(observed)
            )
        return np.where(
            np.isinf(readouts), readouts.clip(min(ends, default=0), max(ends, default=0)), readouts
        )


def each_observer(sets: Sequence[FoldedBenchmark]) -> dict[str, list[FoldedBenchmark]]:
    """Each one's own results, in the data sets where they have enough of them."""
    found = {}
    for name in observers_of([each.benchmark for each in sets]):
        own = [each.of_observer(name) for each in sets if name in each.benchmark.observer_names]
        if enough := [each for each in own if each.scored.sum() >= FEWEST_CONDITIONS]:
            found[name] = enough
    return found


def _standardised(values: Array, rows: Mask) -> Array:
    known = values[rows & np.isfinite(values)]
    return (values - known.mean()) / known.std() if varies(known) else 0 * values
