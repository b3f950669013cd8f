"""The link from a model's readout to the observers' scale, fitted with statsmodels."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.special import ndtr, ndtri
from statsmodels.regression.linear_model import WLS

from vispsy._shared.arrays import Array
from vispsy.statistics.observers import varies

Link = Literal["line", "offset", "probit"]
"""From prediction to data: a straight line; a shift alone, where both are in one unit; or a
cumulative normal, where the data are proportions and each `weight` is a number of trials."""


@dataclass(frozen=True)
class Line:
    intercept: float
    slope: float
    aic: float
    probit: bool = False

    def __call__(self, predicted: Array) -> Array:
        line = self.intercept + self.slope * predicted
        return ndtr(line) if self.probit else line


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


def fit_probit(predicted: Array, observed: Array, trials: Array) -> Line:
    """The most likely cumulative normal. A readout that does not vary gives the constant."""
    from statsmodels.genmod.families import Binomial, links
    from statsmodels.genmod.generalized_linear_model import GLM

    # Half a trial of doubt, shared out, keeps the slope finite under perfect separation.
    doubt = 0.25 / len(observed)
    shares, counts = (observed * trials + doubt) / (trials + 2 * doubt), trials + 2 * doubt
    family = Binomial(links.Probit())
    if not varies(predicted):
        mean = np.average(shares, weights=counts)
        deviance = family.deviance(shares, np.full(len(shares), mean), counts)
        return Line(float(ndtri(mean)), 0.0, float(deviance) + 2, probit=True)
    centre, scale = predicted.mean(), predicted.std()
    design = np.column_stack([np.ones(len(observed)), (predicted - centre) / scale])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Perfect separation")  # Said of any exact fit.
        fit = GLM(shares, design, family, var_weights=counts).fit()
    slope = float(fit.params[1] / scale)
    return Line(float(fit.params[0] - slope * centre), slope, float(fit.deviance) + 4, probit=True)


def fit_baseline(link: Link, observed: Array, weights: Array) -> Line:
    """The constant that a model has to beat, with an AIC comparable to its link's."""
    if link == "probit":
        return fit_probit(np.zeros(len(observed)), observed, weights)
    return fit_constant(observed, weights)


def fit_link(link: Link, predicted: Array, observed: Array, weights: Array) -> Line:
    """The link that scores a model. A falling line explains nothing: it gives the constant."""
    if link == "offset":
        shift = fit_constant(observed - predicted, weights)
        return Line(shift.intercept, 1.0, shift.aic)
    line = (fit_probit if link == "probit" else fit_line)(predicted, observed, weights)
    return line if line.slope > 0 else fit_baseline(link, observed, weights)


def _aic(fit: Any) -> float:
    with np.errstate(divide="ignore"):  # A perfect fit has an AIC of −∞.
        return float(fit.aic)
