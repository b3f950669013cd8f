"""QUEST+ (Watson 2017), from the questplus package."""

from typing import Any

import numpy as np

from vispsy._shared.arrays import Array

LAPSE = 0.02


class Staircase:
    """Its state is its history, so the saved trials bring it back exactly.

    `function`, `scale` and `domain` are questplus's. `points` holds the threshold at each
    combination of the domain's first two parameters.
    """

    def __init__(
        self, grid: Array, function: str, scale: str, domain: dict[str, Any], points: Array
    ) -> None:
        from questplus import QuestPlus

        self._points = points
        self._quest = QuestPlus(
            stim_domain={"intensity": grid},
            param_domain=domain | {"lapse_rate": LAPSE},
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
