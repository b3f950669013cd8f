"""A finished fit as tables, and as a model that other commands load."""

import math
from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError
from vispsy._shared.software import versions
from vispsy.fitting.cross_validation import Fit, FittedData
from vispsy.fitting.folds import held_out_columns
from vispsy.fitting.intervals import Intervals
from vispsy.fitting.search import Optimum, Space
from vispsy.models.contract.parameters import settable, values_of
from vispsy.models.contract.stored_fit import HeldOutReadouts, StoredFit
from vispsy.scoring.data_sets.in_sample import held_out_checksum, is_in_sample
from vispsy.scoring.links import Identity
from vispsy.scoring.scores.agreement import agreement, signed_agreement
from vispsy.scoring.scores.baselines import NEIGHBOURS
from vispsy.scoring.scores.comparisons import Contest
from vispsy.scoring.scores.contenders import Contender, HeldOut, Linked, constant, held_out
from vispsy.scoring.scores.ranking import Scored, baseline_scores, contest_of, is_miss, standing
from vispsy.statistics.observers import correlation, correlations, rms
from vispsy.stimulus import Array

# As a share of a parameter's range.
_NEAR_BOUND = 0.005
_MOST_STORED = 200_000


def held_out_scores(fit: Fit) -> list[Scored]:
    """For each benchmark, the model's scores and the baselines'. With no folds, it is in sample."""
    return [_scored(fit, each) for each in fit.parts]


def _held_out_model(fit: Fit, part: FittedData) -> Contender:
    if not part.by_fold:
        return Linked(part.data.link, part.fitted)
    return held_out(part.data.benchmark, part.fitted, _fold_names(part), part.by_fold, fit.leverage)


def compared(first: Sequence[Scored], second: Sequence[Scored]) -> pd.DataFrame:
    """Two fits' held-out errors on each benchmark, the first's less the second's."""
    if not all(each.scores["held_out"].item() for each in (*first, *second)):
        raise InputError("only held-out scores can be compared. Fit both with folds.")
    if list(map(_design, first)) != list(map(_design, second)):
        raise InputError(
            "the two fits differ in their data or their folds. Give both the same benchmarks, "
            "hold_out, folds and seed."
        )
    tables = []
    for pair in zip(first, second, strict=True):
        labels = [each.scores["model"].item() for each in pair]
        a, b = (each.contest for each in pair)
        assert a is not None
        assert b is not None
        if any(is_miss(a.sampling.link, each.scores["unreached"].item()) for each in pair):
            raise InputError(f"a fit does not reach every threshold of {pair[0].benchmark.name}.")
        both = {"this": a.contenders[labels[0]], "other": b.contenders[labels[1]]}
        contest = Contest(a.sampling, both, "other")
        winners = [name for name, rival in permutations(both) if contest.beats(name, rival)]
        table = contest.table([("this", "other")]).assign(model=labels[0], other=labels[1])
        table.insert(0, "benchmark", pair[0].benchmark.name)
        better = winners[0] if winners else "neither"
        tables.append(table.assign(better=better, simulated=pair[0].benchmark.simulated))
    return pd.concat(tables, ignore_index=True)


def _design(scored: Scored) -> tuple[str, str, list[str]]:
    benchmark = scored.benchmark
    return (
        benchmark.record["checksum"],
        benchmark.measure.link.name,
        list(scored.predictions["fold"]),
    )


def parameters(fit: Fit) -> pd.DataFrame:
    """A row per free parameter: its value and interval, its bounds, and how the folds moved it."""
    folds = pd.DataFrame(
        [fit.space.values(each.point) for each in fit.folds.values()], columns=list(fit.space.free)
    ).astype(float)
    table = _estimates(fit.space, fit.best, fit.intervals)
    ranges = {"lowest_in_folds": folds.min(), "highest_in_folds": folds.max()}
    for place, (name, values) in enumerate(ranges.items(), start=2):
        table.insert(place, name, values.to_numpy())
    return table


def observer_parameters(fit: Fit) -> pd.DataFrame:
    tables = {name: _estimates(fit.space, *each) for name, each in fit.observers.items()}
    if not tables:
        return pd.DataFrame()
    table = pd.concat(tables, names=["observer"]).reset_index("observer").reset_index(drop=True)
    return table.assign(simulated=any(each.simulated for each in fit.benchmarks))


def stored(fit: Fit) -> StoredFit:
    space, earlier = fit.space, fit.space.unfitted.fit
    given = (earlier.parameters if earlier else {}) | dict(space.fixed)
    values = values_of(space.entrant(fit.best.point).model)
    plain = {k: v for k, v in values.items() if isinstance(v, int | float | str | None)}
    names = [benchmark.name for benchmark in fit.benchmarks]
    data = dict(earlier.data) if earlier else {}
    for benchmark in fit.benchmarks:
        data[benchmark.name] = [*data.get(benchmark.name, ()), benchmark.trace]
    return StoredFit(
        model=space.unfitted.code,
        parameters=given | {k: v for k, v in plain.items() if k in settable(space.unfitted.model)},
        free=list(fit.space.free),
        fitted_on=list(dict.fromkeys([*space.unfitted.fitted_on, *names])),
        simulated=any(each.simulated for each in fit.benchmarks),
        versions=versions(),
        data=data,
        held_out=[
            _kept(fit, part)
            for part in fit.parts
            if _is_fair(fit, part) and len(part.by_fold) * len(part.fitted) <= _MOST_STORED
        ],
    )


def _is_fair(fit: Fit, part: FittedData) -> bool:
    """Whether no parameter is known to have seen what is held out, here or in an earlier fit."""
    before = fit.space.unfitted
    is_all_free = before.fit is None or set(before.fit.free) <= set(fit.space.free)
    return bool(part.by_fold) and (is_all_free or not is_in_sample(before, part.data.benchmark))


def _kept(fit: Fit, part: FittedData) -> HeldOutReadouts:
    def listed(readouts: Array) -> list[float | None]:
        return [each if math.isfinite(each) else None for each in readouts.tolist()]

    return HeldOutReadouts(
        checksum=held_out_checksum(part.data.benchmark, _fold_names(part)),
        fitted=listed(part.fitted),
        leverage=fit.leverage,
        fold=_fold_names(part),
        by_fold={name: listed(each) for name, each in part.by_fold.items()},
    )


def _fold_names(part: FittedData) -> list[str]:
    """Empty unless conditions were held out."""
    return part.data.fold.tolist() if any(part.data.fold) else []


def _estimates(space: Space, optimum: Optimum, intervals: Intervals) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "parameter": list(space.free),
            "value": space.values(optimum.point).values(),
            "low": [bounds.low for bounds in space.free.values()],
            "high": [bounds.high for bounds in space.free.values()],
            "at_bound": np.minimum(optimum.point, 1 - optimum.point) < _NEAR_BOUND,
            "interval_low": space.values(intervals.low).values(),
            "interval_high": space.values(intervals.high).values(),
            "determined": intervals.determined,
        }
    )


def _scored(fit: Fit, part: FittedData) -> Scored:
    data, label = part.data, fit.space.unfitted.label
    benchmark, rows, link = data.benchmark, data.scored, data.link
    observed, weights = benchmark.observed, benchmark.weights
    contest = contest_of(benchmark, {label: _held_out_model(fit, part)}, part.baselines)
    assert contest is not None
    if (neighbours := data.neighbours(held_out_columns(fit.plan))) is not None:
        contenders = {**contest.contenders, NEIGHBOURS: Linked(Identity(), neighbours)}
        contest = Contest(contest.sampling, contenders, contest.null)
    in_sample, table = Linked(link, part.fitted), _predictions(label, part, contest)
    given = (each[rows] for each in (part.fitted, observed, weights))
    figures = agreement(link, *given, is_signed=benchmark.measure.is_signed)
    raw = table["held_out_raw"].to_numpy()[rows]
    unreached = int(np.isinf(raw).sum()) if _fold_names(part) else figures.unreached
    uncentred = signs = math.nan
    if not math.isnan(figures.signs) and (reached := np.isfinite(raw)).any():
        zero = link.no_effect or 0
        effects, linked = (
            table[k][rows][reached].to_numpy() - zero for k in ("observed", "held_out")
        )
        uncentred = signed_agreement(np.nan_to_num(linked), effects)[0]
        signs = signed_agreement(raw[reached], effects)[1]
    raw_errors = (observed[rows] - raw)[np.isfinite(raw)]
    row = {
        "benchmark": benchmark.name,
        "model": label,
        "n": int(rows.sum()) - unreached,
        **_held_out_figures(part, table["held_out"].to_numpy()),
        "ceiling": benchmark.ceiling,
        "r_in_sample": figures.r,
        "rmse_in_sample": figures.rmse,
        "rmse_unfitted": rms((observed - table["held_out_unfitted"].to_numpy())[rows]),
        "rmse_constant": rms((observed - table["held_out_constant"].to_numpy())[rows]),
        "direction": figures.direction,
        "slope": figures.slope,
        "intercept": figures.intercept,
        "simulated": benchmark.simulated,
        "link": link.name,
        "rmse_raw": rms(raw_errors) if link.in_same_unit and len(raw_errors) else math.nan,
        "r_uncentred": uncentred,
        "signs": signs,
        "unreached": unreached,
        **standing(contest, label, unreached, is_fair=_is_fair(fit, part)),
        "held_out": _is_fair(fit, part),
        "delta_aic": contest.delta_aic(in_sample, len(fit.space.free)),
    }
    scores = pd.DataFrame([row]).drop(columns="behind_best")
    links = {label: in_sample.fitted(observed, weights)}
    return Scored(
        benchmark, scores, table, baseline_scores(benchmark, contest, [label]), contest, links
    )


def _predictions(label: str, part: FittedData, contest: Contest) -> pd.DataFrame:
    """Where no condition was held out, the held-out columns are empty."""
    data, benchmark = part.data, part.data.benchmark
    folds = part.by_fold if _fold_names(part) else {}

    def in_folds(contender: Contender) -> Array:
        return contest.sampling.linked(HeldOut(data.fold, dict.fromkeys(folds, contender)))

    names = {"benchmark": benchmark.name, "model": label}
    table = benchmark.conditions.reset_index(drop=True).assign(
        fold=data.fold,
        predicted=part.fitted,
        linked=contest.sampling.linked(Linked(data.link, part.fitted)),
        held_out=contest.linked[label] if folds else math.nan,
        held_out_unfitted=in_folds(Linked(data.link, part.unfitted)),
        held_out_constant=in_folds(constant(len(data.fold))),
        held_out_raw=[folds[k][row] if k in folds else math.nan for row, k in enumerate(data.fold)],
        simulated=benchmark.simulated,
        residual=contest.residuals(label)[0],
    )
    return table.assign(**names)[[*names, *table.columns]]


def _held_out_figures(part: FittedData, linked: Array) -> dict[str, Any]:
    """Against the group in held-out conditions, or else against each held-out observer."""
    data, benchmark = part.data, part.data.benchmark
    figures = dict.fromkeys(["r", "r_low", "r_high", "rmse"], math.nan)
    if (known := data.scored & np.isfinite(linked)).any():
        r = correlation(data.compared(part.by_fold)[known], benchmark.observed[known])
        return dict(zip(figures, (*r, rms((benchmark.observed - linked)[known])), strict=True))
    if part.by_fold and not _fold_names(part) and benchmark.results:
        own = np.where(data.scored, benchmark.results.values.T, np.nan)
        models = ((Linked(data.link, part.by_fold[k]), k) for k in benchmark.observer_names)
        predicted = np.array([model(*data.training(name)) for model, name in models])
        misses = (own - predicted)[np.isfinite(own - predicted)]
        figures |= {"r": pd.Series(correlations(predicted, own)).mean(), "rmse": rms(misses)}
    return figures
