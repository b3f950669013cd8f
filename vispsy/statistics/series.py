"""One observer's trials along one level, with their psychometric function or why there is none."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from vispsy.statistics.psychometric import NoFitError, Psychometric, fit_psychometric
from vispsy.stimulus import Array

POOLED = "(pooled)"
"""The observer of a series that holds everyone's trials."""
_FIGURES = ("threshold", "low", "high", "width", "width_low", "width_high", "guess", "lapse")
_COLUMNS = (*_FIGURES, "deviance", "p")


@dataclass(frozen=True, eq=False)
class Series:
    observer: str
    condition: Mapping[str, Any]
    levels: Array
    positive: Array
    trials: Array
    level_label: str
    log: bool
    fit: Psychometric | None
    problem: str

    @property
    def title(self) -> str:
        return describe_condition(self.condition)


def describe_condition(condition: Mapping[str, Any]) -> str:
    shown = {k: f"{v:.4g}" if isinstance(v, float) else v for k, v in condition.items()}
    return ", ".join(f"{name} {value}" for name, value in shown.items())


def fit_series(
    observer: str,
    condition: Mapping[str, Any],
    levels: ArrayLike,
    positive: ArrayLike,
    level_label: str,
    trials: ArrayLike = 1,
    **options: Any,
) -> Series:
    """Each level has `positive` answers out of `trials`. `options` go to `fit_psychometric`."""
    x, y, n = np.broadcast_arrays(*(np.asarray(v, float) for v in (levels, positive, trials)))
    try:
        fit, problem = fit_psychometric(x, y, n, **options), ""
    except NoFitError as error:
        fit, problem = None, str(error)
    log = bool(options.get("log") and x.min() > 0)
    return Series(observer, condition, x, y, n, level_label, log, fit, problem)


def series_table(series: Sequence[Series]) -> pd.DataFrame:
    """The rows of `psychometric.csv`."""
    return pd.DataFrame(
        {
            "observer": each.observer,
            **{f"condition_{k}" if k in _COLUMNS else k: v for k, v in each.condition.items()},
            "trials": int(each.trials.sum()),
            **{name: getattr(each.fit, name, math.nan) for name in _COLUMNS},
            "note": each.fit.caution if each.fit else each.problem,
        }
        for each in series
    )


def group_thresholds(series: Sequence[Series]) -> pd.DataFrame:
    """Each condition's mean threshold (geometric on a log axis), with its t interval."""
    by_condition: dict[str, list[Psychometric]] = {}
    for each in series:
        if each.observer != POOLED and each.fit and each.fit.is_bounded:
            by_condition.setdefault(each.title, []).append(each.fit)
    rows = []
    for title, fits in by_condition.items():
        if len(fits) > 1:
            values = np.array([fit.threshold for fit in fits])
            values = np.log(values) if fits[0].log else values
            reach = stats.t.ppf(0.975, len(fits) - 1) * values.std(ddof=1) / math.sqrt(len(fits))
            figures = values.mean() + np.array([0, -reach, reach])
            rows.append([title, len(fits), *(np.exp(figures) if fits[0].log else figures)])
    return pd.DataFrame(rows, columns=["condition", "observers", "threshold", "low", "high"])
