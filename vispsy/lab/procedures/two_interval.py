"""The observer says which of two intervals held the test, to find its threshold."""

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
from vispsy.stimulus import Stimulus


@PROCEDURES.register("two-interval")
class TwoInterval(ForcedChoice):
    task: ClassVar[dict[str, Any]] = {
        "task": "tracking",
        "psychometric": {"guess": 0.5, "sigmoid": "gumbel", "criterion": 0.76},
    }
    shows_reference = True

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        if protocol.variable.scale != "dB" or protocol.duration is None:
            raise ValueError('a two-interval protocol needs a duration, and variable.scale = "dB"')
        super().check(protocol)

    @classmethod
    def keys(cls, protocol: Protocol) -> Keys:
        return {"first": ["1", "left"], "second": ["2", "right"]}

    @classmethod
    def frames(cls, scene: Scene, values: Sequence[float]) -> list[Stimulus]:
        return [scene.draw(values), scene.reference()]

    def how(self) -> str:
        first, second = (spoken(self.protocol.key_map[each]) for each in ("first", "second"))
        return f"For the first, press {first}.\nFor the second, press {second}."

    def easy_value(self, scene: Scene) -> float:
        return float(scene.grid[-1])

    def model_outcome(self, model: SimulatedObserver, scene: Scene, values: Sequence[float]) -> int:
        return int(stream(scene.seed, "observer").random() < model.chance(scene, values[0]))

    def is_right(self, trial: Trial) -> bool:
        return bool(trial.outcome)
