"""The link from a model's readout to the observers' scale, fitted with statsmodels.

A link must not be able to absorb the effect under test, so each task takes the one with the
fewest free values that its units allow.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from scipy.special import ndtr, ndtri
from statsmodels.regression.linear_model import WLS

from vispsy.statistics import jackknife
from vispsy.statistics.observers import varies
from vispsy.stimulus import Array

Format = Callable[[float], str]


@dataclass(frozen=True)
class Link:
    """Call it with readouts for their values on the observers' scale. `fit` gives a fitted one.

    Attributes:
        name, method: its word in a recipe, and its sentence in a report.
        in_same_unit: whether readouts are in the observers' unit already.
        no_effect: what it makes of a readout of 0, if that is fixed.
        is_for_shares: whether the data are shares of choices, and each weight a number of trials.
        statistic: what decides the rank. A free line leaves only the shape to the model.
    """

    name: ClassVar[str]
    method: ClassVar[str]
    free_values: ClassVar[int] = 1
    in_same_unit: ClassVar[bool] = False
    no_effect: ClassVar[float | None] = None
    is_for_shares: ClassVar[bool] = False
    statistic: ClassVar[Literal["r", "rmse"]] = "rmse"

    intercept: float = math.nan
    slope: float = math.nan

    def __call__(self, predicted: Array) -> Array:
        """NaN where the readout is not finite."""
        return self.intercept + self.slope * np.where(np.isfinite(predicted), predicted, np.nan)

    def fit(self, predicted: Array, observed: Array, weights: Array) -> "Link":
        """A falling link explains nothing, and is given no slope."""
        raise NotImplementedError

    def describe(self, number: Format) -> str:
        """As a formula in the readout, x."""
        raise NotImplementedError

    def constant(self, observed: Array, weights: Array) -> "Link":
        """The best prediction that ignores the readout."""
        return Line(float(np.average(observed, weights=weights)), 0.0)

    def loss(self, predicted: Array, observed: Array, weights: Array) -> float:
        """What `fit` minimises."""
        return float(weights @ np.square(observed - self(predicted)))

    def aic(self, predicted: Array, observed: Array, weights: Array) -> float:
        """Less a term that a link shares with its constant. A perfect fit has −∞."""
        loss = self.loss(predicted, observed, weights)
        free = self.free_values if self.slope else 1  # A constant has one.
        return len(observed) * math.log(loss) + 2 * free if loss else -math.inf

    def compared(self, predicted: Array) -> Array:
        """The readout as r takes it: centred, and 0 if it does not vary."""
        finite = np.isfinite(predicted)
        centred = predicted - predicted[finite].mean() if varies(predicted[finite]) else 0
        return np.where(finite, centred, np.nan)

    def between_observers(self) -> "Link":
        """The link from one observer's results to the others'."""
        return self

    def held_out(self, predicted: Array | None, observed: Array, weights: Array) -> Array:
        """Each condition through a link that is fitted without it. None stands for the constant."""
        result = np.empty(len(observed))
        for kept in jackknife.kept(len(observed)):
            data = observed[kept], weights[kept]
            if predicted is None:
                result[~kept] = self.constant(*data)(np.zeros(1))
            else:
                result[~kept] = self.fit(predicted[kept], *data)(predicted[~kept])
        return result

    def _shift(self) -> str:
        return f"{'−' if self.intercept < 0 else '+'} {abs(self.intercept):.3g}"


class Identity(Link):
    name = "none"
    method = "Predictions are in the data's own unit, and are scored as they stand."
    in_same_unit, free_values = True, 0

    def fit(self, predicted: Array, observed: Array, weights: Array) -> Link:
        return Identity(0.0, 1.0)

    def describe(self, number: Format) -> str:
        return "–"


class Offset(Link):
    name = "offset"
    method = "Each model's link is one fitted offset, added to its predictions."
    in_same_unit = True

    def fit(self, predicted: Array, observed: Array, weights: Array) -> Link:
        return Offset(float(np.average(observed - predicted, weights=weights)), 1.0)

    def describe(self, number: Format) -> str:
        return f"x {self._shift()}"


class Proportional(Link):
    name = "proportional"
    method = "Each model's link is one fitted factor, so that no effect stays no effect."
    no_effect = 0.0

    def fit(self, predicted: Array, observed: Array, weights: Array) -> Link:
        scale = np.abs(predicted).max()
        slope = WLS(observed, predicted / scale, weights).fit().params[0] / scale if scale else 0
        return Proportional(0.0, max(float(slope), 0.0))

    def describe(self, number: Format) -> str:
        return f"{number(self.slope)} x"


class Line(Link):
    name = "line"
    method = "Each model's link is a fitted straight line."
    free_values, statistic = 2, "r"

    def fit(self, predicted: Array, observed: Array, weights: Array) -> Link:
        line = self.regression(predicted, observed, weights)
        return line if line.slope > 0 else self.constant(observed, weights)

    def regression(self, predicted: Array, observed: Array, weights: Array) -> Link:
        """The best line, whatever the sign of its slope."""
        if not varies(predicted):
            return self.constant(observed, weights)
        # Standardised, because a readout may be of any size, and tiny ones would lose their digits.
        centre, scale = predicted.mean(), predicted.std()
        design = np.column_stack([np.ones(len(observed)), (predicted - centre) / scale])
        level, rise = WLS(observed, design, weights=weights).fit().params
        return Line(float(level - rise / scale * centre), float(rise / scale))

    def describe(self, number: Format) -> str:
        return f"{number(self.slope)} x {self._shift()}"


class Probit(Link):
    name = "probit"
    method = "Each model's link is a cumulative normal, Φ, of its readout times a fitted factor."
    no_effect = 0.5
    is_for_shares = True

    def __call__(self, predicted: Array) -> Array:
        return ndtr(super().__call__(predicted))

    def fit(self, predicted: Array, observed: Array, weights: Array) -> Link:
        from statsmodels.genmod.families import Binomial, links
        from statsmodels.genmod.generalized_linear_model import GLM

        if not (scale := np.abs(predicted).max()):
            return Probit(0.0, 0.0)
        shares, trials = _with_doubt(observed, weights)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Perfect separation")  # Said of any exact fit.
            fit = GLM(shares, predicted / scale, Binomial(links.Probit()), var_weights=trials).fit()
        return Probit(0.0, max(float(fit.params[0] / scale), 0.0))

    def describe(self, number: Format) -> str:
        return f"Φ({number(self.slope)} x)"

    def constant(self, observed: Array, weights: Array) -> Link:
        shares, trials = _with_doubt(observed, weights)
        return Probit(float(ndtri(np.average(shares, weights=trials))), 0.0)

    def loss(self, predicted: Array, observed: Array, weights: Array) -> float:
        """The binomial deviance."""
        shares, trials = _with_doubt(observed, weights)
        p = np.clip(self(predicted), 1e-15, 1 - 1e-15)
        terms = shares * np.log(shares / p) + (1 - shares) * np.log((1 - shares) / (1 - p))
        return float(2 * trials @ terms)

    def aic(self, predicted: Array, observed: Array, weights: Array) -> float:
        return self.loss(predicted, observed, weights) + 2 * self.free_values

    def compared(self, predicted: Array) -> Array:
        """Through the link, since shares saturate."""
        linked = self(predicted)
        return super().compared(linked if varies(linked[np.isfinite(predicted)]) else predicted)

    def between_observers(self) -> Link:
        """An observer's shares are shares already."""
        return Identity()


LINKS = {each.name: each() for each in (Identity, Offset, Proportional, Line, Probit)}


def _with_doubt(observed: Array, trials: Array) -> tuple[Array, Array]:
    """Half a trial of doubt, shared out, keeps the slope finite under perfect separation."""
    doubt = 0.25 / len(observed)
    return (observed * trials + doubt) / (trials + 2 * doubt), trials + 2 * doubt
