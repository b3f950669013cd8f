"""Mixed models in which both the observers and the conditions are samples.

The variances are estimated by moments, as in an analysis of variance, which takes any number of
conditions and holds its level with few of either.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.regression.linear_model import OLS

from vispsy.statistics.group import Results, parts
from vispsy.statistics.observers import FEWEST_CONDITIONS, FEWEST_OBSERVERS, varies
from vispsy.stimulus import Array

CONDITIONS = "(conditions)"
"""The predictor of the mixed model that has a mean for each condition, and no model in it."""


@dataclass(frozen=True)
class Mixed:
    """The fields are the columns that docs/statistics.md defines."""

    status: str
    slope: float = math.nan
    low: float = math.nan
    high: float = math.nan
    p: float = math.nan
    sd_observer: float = math.nan
    sd_slope: float = math.nan
    sd_residual: float = math.nan
    sd_condition: float = math.nan


def mixed_models(results: Results, readouts: Mapping[str, Array]) -> pd.DataFrame:
    """The rows of `mixed.csv`. There are none with too few observers."""
    fits, (conditions, observers) = {}, results.values.shape
    if conditions > 1 and observers >= FEWEST_OBSERVERS:
        fits[CONDITIONS] = condition_effect(results.values)
        if conditions >= FEWEST_CONDITIONS:
            fits |= {name: model_effect(results.values, each) for name, each in readouts.items()}
    return pd.DataFrame([{"predictor": name, **asdict(fit)} for name, fit in fits.items()])


def condition_effect(values: Array) -> Mixed:
    """result ~ (1 | condition) + (1 | observer). `p` tests whether the conditions differ."""
    tested, (count, observers) = np.isfinite(values), values.shape
    if (freedom := tested.sum() - count - observers + 1) < 1 or len(parts(tested * 1.0)) > 1:
        return Mixed("not fitted: the observers share too few conditions")
    residuals, levels = Results(values).residuals()
    noise = np.nansum(residuals**2) / freedom
    if not noise > 1e-20 * np.nanmax(values**2):
        return Mixed("not fitted: the data leave no noise to estimate")
    explained = np.nansum((values - np.nanmean(values, axis=0)) ** 2) - noise * freedom
    ratio = explained / (count - 1) / noise
    return Mixed(
        "fitted",
        p=float(stats.f.sf(ratio, count - 1, freedom)),
        sd_observer=_root(levels.var(ddof=1) - np.mean(noise / tested.sum(axis=0))),
        sd_residual=_root(noise),
        sd_condition=_root((ratio - 1) * noise / tested.sum(axis=1).mean()),
    )


def model_effect(values: Array, predicted: Array) -> Mixed:
    """result ~ readout + (1 | condition) + (1 + readout | observer), per SD of the readout."""
    values, predicted = values[np.isfinite(predicted)], predicted[np.isfinite(predicted)]
    values = values[:, np.isfinite(values).any(axis=0)]
    if len(values) < FEWEST_CONDITIONS or not varies(predicted):
        return Mixed("not fitted: the readout is flat")
    if math.isnan((base := condition_effect(values)).p):
        return base
    results, readout = Results(values), stats.zscore(predicted)
    line = OLS(results.means(), np.column_stack([np.ones(len(values)), readout])).fit()

    # The line's own error covers conditions and noise. What observers' slopes add is apart.
    residuals = results.residuals()[0]
    own = np.where(np.isfinite(residuals), readout[:, None], np.nan)
    own -= np.nanmean(own, axis=0)
    leverage = np.nansum(own**2, axis=0)
    usable = leverage > 1e-9
    if usable.sum() < 2:
        return Mixed("not fitted: the observers share too few conditions")
    slopes = np.nansum(own * residuals, axis=0)[usable] / leverage[usable]
    freedom = np.isfinite(values).sum() - sum(values.shape) + 2 - len(slopes)
    noise = max(np.nansum(residuals**2) - leverage[usable] @ slopes**2, 0) / max(freedom, 1)
    spread = _root(slopes.var(ddof=1) - np.mean(noise / leverage[usable]))
    by_conditions, by_observers = line.bse[1] ** 2, spread**2 / len(slopes)
    variance = by_conditions + by_observers
    # Satterthwaite's degrees of freedom.
    t = stats.t(
        variance**2 / (by_conditions**2 / line.df_resid + by_observers**2 / (len(slopes) - 1))
    )
    slope, error = float(line.params[1]), math.sqrt(variance)
    low, high = map(float, slope + t.ppf([0.025, 0.975]) * error)
    left = _root(line.scale - np.mean(noise / np.isfinite(values).sum(axis=1)))
    p = float(2 * t.sf(abs(slope) / error))
    return replace(
        base,
        slope=slope,
        low=low,
        high=high,
        p=p,
        sd_slope=spread,
        sd_condition=left,
        sd_residual=_root(noise),
    )


def _root(variance: float) -> float:
    return math.sqrt(max(variance, 0))
