"""A fit to all conditions, and one without each fold. No fold's fit sees another's result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array, Mask
from vispsy._shared.errors import InputError
from vispsy._shared.parallel import Workers
from vispsy._shared.progress import Progress, no_progress
from vispsy.fitting.cache import Cache
from vispsy.fitting.folds import assign_folds
from vispsy.fitting.predictor import Predictor
from vispsy.fitting.search import Optimum, minimise
from vispsy.fitting.space import Space
from vispsy.models.loading import fitted_on
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.fit_plan import FitPlan
from vispsy.scoring.link import fit_baseline, fit_link
from vispsy.scoring.ranking import check_applies
from vispsy.statistics.observers import varies


@dataclass(frozen=True, eq=False)
class Fit:
    """`tables` has each benchmark's conditions, with the columns that docs/fitting.md defines."""

    space: Space
    benchmarks: Sequence[Benchmark]
    best: Optimum
    folds: Mapping[str, Optimum]
    tables: Sequence[pd.DataFrame]
    failures: Sequence[str]


class _Data:
    """One benchmark's part in a fit. `without` is the fold held out, or None for none."""

    def __init__(self, benchmark: Benchmark, fold: pd.Series) -> None:
        self.benchmark, self.fold = benchmark, fold.to_numpy(str)
        conditions = benchmark.conditions
        self.observed, self.weights = conditions[["observed", "weight"]].to_numpy(float).T
        self.scored = conditions["scored"].to_numpy(bool)

    def training(self, without: str | None) -> Mask:
        return self.scored if without is None else self.scored & (self.fold != without)

    def linked(self, readouts: Array, without: str | None) -> Array:
        """Every condition's prediction, through a link that is fitted to the training ones."""
        if np.isnan(readouts).any():
            return np.full(len(readouts), np.nan)
        rows = self.training(without)
        link = self.benchmark.measure.link
        return fit_link(link, readouts[rows], self.observed[rows], self.weights[rows])(readouts)

    def constant(self, without: str | None) -> float:
        rows = self.training(without)
        baseline = fit_baseline(
            self.benchmark.measure.link, self.observed[rows], self.weights[rows]
        )
        return float(baseline(np.zeros(1))[0])

    def residuals(self, readouts: Array, without: str | None) -> Array:
        """Scaled so that a constant's sum of squares is 1: each data set counts alike."""
        rows = self.training(without)
        observed, root = self.observed[rows], np.sqrt(self.weights[rows])
        if not varies(observed):
            raise InputError(f"{self.benchmark.name} is the same in every condition: no fit.")
        scale = np.linalg.norm(root * (observed - self.constant(without)))
        return root * (observed - self.linked(readouts, without)[rows]) / scale


def cross_validate(
    plan: FitPlan,
    space: Space,
    benchmarks: Sequence[Benchmark],
    cache: Cache,
    workers: Workers,
    progress: Progress = no_progress,
) -> Fit:
    for benchmark in benchmarks:
        check_applies(benchmark, {plan.model: space.unfitted})
    sets = list(map(_Data, benchmarks, assign_folds(benchmarks, plan)))
    folds = sorted({str(name) for each in sets for name in each.fold[each.scored]})
    predictor = Predictor(benchmarks, plan.model, cache, workers)
    ends = np.cumsum([len(each.fold) for each in sets])[:-1]

    def shared_out(readouts: Array) -> Iterator[tuple[_Data, Array]]:
        return zip(sets, np.split(readouts, ends), strict=True)

    # Values that were themselves fitted may have seen the held-out data, so they are no start.
    published = not fitted_on(space.unfitted)
    starts = space.spread(plan.starts, plan.seed)
    if published:
        starts = [space.unfitted_point(), *starts[:-1]]
    rounds = 2 * plan.steps + 3

    def fit(number: int, without: str | None) -> Optimum:
        done = iter(range(number * rounds, (number + 1) * rounds))

        def residuals(points: Sequence[Array]) -> Array:
            progress(next(done), (len(folds) + 1) * rounds)
            return np.array(
                [
                    np.concatenate([each.residuals(own, without) for each, own in shared_out(row)])
                    for row in predictor([space.model(point) for point in points])
                ]
            )

        if (optimum := minimise(residuals, starts, plan.steps)) is None:
            raise InputError(f"no starting point works. {next(iter(predictor.failures.values()))}")
        return optimum

    best = fit(0, None)
    optima = {name: fit(number, name) for number, name in enumerate(folds, start=1)}
    progress((len(folds) + 1) * rounds, (len(folds) + 1) * rounds)

    fitted, *by_fold = predictor([space.model(each.point) for each in (best, *optima.values())])
    unfitted = predictor([space.unfitted])[0] if published else np.full(len(fitted), np.nan)
    parts = np.split(np.array([fitted, unfitted, *by_fold]), ends, axis=1)
    tables = [
        _table(each, part[0], part[1], dict(zip(folds, part[2:], strict=True)))
        for each, part in zip(sets, parts, strict=True)
    ]
    return Fit(space, benchmarks, best, optima, tables, list(predictor.failures.values()))


def _table(
    data: _Data, fitted: Array, unfitted: Array, by_fold: Mapping[str, Array]
) -> pd.DataFrame:
    held_out, constant, before = np.full((3, len(fitted)), np.nan)
    for name, readouts in by_fold.items():
        rows = data.fold == name
        held_out[rows] = data.linked(readouts, name)[rows]
        before[rows] = data.linked(unfitted, name)[rows]
        constant[rows] = data.constant(name)
    return data.benchmark.conditions.reset_index(drop=True).assign(
        fold=data.fold,
        predicted=fitted,
        linked=data.linked(fitted, None),
        held_out=held_out,
        held_out_unfitted=before,
        held_out_constant=constant,
    )
