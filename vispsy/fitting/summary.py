"""A finished fit as tables, and as a model that other commands load."""

import math
from typing import Any

import pandas as pd
from scipy import stats

from vispsy._shared.provenance import versions
from vispsy.fitting.cross_validation import Fit
from vispsy.models.loading import fit_of, fitted_on
from vispsy.models.parameters import settable, values_of
from vispsy.models.stored_fit import StoredFit
from vispsy.scoring.agreement import agreement, rms
from vispsy.scoring.benchmark import Benchmark
from vispsy.statistics.observers import varies

# As a share of a parameter's range.
_NEAR_BOUND = 0.005


def scores(fit: Fit) -> pd.DataFrame:
    """A row per benchmark. `r` and `rmse` are held out."""
    pairs = zip(fit.benchmarks, fit.tables, strict=True)
    return pd.DataFrame([_score(benchmark, fit.space.label, table) for benchmark, table in pairs])


def predictions(fit: Fit) -> pd.DataFrame:
    tables = []
    for benchmark, table in zip(fit.benchmarks, fit.tables, strict=True):
        names = {"benchmark": benchmark.name, "model": fit.space.label}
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
    space, earlier = fit.space, fit_of(fit.space.unfitted)
    given = (earlier.parameters if earlier else {}) | dict(space.fixed)
    values = values_of(space.model(fit.best.point))
    plain = {k: v for k, v in values.items() if isinstance(v, int | float | str | None)}
    names = [benchmark.name for benchmark in fit.benchmarks]
    return StoredFit(
        model=space.code,
        parameters=given | {k: v for k, v in plain.items() if k in settable(space.unfitted)},
        free=list(fit.space.free),
        fitted_on=list(dict.fromkeys([*fitted_on(fit.space.unfitted), *names])),
        simulated=any(each.simulated for each in fit.benchmarks),
        versions=versions(),
    )


def _score(benchmark: Benchmark, label: str, table: pd.DataFrame) -> dict[str, Any]:
    scored = table[table["scored"]]
    observed, held_out, predicted, weights = (
        scored[["observed", "held_out", "predicted", "weight"]].to_numpy(float).T
    )
    in_sample = agreement(benchmark.measure.link, predicted, observed, weights)
    r = low = high = math.nan
    if varies(held_out):
        pearson = stats.pearsonr(held_out, observed)
        r, (low, high) = pearson.statistic, pearson.confidence_interval(0.95)
    return {
        "benchmark": benchmark.name,
        "model": label,
        "n": in_sample.n,
        "r": r,
        "r_low": low,
        "r_high": high,
        "rmse": rms(observed - held_out),
        "ceiling": benchmark.ceiling,
        "r_in_sample": in_sample.r,
        "rmse_in_sample": in_sample.rmse,
        "rmse_unfitted": rms(observed - scored["held_out_unfitted"].to_numpy()),
        "rmse_constant": rms(observed - scored["held_out_constant"].to_numpy()),
        "direction": in_sample.direction,
        "slope": in_sample.slope,
        "intercept": in_sample.intercept,
        "simulated": benchmark.simulated,
    }
