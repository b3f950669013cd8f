"""Linear mixed models of every observer's results, fitted by REML with statsmodels."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from vispsy._shared.arrays import Array
from vispsy.statistics.observers import FEWEST_CONDITIONS, FEWEST_OBSERVERS, varies

CONDITIONS = "(conditions)"
"""The predictor of the mixed model that has a mean for each condition, and no model in it."""
_MOST_CONDITIONS = 200
# A variance under this share of the residual's has gone to its bound.
_NEGLIGIBLE = 1e-2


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


def mixed_models(observers: pd.DataFrame, readouts: Mapping[str, Array]) -> pd.DataFrame:
    """The rows of `mixed.csv`, from conditions × observers. There are none with too few."""
    values, fits = observers.dropna(axis=1, how="all").to_numpy(float), {}
    if len(values) > 1 and values.shape[1] >= FEWEST_OBSERVERS:
        fits[CONDITIONS] = condition_effect(values)
        if len(values) >= FEWEST_CONDITIONS:
            fits |= {name: model_effect(values, each) for name, each in readouts.items()}
    return pd.DataFrame([{"predictor": name, **asdict(fit)} for name, fit in fits.items()])


def condition_effect(values: Array) -> Mixed:
    """result ~ condition + (1 | observer), for conditions × observers. `p` tests the conditions."""
    count, observers = values.shape
    if count > _MOST_CONDITIONS:
        return Mixed(f"not fitted: over {_MOST_CONDITIONS} conditions")
    freedom = np.isfinite(values).sum() - count - observers + 1
    if freedom < 1:
        return Mixed("not fitted: the observers share too few conditions")
    design = np.eye(count)
    design[:, 0] = 1
    fit, status, unit = _fit(values, design, design[:, :1])
    if fit is None:
        return Mixed(status)
    effects, covariance = fit.fe_params[1:], _covariance(fit)[1:, 1:]
    ratio = effects @ np.linalg.solve(covariance, effects) / (count - 1)
    return Mixed(
        status,
        p=float(stats.f.sf(ratio, count - 1, freedom)),
        sd_observer=unit * round(math.sqrt(fit.cov_re[0, 0]), 4),
        sd_residual=unit * math.sqrt(fit.scale),
    )


def model_effect(values: Array, predicted: Array) -> Mixed:
    """result ~ readout + (1 + readout | observer). The slope is per SD of the readout."""
    if not varies(predicted):
        return Mixed("not fitted: the readout is flat")
    design = np.column_stack([np.ones(len(values)), stats.zscore(predicted)])
    fit, status, unit = _fit(values, design, design)
    if fit is None:
        return Mixed(status)
    slope, error = unit * fit.fe_params[1], unit * math.sqrt(_covariance(fit)[1, 1])
    # The slope is an average over observers, so they give its degrees of freedom.
    t = stats.t(values.shape[1] - 1)
    low, high = slope + t.ppf([0.025, 0.975]) * error
    spreads = unit * np.array([*np.sqrt(np.diag(fit.cov_re)).round(4), math.sqrt(fit.scale)])
    return Mixed(status, *map(float, (slope, low, high, 2 * t.sf(abs(slope) / error), *spreads)))


def _fit(values: Array, fixed: Array, random: Array) -> tuple[Any, str, float]:
    """The fit (None if there is none), how it ended, and the unit that the data were put in."""
    from statsmodels.regression.mixed_linear_model import MixedLM

    condition, observer = np.nonzero(np.isfinite(values))
    results = values[condition, observer]
    if not varies(results):
        return None, "not fitted: the results are all the same", math.nan
    unit = float(results.std())
    model = MixedLM(results / unit, fixed[condition], observer, random[condition])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # What they say goes into the status.
            fit = model.fit(method=["bfgs", "powell"])
            is_sound = fit.scale > 1e-12 and np.isfinite(_covariance(fit)).all()
    except (np.linalg.LinAlgError, ValueError):
        is_sound = False
    if not is_sound:
        return None, "did not converge: the data leave no noise to estimate", unit
    if not fit.converged:
        return fit, "did not converge: do not rely on these figures", unit
    if np.linalg.eigvalsh(fit.cov_re).min() < _NEGLIGIBLE * fit.scale:
        return fit, "singular: an observer effect is at its bound", unit
    return fit, "converged", unit


def _covariance(fit: Any) -> Array:
    """Of the fixed effects, given the variances. statsmodels' own is not valid at a bound."""
    information = sum(
        x.T @ np.linalg.solve(z @ fit.cov_re @ z.T + fit.scale * np.eye(len(z)), x)
        for x, z in zip(fit.model.exog_li, fit.model.exog_re_li, strict=True)
    )
    return np.linalg.inv(information)
