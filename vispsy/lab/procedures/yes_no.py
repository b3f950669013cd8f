"""The observer says whether the test was there. It is on half of the trials."""

from collections.abc import Sequence
from typing import Any

from vispsy.lab.observers.observer import Observer
from vispsy.lab.observers.perception import Perception
from vispsy.lab.procedures.procedure import Asking, check_levels
from vispsy.lab.protocol.keys import Keys, spoken
from vispsy.lab.protocol.plan import Planned, stream
from vispsy.lab.protocol.protocol import PROCEDURES, Protocol
from vispsy.lab.protocol.scene import Scene
from vispsy.lab.protocol.trial import Trial
from vispsy.models.judgements.difference import d_prime
from vispsy.stimulus import Stimulus

_SIMULATED_CRITERION = 1.0
_PRESENT = "(present)"


@PROCEDURES.register("yes-no")
class YesNoDetection(Asking):
    """`swap` says that the test is there, so an outcome of 1 is a right answer."""

    tasks = ("yes-no",)
    options = ("method", "feedback")
    shows_reference = True

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        if protocol.method not in (None, "constant"):
            raise ValueError('method: d′ needs fixed levels, so yes-no takes only "constant"')
        if protocol.repeats % 2:
            raise ValueError("repeats: half of them have no test. Give an even number")
        check_levels(protocol, 1, 200)

    @classmethod
    def keys(cls, protocol: Protocol) -> Keys:
        return {"yes": ["right"], "no": ["left"]}

    @classmethod
    def frames(cls, scene: Scene, values: Sequence[float]) -> list[Stimulus]:
        return [scene.draw(values) if scene.swap else scene.blank()]

    def task_keys(self) -> dict[str, Any]:
        return {"present": _PRESENT}

    def observed(self, trial: Trial) -> list[dict[str, Any]]:
        answer = {_PRESENT: trial.swap, "response": int(trial.response == "yes")}
        return [row | answer for row in super().observed(trial)]

    def how(self) -> str:
        yes, no = (spoken(self.protocol.key_map[each]) for each in ("yes", "no"))
        return f"Press {no} for no, and {yes} for yes."

    def sit(self, planned: Planned, scene: Scene, observer: Observer) -> dict[str, Any]:
        easy = [float(scene.grid[-1])]
        return self.ask(planned, scene, observer, planned.values if planned.block else easy)

    def model_outcome(self, model: Perception, scene: Scene, values: Sequence[float]) -> int:
        signal = d_prime(model.chance(scene, values[0])) if scene.swap else 0
        says_yes = stream(scene.seed, "observer").normal(signal) > _SIMULATED_CRITERION
        return int(says_yes == scene.swap)

    def is_right(self, trial: Trial) -> bool:
        return bool(trial.outcome)
