"""The link from a model's readout to the observers' scale, fitted by weighted least squares."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from statsmodels.regression.linear_model import WLS

from vispsy._shared.arrays import Array
from vispsy.analysis.benchmark import Link

# Values that differ by less than this share of their size differ by rounding alone.
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Line:
    intercept: float
    slope: float
    aic: float

    def __call__(self, predicted: Array) -> Array:
        return self.intercept + self.slope * predicted


def varies(values: Array) -> bool:
    return bool(np.ptp(values) > _ROUNDING * np.abs(values).max())


def fit_constant(observed: Array, weights: Array) -> Line:
    fit = WLS(observed, np.ones(len(observed)), weights=weights).fit()
    return Line(float(fit.params[0]), 0.0, _aic(fit))


def fit_line(predicted: Array, observed: Array, weights: Array) -> Line:
    """The best line, whatever the sign of its slope."""
    if not varies(predicted):
        return fit_constant(observed, weights)
    # Standardised, because a readout may be of any size, and tiny ones would lose their digits.
    centre, scale = predicted.mean(), predicted.std()
    design = np.column_stack([np.ones(len(observed)), (predicted - centre) / scale])
    fit = WLS(observed, design, weights=weights).fit()
    slope = float(fit.params[1] / scale)
    return Line(float(fit.params[0] - slope * centre), slope, _aic(fit))


def fit_link(link: Link, predicted: Array, observed: Array, weights: Array) -> Line:
    """The link that scores a model. A falling line explains nothing: it gives the constant."""
    if link == "offset":
        shift = fit_constant(observed - predicted, weights)
        return Line(shift.intercept, 1.0, shift.aic)
    line = fit_line(predicted, observed, weights)
    return line if line.slope > 0 else fit_constant(observed, weights)


def _aic(fit: Any) -> float:
    with np.errstate(divide="ignore"):  # A perfect fit has an AIC of −∞.
        return float(fit.aic)
