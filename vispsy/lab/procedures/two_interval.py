"""The observer says which of two intervals held the test, and QUEST+ finds the threshold."""

from typing import Any, ClassVar

import numpy as np
from scipy import special

from vispsy.lab.procedures.forced_choice import ForcedChoice
from vispsy.lab.procedures.procedure import PROCEDURES
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.lab.staircase import LAPSE, Staircase
from vispsy.lab.trials import Trial

# Each is equally likely at first. They crowd where people's lie, and reach down to the models'.
_SLOPES = np.array([0.8, 1.3, 1.7, 2.2, 2.8, 3.4, 4.2])
# Thresholds are given at d′ = 1, as the models' are: 76% correct between two intervals.
_AT_THRESHOLD = special.ndtr(2**-0.5)


@PROCEDURES.register("two-interval")
class TwoInterval(ForcedChoice):
    task: ClassVar[dict[str, Any]] = {
        "task": "tracking",
        "psychometric": {"guess": 0.5, "sigmoid": "gumbel", "criterion": 0.76},
    }
    shows_reference = True
    keys = "Press 1 for the first, or 2 for the second."
    responses, answer_keys = ("first", "second"), ("1", "2")

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        if protocol.variable.scale != "dB" or protocol.duration is None:
            raise ValueError('a two-interval protocol needs a duration, and variable.scale = "dB"')
        super().check(protocol)

    def staircase(self) -> Staircase:
        grid = self.protocol.variable.grid
        domain = {"threshold": grid, "slope": _SLOPES, "lower_asymptote": 0.5}
        share = (_AT_THRESHOLD - 0.5) / (0.5 - LAPSE)
        points = grid[:, None] + 20 / _SLOPES * np.log10(-np.log(1 - share))
        return Staircase(grid, "weibull", "dB", domain, points)

    def easy_value(self, scene: Scene) -> float:
        return float(scene.grid[-1])

    def feedback(self, trial: Trial) -> str:
        return ("Right" if trial.outcome else "Wrong") if trial.practice else ""
