"""The observer chooses between two stimuli side by side, and QUEST+ finds where they are equal."""

from typing import Any, ClassVar

import numpy as np

from vispsy.lab.plan import stream
from vispsy.lab.procedures.forced_choice import ForcedChoice
from vispsy.lab.procedures.procedure import PROCEDURES
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.lab.staircase import LAPSE, Staircase


@PROCEDURES.register("choice")
class Choice(ForcedChoice):
    task: ClassVar[dict[str, Any]] = {"task": "tracking"}
    keys = "Answer with the Left or the Right arrow."
    responses = answer_keys = ("left", "right")

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        if not all(each.comparison for each in protocol.conditions()):
            raise ValueError("a choice needs a [comparison], and a judgement of two targets")
        super().check(protocol)

    def staircase(self) -> Staircase:
        variable, grid = self.protocol.variable, self.protocol.variable.grid
        # Finer than the values shown, or the posterior would settle on one of them.
        means = np.linspace(grid[0], grid[-1], 3 * variable.steps + 1)
        spreads = np.geomspace(variable.step / 2, np.ptp(grid) / 3, 7)
        domain = {"mean": means, "sd": spreads, "lower_asymptote": LAPSE}
        return Staircase(grid, "norm_cdf", "linear", domain, means[:, None] + 0 * spreads)

    def easy_value(self, scene: Scene) -> float:
        return float(scene.grid[0 if stream(scene.seed, "start").integers(2) else -1])
