"""Which conditions are held out together, and each benchmark's errors in and out of them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError, unknown
from vispsy.scoring.benchmark import Benchmark, condition_columns
from vispsy.scoring.data_sets.recipe import MOST, FitPlan
from vispsy.scoring.links import Link, Offset
from vispsy.scoring.scores.comparisons import Contender
from vispsy.statistics.observers import varies
from vispsy.stimulus import Array, Mask

WHOLE = "benchmark"
"""As `hold_out`, it holds out each data set in turn."""
# A line through two points has no error left to measure.
_FEWEST_TO_TRAIN = 3


def assign_folds(benchmarks: Sequence[Benchmark], plan: FitPlan) -> list[pd.Series]:
    """For each benchmark, the name of each condition's fold."""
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
    """`without` is the fold that is held out, or None for none."""

    def __init__(self, benchmark: Benchmark, fold: pd.Series, plan: FitPlan | None = None) -> None:
        self.tolerance = plan.tolerances.get(benchmark.name) if plan else None
        self.offset_tolerance = plan.offset_tolerance if plan else None
        self.benchmark, self.fold, self.link = benchmark, fold.to_numpy(str), benchmark.measure.link
        conditions = benchmark.conditions
        self.observed, self.weights = conditions[["observed", "weight"]].to_numpy(float).T
        self.scored = conditions["scored"].to_numpy(bool)

    @property
    def is_held_out_whole(self) -> bool:
        return len(set(self.fold[self.scored])) == 1

    def training(self, without: str | None) -> Mask:
        return self.scored if without is None else self.scored & (self.fold != without)

    def line(self, readouts: Array, without: str | None) -> Link:
        """The link, fitted to the training conditions; or to all, for a set that has none."""
        rows = self.training(None if self.is_held_out_whole else without) & np.isfinite(readouts)
        if np.isnan(readouts).any() or not rows.any():
            return self.link
        return self.link.fit(readouts[rows], self.observed[rows], self.weights[rows])

    def residuals(self, readouts: Array, without: str | None) -> Array:
        """Their squares sum to 1 for a constant, or else for an RMS error of the tolerance."""
        if not (rows := self.training(without)).any():
            return np.empty(0)
        observed, root = self.observed[rows], np.sqrt(self.weights[rows])
        if not varies(observed):
            raise InputError(f"{self.benchmark.name} is the same in every condition: no fit.")
        constant = self.link.constant(observed, self.weights[rows])(np.zeros(1))
        readouts = self._bounded(readouts, rows)
        linked = self.line(readouts, without)(readouts)[rows]
        scale = np.linalg.norm(root * (self.tolerance or observed - constant))
        residuals = root * (observed - linked) / scale
        if self.offset_tolerance and isinstance(self.link, Offset):
            return np.append(residuals, np.mean(linked - readouts[rows]) / self.offset_tolerance)
        return residuals

    def held_out(self, by_fold: Mapping[str, Array] | None) -> Contender:
        """Every condition, from the readouts of the fit that left it out. None is the constant.

        Each fold's link leans away from the data that it left out, so an r of the linked values is
        biased downwards. For r, each fit's readouts are standardised, which takes no data.
        """
        compared, linked = np.zeros(len(self.fold)), np.full(len(self.fold), np.nan)
        for name in set(self.fold[self.scored]) if by_fold is None else by_fold:
            if not (rows := self.fold == name).any():
                continue
            readouts = np.zeros(len(rows)) if by_fold is None else by_fold[name]
            if by_fold is None:
                known = self.training(None if self.is_held_out_whole else name)
                line = self.link.constant(self.observed[known], self.weights[known])
            else:
                line = self.line(readouts, name)
                compared[rows] = _standardised(line.compared(readouts), self.scored)[rows]
            linked[rows] = line(readouts)[rows]
            own = rows & self.scored & np.isfinite(linked)
            if self.is_held_out_whole and own.sum() > 2:
                given = None if by_fold is None else readouts[own]
                linked[own] = self.link.held_out(given, self.observed[own], self.weights[own])
        return Contender(compared, linked)

    def neighbours(self, held_out_by: Sequence[str]) -> Array | None:
        """The mean of training conditions that differ only in what is held out."""
        others = condition_columns(self.benchmark)
        if not set(held_out_by) & set(others):
            return None
        others = others.drop(columns=[*held_out_by, "condition"], errors="ignore")
        alike = others.groupby(list(others) or np.zeros(len(others))).ngroup().to_numpy()
        result = np.full(len(alike), np.nan)
        for name in set(self.fold):
            known, rows = self.training(name), self.fold == name
            means = pd.Series(self.observed[known]).groupby(alike[known]).mean()
            result[rows] = means.reindex(alike[rows])
        return result if np.isfinite(result[self.scored]).all() else None

    def _bounded(self, readouts: Array, rows: Mask) -> Array:
        """A search needs a finite error: a threshold never reached counts as far too high."""
        ends = readouts[np.isfinite(readouts)]
        if self.link.in_same_unit:
            observed = self.observed[rows]
            ends = np.append(
                ends, max(ends.max(initial=-np.inf), observed.max()) + np.ptp(observed)
            )
        return np.where(
            np.isinf(readouts), readouts.clip(min(ends, default=0), max(ends, default=0)), readouts
        )


def _standardised(values: Array, rows: Mask) -> Array:
    known = values[rows & np.isfinite(values)]
    return (values - known.mean()) / known.std() if varies(known) else 0 * values
