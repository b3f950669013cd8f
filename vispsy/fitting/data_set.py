"""One benchmark's part in a fit: its errors for the search, and its held-out predictions."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array, Mask
from vispsy._shared.errors import InputError
from vispsy.scoring.agreement import as_compared
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.comparisons import Contender
from vispsy.scoring.fit_plan import FitPlan
from vispsy.scoring.individuals import condition_columns
from vispsy.scoring.link import SAME_UNIT, Line, fit_constant, fit_link, held_out
from vispsy.statistics.observers import varies


class DataSet:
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

    def line(self, readouts: Array, without: str | None) -> Line:
        """The link, fitted to the training conditions; or to all, for a set that has none."""
        rows = self.training(None if self.is_held_out_whole else without) & np.isfinite(readouts)
        if np.isnan(readouts).any() or not rows.any():
            return Line(np.nan, np.nan, np.nan)
        return fit_link(self.link, readouts[rows], self.observed[rows], self.weights[rows])

    def residuals(self, readouts: Array, without: str | None) -> Array:
        """Their squares sum to 1 for a constant, or else for an RMS error of the tolerance."""
        if not (rows := self.training(without)).any():
            return np.empty(0)
        observed, root = self.observed[rows], np.sqrt(self.weights[rows])
        if not varies(observed):
            raise InputError(f"{self.benchmark.name} is the same in every condition: no fit.")
        constant = fit_constant(self.link, observed, self.weights[rows])(np.zeros(1))
        readouts = self._bounded(readouts, rows)
        linked = self.line(readouts, without)(readouts)[rows]
        scale = np.linalg.norm(root * (self.tolerance or observed - constant))
        residuals = root * (observed - linked) / scale
        if self.offset_tolerance and self.link == "offset":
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
                line = fit_constant(self.link, self.observed[known], self.weights[known])
            else:
                line = self.line(readouts, name)
                compared[rows] = _standardised(as_compared(line, readouts), self.scored)[rows]
            linked[rows] = line(readouts)[rows]
            if (
                self.is_held_out_whole
                and (own := rows & self.scored & np.isfinite(linked)).sum() > 2
            ):
                given = None if by_fold is None else readouts[own]
                linked[own] = held_out(self.link, given, self.observed[own], self.weights[own])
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
        if self.link in SAME_UNIT:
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
