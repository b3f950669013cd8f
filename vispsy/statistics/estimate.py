"""`Estimate`: a figure with its noise, so that differences and ratios have intervals too."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from vispsy.stimulus import Array

LEVEL = 0.05


def critical_t(freedom: float | Array, tries: int = 1) -> Array:
    """For 95% intervals that hold for all of so many `tries` at once (Bonferroni)."""
    return stdtrit(np.minimum(freedom, 1e6), 1 - LEVEL / 2 / tries)


def satterthwaite(variances: Array, freedom: Array) -> float:
    """The degrees of freedom of a sum of independent variances."""
    shares = variances / (variances.sum() or 1)
    doubt = float(np.sum(shares**2 / freedom))
    return 1 / doubt if doubt else math.inf


@dataclass(frozen=True, eq=False)
class Estimate:
    """Two estimates from the same data have matching `influence`, and so can be combined.

    Attributes:
        influence: how far each independent source of noise moves the value. The squares sum to
            its variance.
        freedom: the degrees of freedom of that sum, or else of each of its terms.
    """

    value: float
    influence: Array
    freedom: float | Array

    @classmethod
    def of_sample(cls, values: Array) -> "Estimate":
        """The mean, as of a jackknife's pseudo-values."""
        count, mean = len(values), float(values.mean())
        return cls(mean, (values - mean) / math.sqrt(count * (count - 1)), count - 1)

    @property
    def variance(self) -> float:
        return float(self.influence @ self.influence)

    @property
    def degrees(self) -> float:
        if isinstance(self.freedom, np.ndarray):
            return satterthwaite(self.influence**2, self.freedom)
        return self.freedom

    def less(self, other: "Estimate", times: float = 1) -> "Estimate":
        influence = self.influence - times * other.influence
        return Estimate(self.value - times * other.value, influence, self.freedom)

    def interval(self, tries: int = 1) -> tuple[float, float]:
        reach = float(critical_t(self.degrees, tries)) * math.sqrt(self.variance)
        return self.value - reach, self.value + reach

    def over(self, other: "Estimate") -> tuple[float, float, float]:
        """The ratio, and the ratios about it that a t test does not reject (Fieller 1954)."""
        ratio = self.value / other.value
        rest = self.less(other, ratio)
        t2 = float(critical_t(rest.degrees)) ** 2
        if not rest.variance:
            return ratio, ratio, ratio
        # In the step d from the ratio: (d b)² = t² var(rest − d b).
        shared = float(rest.influence @ other.influence)
        roots = np.roots(
            [other.value**2 - t2 * other.variance, 2 * t2 * shared, -t2 * rest.variance]
        )
        steps = roots[np.isreal(roots)].real
        low, high = steps[steps <= 0].max(initial=-np.inf), steps[steps >= 0].min(initial=np.inf)
        return ratio, float(ratio + low), float(ratio + high)
