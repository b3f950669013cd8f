"""A finished fit as tables, and as a model that other commands load."""

import math
from dataclasses import asdict

import numpy as np
import pandas as pd

from vispsy._shared.software import versions
from vispsy.fitting.cross_validation import Fit
from vispsy.models.contract.parameters import settable, values_of
from vispsy.models.contract.stored_fit import StoredFit
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.scores.agreement import Agreement, agreement, signed_agreement
from vispsy.scoring.scores.comparisons import Contender, Contest
from vispsy.scoring.scores.ranking import Scored, agreement_of_others, ranked, standing
from vispsy.statistics.observers import correlation, rms
from vispsy.stimulus import Array

# As a share of a parameter's range.
_NEAR_BOUND = 0.005


def held_out_scores(fit: Fit) -> list[Scored]:
    """For each benchmark, the model's scores and the baselines'. `r` and `rmse` are held out."""
    parts = zip(fit.benchmarks, fit.tables, fit.contenders, strict=True)
    return [_scored(fit.space.unfitted.label, *each) for each in parts]


def predictions(fit: Fit) -> pd.DataFrame:
    tables = []
    for benchmark, table in zip(fit.benchmarks, fit.tables, strict=True):
        names = {"benchmark": benchmark.name, "model": fit.space.unfitted.label}
        named = table.assign(**names)[[*names, *table.columns]]
        tables.append(named.assign(simulated=benchmark.simulated))
    return pd.concat(tables, ignore_index=True)


def parameters(fit: Fit) -> pd.DataFrame:
    """A row per free parameter: its value, its bounds, and how far the folds moved it."""
    folds = pd.DataFrame([fit.space.values(each.point) for each in fit.folds.values()])
    values = fit.space.values(fit.best.point)
    return pd.DataFrame(
        {
            "parameter": name,
            "value": values[name],
            "lowest_in_folds": folds[name].min(),
            "highest_in_folds": folds[name].max(),
            "low": bounds.low,
            "high": bounds.high,
            "at_bound": min(position, 1 - position) < _NEAR_BOUND,
        }
        for (name, bounds), position in zip(fit.space.free.items(), fit.best.point, strict=True)
    )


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
    )


def _scored(
    label: str, benchmark: Benchmark, table: pd.DataFrame, contenders: dict[str, Contender]
) -> Scored:
    rows, measure = table[table["scored"]], benchmark.measure
    contest = Contest(benchmark, contenders)
    observed, predicted, weights, raw = (
        rows[["observed", "predicted", "weight", "held_out_raw"]].to_numpy(float).T
    )
    in_sample = agreement(measure.link, predicted, observed, weights, is_signed=measure.is_signed)
    own, reached = _figures(contenders[label], observed), np.isfinite(raw)
    uncentred = signs = math.nan
    if not math.isnan(in_sample.signs):
        zero = measure.link.no_effect or 0
        effects = observed[reached] - zero
        uncentred = signed_agreement(
            np.nan_to_num(contenders[label].linked[reached] - zero), effects
        )[0]
        signs = signed_agreement(raw[reached], effects)[1]
    rivals, unreached = [name for name in contenders if name != label], int((~reached).sum())
    row = {
        "benchmark": benchmark.name,
        "model": label,
        **{name: getattr(own, name) for name in ("n", "r", "r_low", "r_high", "rmse")},
        "ceiling": benchmark.ceiling,
        "r_in_sample": in_sample.r,
        "rmse_in_sample": in_sample.rmse,
        "rmse_unfitted": rms(observed - rows["held_out_unfitted"].to_numpy()),
        "rmse_constant": rms(observed - rows["held_out_constant"].to_numpy()),
        "direction": in_sample.direction,
        "slope": in_sample.slope,
        "intercept": in_sample.intercept,
        "simulated": benchmark.simulated,
        "link": measure.link.name,
        "rmse_raw": rms((observed - raw)[reached]) if reached.any() else math.nan,
        "r_uncentred": uncentred,
        "signs": signs,
        "unreached": unreached,
    } | standing(benchmark, contest, label, rivals, unreached)
    names = {"benchmark": benchmark.name, "simulated": benchmark.simulated}
    others = [names | {"model": k} | asdict(_figures(contenders[k], observed)) for k in rivals]
    return Scored(benchmark, pd.DataFrame([row]), table, ranked(benchmark, others), contest)


def _figures(contender: Contender, observed: Array) -> Agreement:
    if contender.against is not None:
        return agreement_of_others(contender, len(observed))
    if not (known := np.isfinite(contender.linked)).any():
        return Agreement(0)
    r, low, high = correlation(contender.compared[known], observed[known])
    error = rms((observed - contender.linked)[known])
    return Agreement(int(known.sum()), r, low, high, direction="", rmse=error)
