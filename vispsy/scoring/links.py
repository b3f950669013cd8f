"""The link from a model's readout to the observers' scale, and the loss that it is fitted by.

A link must not be able to absorb the effect under test, so each task takes the one with the
fewest free values that its units allow. Links are fitted again in every round of a jackknife, so
they are solved directly; the tests hold them to statsmodels' fits.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np
from scipy.optimize import brentq, nnls
from scipy.special import erfcx, ndtr, ndtri, rel_entr

from vispsy.statistics import jackknife
from vispsy.statistics.observers import FEWEST_CONDITIONS, varies
from vispsy.stimulus import Array

Format = Callable[[float], str]
SUREST = 1 - 1e-15
"""No share is predicted nearer to 0 or 1, where one answer would have no likelihood."""


@dataclass(frozen=True)
class Link:
    """Call it with readouts for their values on the observers' scale. `fit` gives a fitted one.

    Attributes:
        name, method: its word in a recipe, and its sentence in a report.
        fewest_conditions: with fewer, it could pass through them all.
        in_same_unit: whether readouts are in the observers' unit already.
        no_effect: what it makes of a readout of 0, if that is fixed.
        is_for_shares: whether the data are shares of choices, and each weight a number of trials.
        statistic: the plain figure that describes a fit. A free line leaves only the shape.
    """

    name: ClassVar[str]
    method: ClassVar[str]
    loss_name: ClassVar[str] = "mean squared error"
    free_values: ClassVar[int] = 1
    fewest_conditions: ClassVar[int] = FEWEST_CONDITIONS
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

    def tangents(self, predicted: Array) -> list[Array]:
        """How each of its fitted values moves the predictions."""
        raise NotImplementedError

    def describe(self, number: Format) -> str:
        """As a formula in the readout, x."""
        raise NotImplementedError

    def constant(self, observed: Array, weights: Array) -> "Link":
        """The best prediction that ignores the readout."""
        return Line(_mean(observed, weights), 0.0)

    def losses(self, linked: Array, observed: Array) -> Array:
        """Each condition's. Their weighted mean is what links, ranks and fits all minimise."""
        return np.square(observed - linked)

    def precision(self, linked: Array) -> Array:
        """Half the curvature of each loss."""
        return np.ones(len(linked))

    def aic(self, loss: float, weights: Array, free: int) -> float:
        """Less a term that all predictions share. A perfect fit has −∞."""
        return np.count_nonzero(weights) * math.log(loss) + 2 * free if loss else -math.inf

    def compared(self, predicted: Array) -> Array:
        """The readout as r takes it: centred, and 0 if it does not vary."""
        finite = np.isfinite(predicted)
        centred = predicted - predicted[finite].mean() if varies(predicted[finite]) else 0
        return np.where(finite, centred, np.nan)

    def between_observers(self) -> "Link":
        """The link from one observer's results to the others'."""
        return self

    def for_signed(self) -> "Link":
        """The link for a difference, whose sign is only a matter of naming."""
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

    def tangents(self, predicted: Array) -> list[Array]:
        return []

    def describe(self, number: Format) -> str:
        return "–"


class Offset(Link):
    name = "offset"
    method = "Each model's link is one fitted offset, added to its predictions."
    in_same_unit = True

    def fit(self, predicted: Array, observed: Array, weights: Array) -> Link:
        return Offset(_mean(observed - predicted, weights), 1.0)

    def tangents(self, predicted: Array) -> list[Array]:
        return [np.ones(len(predicted))]

    def describe(self, number: Format) -> str:
        return f"x {self._shift()}"


class Proportional(Link):
    name = "proportional"
    method = "Each model's link is one fitted factor, so that no effect stays no effect."
    no_effect = 0.0

    def fit(self, predicted: Array, observed: Array, weights: Array) -> Link:
        return Proportional(0.0, max(_factor(predicted, observed, weights), 0.0))

    def tangents(self, predicted: Array) -> list[Array]:
        return [self(predicted)] if self.slope else []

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
        centre, level = _mean(predicted, weights), _mean(observed, weights)
        slope = _factor(predicted - centre, observed - level, weights)
        return Line(level - slope * centre, slope)

    def tangents(self, predicted: Array) -> list[Array]:
        return [np.ones(len(predicted)), *([self(predicted)] if self.slope else [])]

    def describe(self, number: Format) -> str:
        return f"{number(self.slope)} x {self._shift()}"


@dataclass(frozen=True)
class Monotone(Link):
    """A quadratic spline whose `slopes` at the least, median and greatest readout are not negative.

    `slope` is their mean. An odd one passes through 0, and treats the two signs alike.
    """

    name = "monotone"
    method = "Each model's link is a fitted smooth curve that never falls."
    free_values, fewest_conditions, statistic = 4, 6, "r"

    is_odd: bool = False
    knots: tuple[float, ...] = (0.0, 1.0)
    slopes: tuple[float, ...] = (math.nan, math.nan)

    def __call__(self, predicted: Array) -> Array:
        return self.intercept + np.array(self.slopes) @ self._basis(predicted)

    def fit(self, predicted: Array, observed: Array, weights: Array) -> Link:
        sizes = np.abs(predicted) if self.is_odd else predicted
        knots = np.array([0 if self.is_odd else sizes.min(), np.median(sizes), sizes.max()])
        level = 0.0 if self.is_odd else _mean(observed, weights)
        if not varies(knots):
            return Monotone(level, 0.0, self.is_odd, slopes=(0.0, 0.0))
        curve = replace(self, knots=tuple(np.unique(knots).tolist()))
        basis, root = curve._basis(predicted) / np.ptp(knots), np.sqrt(weights)
        centre = np.zeros(len(basis)) if self.is_odd else basis @ weights / weights.sum()
        rises = nnls(((basis - centre[:, None]) * root).T, (observed - level) * root)[0]
        slopes = rises / np.ptp(knots)
        intercept = float(level - rises @ centre)
        return replace(curve, intercept=intercept, slope=slopes.mean(), slopes=tuple(slopes))

    def tangents(self, predicted: Array) -> list[Array]:
        pieces = zip(self.slopes, self._basis(predicted), strict=True)
        level = [] if self.is_odd else [np.ones(len(predicted))]
        return [*level, *(slope * piece for slope, piece in pieces if slope)]

    def describe(self, number: Format) -> str:
        return "a rising curve" if self.slope else "flat"

    def compared(self, predicted: Array) -> Array:
        return super().compared(self(predicted) if self.slope > 0 else predicted)

    def for_signed(self) -> Link:
        return replace(self, is_odd=True)

    def _basis(self, predicted: Array) -> Array:
        """For each knot, the integral of a slope that is 1 there and falls to 0 at the next."""
        x, knots = np.where(np.isfinite(predicted), predicted, np.nan), np.array(self.knots)
        size = np.abs(x) if self.is_odd else x
        widths = np.diff(knots)[:, None]
        along = np.clip(size - knots[:-1, None], 0, widths)
        basis = np.zeros((len(knots), len(x)))
        basis[1:] += along**2 / widths / 2
        basis[:-1] += along - along**2 / widths / 2
        basis[0] += np.minimum(size - knots[0], 0)
        basis[-1] += np.maximum(size - knots[-1], 0)
        return basis * np.sign(x) if self.is_odd else basis


class Probit(Link):
    name = "probit"
    method = "Each model's link is a cumulative normal, Φ, of its readout times a fitted factor."
    loss_name = "deviance per trial"
    no_effect = 0.5
    is_for_shares = True

    def __call__(self, predicted: Array) -> Array:
        return ndtr(super().__call__(predicted))

    def fit(self, predicted: Array, observed: Array, weights: Array) -> Link:
        scale = float(np.abs(predicted).max()) or 1.0
        x, (shares, trials) = predicted / scale, _with_doubt(observed, weights)

        def rise(slope: float) -> float:
            """Of the log likelihood. 1 / erfcx is φ / Φ, but for a factor."""
            z = slope * x / math.sqrt(2)
            return float((trials * x) @ (shares / erfcx(-z) - (1 - shares) / erfcx(z)))

        if rise(0) <= 0:
            return Probit(0.0, 0.0)
        high = 4.0
        while rise(high) > 0:
            high *= 4
        return Probit(0.0, brentq(rise, 0, high, xtol=1e-11) / scale)

    def tangents(self, predicted: Array) -> list[Array]:
        z = super().__call__(predicted)
        return [z * np.exp(-(z**2) / 2)] if self.slope else []

    def describe(self, number: Format) -> str:
        return f"Φ({number(self.slope)} x)"

    def constant(self, observed: Array, weights: Array) -> Link:
        return Probit(float(ndtri(_mean(*_with_doubt(observed, weights)))), 0.0)

    def losses(self, linked: Array, observed: Array) -> Array:
        p = np.clip(linked, 1 - SUREST, SUREST)
        return np.maximum(2 * (rel_entr(observed, p) + rel_entr(1 - observed, 1 - p)), 0)

    def precision(self, linked: Array) -> Array:
        return 1 / np.maximum(linked * (1 - linked), 1 - SUREST)

    def aic(self, loss: float, weights: Array, free: int) -> float:
        return loss * weights.sum() + 2 * free

    def compared(self, predicted: Array) -> Array:
        """Through the link, since shares saturate."""
        linked = self(predicted)
        return super().compared(linked if varies(linked[np.isfinite(predicted)]) else predicted)

    def between_observers(self) -> Link:
        """An observer's shares are shares already."""
        return Identity()


LINKS = {each.name: each() for each in (Identity, Offset, Proportional, Line, Monotone, Probit)}


def _mean(values: Array, weights: Array) -> float:
    return float(values @ weights / weights.sum())


def _factor(predicted: Array, observed: Array, weights: Array) -> float:
    """Scaled first, because a readout may be of any size, and tiny ones would lose their digits."""
    if not (scale := np.abs(predicted).max()):
        return 0.0
    x = predicted / scale
    return float((weights * x) @ observed / ((weights * x) @ x) / scale)


def _with_doubt(observed: Array, trials: Array) -> tuple[Array, Array]:
    """Half a trial of doubt, shared out, keeps the slope finite under perfect separation."""
    doubt = 0.25 / len(observed)
    return (observed * trials + doubt) / (trials + 2 * doubt), trials + 2 * doubt
