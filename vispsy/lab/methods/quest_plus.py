"""QUEST+ (Watson 2017), from the questplus package."""

from typing import Any

import numpy as np
from scipy import special

from vispsy._shared.arrays import Array
from vispsy.lab.methods.method import METHODS, Method
from vispsy.lab.protocol import Protocol

_LAPSE = 0.02
# Each is equally likely at first. They crowd where people's lie, and reach down to the models'.
_SLOPES = np.array([0.8, 1.3, 1.7, 2.2, 2.8, 3.4, 4.2])
# Thresholds are given at d′ = 1, as the models' are: 76% correct between two intervals.
_AT_THRESHOLD = special.ndtr(2**-0.5)

Assumed = tuple[str, str, dict[str, Any], Array]
"""questplus's function, scale and domain, and the result at each pair of its first parameters."""


@METHODS.register("quest+")
class QuestPlus(Method):
    def __init__(self, protocol: Protocol) -> None:
        import questplus

        grid = protocol.variable.grid
        assumed = _detection if protocol.kind.shows_reference else _equality
        function, scale, domain, self._points = assumed(grid)
        self._quest = questplus.QuestPlus(
            stim_domain={"intensity": grid},
            param_domain=domain | {"lapse_rate": _LAPSE},
            outcome_domain={"outcome": [1, 0]},  # The first is the one that grows more likely.
            func=function,
            stim_scale=scale,
        )

    @classmethod
    def describe(cls, protocol: Protocol) -> str:
        return "An observer's result is the posterior mean of QUEST+."

    def next_value(self) -> float:
        with np.errstate(invalid="ignore"):
            return float(self._quest.next_stim["intensity"])

    def update(self, value: float, outcome: int) -> None:
        self._quest.update(stim={"intensity": value}, outcome={"outcome": outcome})

    def estimate(self) -> tuple[float, float]:
        """The posterior mean and deviation of the threshold, or of the point of equality."""
        posterior = self._quest.posterior.transpose(*self._quest.param_domain).to_numpy()
        weights = posterior.reshape(self._points.shape)
        mean = np.average(self._points, weights=weights)
        deviation = np.sqrt(np.average((self._points - mean) ** 2, weights=weights))
        return round(float(mean), 6), round(float(deviation), 6)


def _equality(grid: Array) -> Assumed:
    # Finer than the values shown, or the posterior would settle on one of them.
    means = np.linspace(grid[0], grid[-1], 3 * len(grid) - 2)
    spreads = np.geomspace(round(grid[1] - grid[0], 10) / 2, np.ptp(grid) / 3, 7)
    domain = {"mean": means, "sd": spreads, "lower_asymptote": _LAPSE}
    return "norm_cdf", "linear", domain, means[:, None] + 0 * spreads


def _detection(grid: Array) -> Assumed:
    domain = {"threshold": grid, "slope": _SLOPES, "lower_asymptote": 0.5}
    share = (_AT_THRESHOLD - 0.5) / (0.5 - _LAPSE)
    return "weibull", "dB", domain, grid[:, None] + 20 / _SLOPES * np.log10(-np.log(1 - share))
