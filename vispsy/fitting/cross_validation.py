"""A fit to all the data, one without each fold, and one to each observer. None sees another's."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from vispsy._shared.messages import InputError, Note, unknown
from vispsy._shared.parallel import Workers
from vispsy._shared.progress import Progress, no_progress
from vispsy.fitting import folds
from vispsy.fitting.folds import FoldedBenchmark
from vispsy.fitting.intervals import Intervals, intervals
from vispsy.fitting.search import Optimum, Space, minimise
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.data_sets.recipe import FitPlan
from vispsy.scoring.predictions.cache import Cache
from vispsy.scoring.predictions.predictor import Predictor
from vispsy.scoring.readouts.readout import Failure
from vispsy.scoring.scores.baselines import baseline_entrants
from vispsy.scoring.scores.ranking import check_applies
from vispsy.statistics.observers import FEWEST_CONDITIONS
from vispsy.stimulus import Array


@dataclass(frozen=True, eq=False)
class FittedData:
    """One benchmark's readouts. The `unfitted` model's are NaN if its values came from a fit."""

    data: FoldedBenchmark
    fitted: Array
    unfitted: Array
    by_fold: Mapping[str, Array]
    baselines: Mapping[str, Array]


@dataclass(frozen=True, eq=False)
class Fit:
    plan: FitPlan
    space: Space
    parts: Sequence[FittedData]
    best: Optimum
    intervals: Intervals
    folds: Mapping[str, Optimum]
    observers: Mapping[str, tuple[Optimum, Intervals]]
    failures: Sequence[Failure]
    notes: Sequence[Note]

    @property
    def benchmarks(self) -> list[Benchmark]:
        return [each.data.benchmark for each in self.parts]

    @property
    def leverage(self) -> float:
        """The number of free parameters for each condition."""
        return len(self.space.free) / sum(int(each.data.scored.sum()) for each in self.parts)

    @property
    def unsettled(self) -> list[str]:
        """The searches that had not converged."""
        optima = {"all conditions": self.best} | {f"without {k}": v for k, v in self.folds.items()}
        optima |= {f"{name} alone": optimum for name, (optimum, _) in self.observers.items()}
        return [name for name, optimum in optima.items() if not optimum.converged]


def cross_validate(
    plan: FitPlan,
    space: Space,
    benchmarks: Sequence[Benchmark],
    cache: Cache | None,
    workers: Workers,
    progress: Progress = no_progress,
) -> Fit:
    for benchmark in benchmarks:
        check_applies(benchmark, [space.unfitted])
    names = [each.name for each in benchmarks]
    for name in sorted(plan.tolerances.keys() - set(names)):
        raise unknown("data set under tolerances", name, names)
    assigned = folds.assign_folds(benchmarks, plan)
    sets = list(map(partial(FoldedBenchmark, plan=plan), benchmarks, assigned))
    for each in sets:
        if each.scored.sum() < FEWEST_CONDITIONS:
            raise InputError(
                f"a fit needs {FEWEST_CONDITIONS} conditions of {each.benchmark.name}."
            )
    held = sorted({str(name) for each in sets for name in each.fold[each.scored] if name})
    if plan.hold_out == folds.OBSERVER and folds.has_folds(plan):
        held = folds.observer_folds(benchmarks)
    alone = folds.each_observer(sets) if plan.per_observer else {}
    predictor = Predictor(benchmarks, cache, workers)
    ends = np.cumsum([len(each.fold) for each in sets])[:-1]

    def readouts(points: Sequence[Array], of: Sequence[FoldedBenchmark] = sets) -> list[Array]:
        every = np.split(predictor(list(map(space.entrant, points))), ends, axis=1)
        return [every[names.index(each.benchmark.name)] for each in of]

    # Values that were themselves fitted may have seen the held-out data, so they are no start.
    published = not space.unfitted.fitted_on
    starts = space.spread(plan.starts, plan.seed)
    if published:
        starts = [space.unfitted_point(), *starts[:-1]]
    rounds, fits = 2 * plan.steps + 3, 1 + len(held) + len(alone)
    begun = iter(range(0, fits * rounds, rounds))

    def fit(own: Sequence[FoldedBenchmark], without: str | None = None) -> Optimum:
        done = itertools.count(next(begun))

        def residuals(points: Sequence[Array]) -> Array:
            progress(next(done), fits * rounds)
            parts = zip(own, readouts(points, own), strict=True)
            return np.hstack(
                [[each.residuals(row, without) for row in rows] for each, rows in parts]
            )

        optimum = minimise(residuals, starts, plan.steps)
        if optimum is None:
            raise InputError(f"no starting point works. {next(iter(predictor.failures.values()))}")
        return optimum

    def with_intervals(own: Sequence[FoldedBenchmark]) -> tuple[Optimum, Intervals]:
        optimum = fit(own)
        return optimum, intervals(own, partial(readouts, of=own), optimum.point)

    best, spread = with_intervals(sets)
    optima = {name: fit(sets, name) for name in held}
    observers = {name: with_intervals(own) for name, own in alone.items()}
    progress(fits * rounds, fits * rounds)

    found = readouts([each.point for each in (best, *optima.values())])
    size = sum(len(each.fold) for each in sets)
    unfitted = predictor([space.unfitted])[0] if published else np.full(size, np.nan)
    parts = [
        FittedData(
            data,
            fitted,
            before,
            dict(zip(held, by_fold, strict=True)),
            _baselines(data.benchmark, cache, workers),
        )
        for data, (fitted, *by_fold), before in zip(
            sets, found, np.split(unfitted, ends), strict=True
        )
    ]
    failures = list(predictor.failures.values())
    return Fit(plan, space, parts, best, spread, optima, observers, failures, predictor.notes)


def _baselines(benchmark: Benchmark, cache: Cache | None, workers: Workers) -> dict[str, Array]:
    entrants = baseline_entrants(benchmark)
    rows = zip(entrants, Predictor([benchmark], cache, workers)(entrants), strict=True)
    return {entrant.label: row for entrant, row in rows if not np.isnan(row).any()}
