"""The link from a model's readout to the observers' scale, fitted with statsmodels.

A link must not be able to absorb the effect under test, so each task takes the one with the
fewest free values that its units allow.
"""

import math
import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri
from statsmodels.regression.linear_model import WLS

from vispsy._shared.arrays import Array
from vispsy.statistics import jackknife
from vispsy.statistics.observers import varies

Link = Literal["none", "offset", "proportional", "line", "probit"]
"""From prediction to data: as it stands, or shifted, where both are in one unit; a line through
zero, for a signed difference; any line; or a cumulative normal through a half at zero, where the
data are shares and each `weight` is a number of trials."""
SAME_UNIT: tuple[Link, ...] = ("none", "offset")
THROUGH_ZERO: tuple[Link, ...] = ("proportional", "probit")


@dataclass(frozen=True)
class Line:
    intercept: float
    slope: float
    aic: float
    probit: bool = False

    def __call__(self, predicted: Array) -> Array:
        """NaN where the readout is not finite."""
        line = self.intercept + self.slope * np.where(np.isfinite(predicted), predicted, np.nan)
        return ndtr(line) if self.probit else line


def fit_link(link: Link, predicted: Array, observed: Array, weights: Array) -> Line:
    """The link that scores a model. A falling one explains nothing, and is given no slope."""
    if link == "none":
        return Line(0.0, 1.0, _aic(observed - predicted, weights, 0))
    if link == "offset":
        shift = fit_constant("line", observed - predicted, weights)
        return Line(shift.intercept, 1.0, shift.aic)
    if link == "line":
        line = fit_line(predicted, observed, weights)
        return line if line.slope > 0 else fit_constant(link, observed, weights)
    return (_fit_probit if link == "probit" else _fit_proportion)(predicted, observed, weights)


def fit_constant(link: Link, observed: Array, weights: Array) -> Line:
    """The constant that a model has to beat, with an AIC comparable to its link's."""
    if link == "probit":
        shares, counts = _with_doubt(observed, weights)
        mean = float(np.average(shares, weights=counts))
        return Line(float(ndtri(mean)), 0.0, _deviance(shares, mean, counts) + 2, probit=True)
    mean = float(np.average(observed, weights=weights))
    return Line(mean, 0.0, _aic(observed - mean, weights, 1))


def fit_line(predicted: Array, observed: Array, weights: Array) -> Line:
    """The best line, whatever the sign of its slope."""
    if not varies(predicted):
        return fit_constant("line", observed, weights)
    # Standardised, because a readout may be of any size, and tiny ones would lose their digits.
    centre, scale = predicted.mean(), predicted.std()
    design = np.column_stack([np.ones(len(observed)), (predicted - centre) / scale])
    fit = WLS(observed, design, weights=weights).fit()
    slope = float(fit.params[1] / scale)
    return Line(float(fit.params[0] - slope * centre), slope, _aic(fit.resid, weights, 2))


def held_out(link: Link, predicted: Array | None, observed: Array, weights: Array) -> Array:
    """Each condition through a link that is fitted without it. None stands for the constant."""
    result = np.empty(len(observed))
    for kept in jackknife.kept(len(observed)):
        data = observed[kept], weights[kept]
        if predicted is None:
            result[~kept] = fit_constant(link, *data)(np.zeros(1))
        else:
            result[~kept] = fit_link(link, predicted[kept], *data)(predicted[~kept])
    return result


def _fit_proportion(predicted: Array, observed: Array, weights: Array) -> Line:
    scale, slope = np.abs(predicted).max(), 0.0
    if scale:
        slope = max(float(WLS(observed, predicted / scale, weights).fit().params[0] / scale), 0)
    return Line(0.0, slope, _aic(observed - slope * predicted, weights, 1))


def _fit_probit(predicted: Array, observed: Array, trials: Array) -> Line:
    from statsmodels.genmod.families import Binomial, links
    from statsmodels.genmod.generalized_linear_model import GLM

    (shares, counts), scale, slope = _with_doubt(observed, trials), np.abs(predicted).max(), 0.0
    if scale:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Perfect separation")  # Said of any exact fit.
            fit = GLM(shares, predicted / scale, Binomial(links.Probit()), var_weights=counts).fit()
        slope = max(float(fit.params[0] / scale), 0)
    return Line(0.0, slope, _deviance(shares, ndtr(slope * predicted), counts) + 2, probit=True)


def _with_doubt(observed: Array, trials: Array) -> tuple[Array, Array]:
    """Half a trial of doubt, shared out, keeps the slope finite under perfect separation."""
    doubt = 0.25 / len(observed)
    return (observed * trials + doubt) / (trials + 2 * doubt), trials + 2 * doubt


def _deviance(shares: Array, chance: Array | float, counts: Array) -> float:
    chance = np.clip(chance, 1e-15, 1 - 1e-15)
    terms = shares * np.log(shares / chance) + (1 - shares) * np.log((1 - shares) / (1 - chance))
    return float(2 * counts @ terms)


def _aic(errors: Array, weights: Array, fitted: int) -> float:
    """Less a term that all links share. A perfect fit has −∞."""
    squares = float(weights @ np.square(errors))
    return len(errors) * math.log(squares) + 2 * fitted if squares else -math.inf
