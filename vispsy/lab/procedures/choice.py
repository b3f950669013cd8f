"""The observer chooses between two stimuli side by side, to find where they look equal."""

from collections.abc import Sequence
from typing import Any, ClassVar

from vispsy.lab.keys import Keys, spoken
from vispsy.lab.plan import stream
from vispsy.lab.procedures.forced_choice import ForcedChoice
from vispsy.lab.procedures.procedure import PROCEDURES
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.lab.simulated import SimulatedObserver
from vispsy.lab.trials import Trial

SIDES: Keys = {"left": ["left"], "right": ["right"]}


@PROCEDURES.register("choice")
class Choice(ForcedChoice):
    task: ClassVar[dict[str, Any]] = {"task": "tracking"}
    fixation_mark = "cross"

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        if not all(each.comparison for each in protocol.conditions()):
            raise ValueError("a choice needs a [comparison], and a judgement of two targets")
        if protocol.feedback and protocol.variable.scale != "added":
            raise ValueError(
                'feedback: a choice has a right answer only with variable.scale = "added", where '
                "the two are equal at 0"
            )
        super().check(protocol)

    @classmethod
    def keys(cls, protocol: Protocol) -> Keys:
        return SIDES

    def how(self) -> str:
        return how_to_choose_a_side(self.protocol)

    def easy_value(self, scene: Scene) -> float:
        return float(scene.grid[0 if stream(scene.seed, "start").integers(2) else -1])

    def model_outcome(self, model: SimulatedObserver, scene: Scene, values: Sequence[float]) -> int:
        return int(values[0] > model.noisy_setting(scene)[0])

    def is_right(self, trial: Trial) -> bool | None:
        # Unasked, there is none: it would teach observers to answer against an illusion.
        if not (self.protocol.feedback and trial.values[0]):
            return None
        return trial.outcome == (trial.values[0] > 0)


def how_to_choose_a_side(protocol: Protocol) -> str:
    left, right = (spoken(protocol.key_map[side]) for side in SIDES)
    return f"Press {left} for the left, and {right} for the right."
