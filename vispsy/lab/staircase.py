"""QUEST+ (Watson 2017), from the questplus package."""

import numpy as np
from scipy import special

from vispsy.data.protocol import Protocol

_LAPSE = 0.02
# Each is equally likely at first. They crowd where people's lie, and reach down to the models'.
_SLOPES = np.array([0.8, 1.3, 1.7, 2.2, 2.8, 3.4, 4.2])
# Thresholds are given at d′ = 1, as the models' are: 76% correct between two intervals.
_AT_THRESHOLD = special.ndtr(2**-0.5)


class Staircase:
    """Its state is its history, so the saved trials bring it back exactly."""

    def __init__(self, protocol: Protocol) -> None:
        from questplus import QuestPlus

        variable, grid = protocol.variable, protocol.variable.grid
        if protocol.procedure == "choice":
            # Finer than the values shown, or the posterior would settle on one of them.
            means = np.linspace(grid[0], grid[-1], 3 * variable.steps + 1)
            spreads = np.geomspace(variable.step / 2, np.ptp(grid) / 3, 7)
            function, scale = "norm_cdf", "linear"
            domain = {"mean": means, "sd": spreads, "lower_asymptote": _LAPSE}
            self._points = means[:, None] + 0 * spreads
        else:
            function, scale = "weibull", "dB"
            domain = {"threshold": grid, "slope": _SLOPES, "lower_asymptote": 0.5}
            share = (_AT_THRESHOLD - 0.5) / (0.5 - _LAPSE)
            self._points = grid[:, None] + 20 / _SLOPES * np.log10(-np.log(1 - share))
        self._quest = QuestPlus(
            stim_domain={"intensity": grid},
            param_domain=domain | {"lapse_rate": _LAPSE},
            outcome_domain={"outcome": [1, 0]},  # The first is the one that grows more likely.
            func=function,
            stim_scale=scale,
        )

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
