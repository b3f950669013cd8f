"""A fit to all conditions, and one without each fold. No fold's fit sees another's result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError, Note, unknown
from vispsy._shared.parallel import Workers
from vispsy._shared.progress import Progress, no_progress
from vispsy.fitting.folds import FoldedBenchmark, assign_folds, held_out_columns
from vispsy.fitting.search import Optimum, Space, minimise
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.data_sets.recipe import FitPlan
from vispsy.scoring.predictions.cache import Cache
from vispsy.scoring.predictions.predictor import Predictor
from vispsy.scoring.readouts.readout import Failure
from vispsy.scoring.scores.baselines import CONSTANT, NEIGHBOURS, baseline_entrants, other_observers
from vispsy.scoring.scores.comparisons import Contender
from vispsy.scoring.scores.ranking import check_applies
from vispsy.stimulus import Array


@dataclass(frozen=True, eq=False)
class Fit:
    """`tables` has each benchmark's conditions, with the columns that docs/fitting.md defines.

    `contenders` has each one's held-out predictions: the model's under its label, and the
    baselines'.
    """

    space: Space
    benchmarks: Sequence[Benchmark]
    best: Optimum
    folds: Mapping[str, Optimum]
    tables: Sequence[pd.DataFrame]
    contenders: Sequence[dict[str, Contender]]
    failures: Sequence[Failure]
    notes: Sequence[Note]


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
    sets = list(
        map(partial(FoldedBenchmark, plan=plan), benchmarks, assign_folds(benchmarks, plan))
    )
    folds = sorted({str(name) for each in sets for name in each.fold[each.scored]})
    predictor = Predictor(benchmarks, cache, workers)
    ends = np.cumsum([len(each.fold) for each in sets])[:-1]

    def shared_out(readouts: Array) -> Iterator[tuple[FoldedBenchmark, Array]]:
        return zip(sets, np.split(readouts, ends), strict=True)

    # Values that were themselves fitted may have seen the held-out data, so they are no start.
    published = not space.unfitted.fitted_on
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
                    for row in predictor(list(map(space.entrant, points)))
                ]
            )

        optimum = minimise(residuals, starts, plan.steps)
        if optimum is None:
            raise InputError(f"no starting point works. {next(iter(predictor.failures.values()))}")
        return optimum

    best = fit(0, None)
    optima = {name: fit(number, name) for number, name in enumerate(folds, start=1)}
    progress((len(folds) + 1) * rounds, (len(folds) + 1) * rounds)

    fitted, *by_fold = predictor([space.entrant(each.point) for each in (best, *optima.values())])
    unfitted = predictor([space.unfitted])[0] if published else np.full(len(fitted), np.nan)
    tables, contenders = [], []
    for data, part in zip(
        sets, np.split(np.array([fitted, unfitted, *by_fold]), ends, axis=1), strict=True
    ):
        readouts = dict(zip(folds, part[2:], strict=True))
        own = {plan.model: data.held_out(readouts)} | _baselines(data, plan, cache, workers)
        raw = [
            readouts[name][row] if name in readouts else np.nan
            for row, name in enumerate(data.fold)
        ]
        table = data.benchmark.conditions.reset_index(drop=True).assign(
            fold=data.fold,
            predicted=part[0],
            linked=data.line(part[0], None)(part[0]),
            held_out=own[plan.model].linked,
            held_out_unfitted=data.held_out(dict.fromkeys(folds, part[1])).linked,
            held_out_constant=own[CONSTANT].linked,
            held_out_raw=raw,
        )
        tables.append(table)
        scored = {
            k: Contender(v.compared[data.scored], v.linked[data.scored]) for k, v in own.items()
        }
        contenders.append(scored | other_observers(data.benchmark))
    failures = list(predictor.failures.values())
    return Fit(space, benchmarks, best, optima, tables, contenders, failures, predictor.notes)


def _baselines(
    data: FoldedBenchmark, plan: FitPlan, cache: Cache | None, workers: Workers
) -> dict[str, Contender]:
    """Held out in the same folds as the model."""
    found, entrants = {CONSTANT: data.held_out(None)}, baseline_entrants(data.benchmark)
    readouts = Predictor([data.benchmark], cache, workers)(entrants)
    for entrant, each in zip(entrants, readouts, strict=True):
        if np.isfinite(each).all():
            found[entrant.label] = data.held_out(dict.fromkeys(data.fold[data.scored], each))
    if (neighbours := data.neighbours(held_out_columns(plan))) is not None:
        found[NEIGHBOURS] = Contender(neighbours, neighbours)
    return found
