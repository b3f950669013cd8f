"""What procedures share in which the observer looks, and gives one of a few answers."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from vispsy.lab.observer import Observer, Question
from vispsy.lab.plan import Planned
from vispsy.lab.procedures.procedure import Procedure, described
from vispsy.lab.scene import Scene
from vispsy.lab.simulated import SimulatedObserver
from vispsy.lab.trials import LATE


class Asking(Procedure):
    """Its answers are the actions of `keys`, in order."""

    def model_outcome(self, model: SimulatedObserver, scene: Scene, values: Sequence[float]) -> int:
        """The outcome of a trial that a model sits."""
        raise NotImplementedError

    def outcome(self, scene: Scene, answer: int) -> int:
        """1 if the comparison, or the test, was chosen."""
        return int(answer != scene.swap)

    def caption(self, planned: Planned) -> str:
        """What stands under the frame while the answer is awaited."""
        return "" if planned.block else self.how()

    def sit(self, planned: Planned, scene: Scene, observer: Observer) -> dict[str, Any]:
        return self.ask(planned, scene, observer, planned.values)

    def ask(
        self, planned: Planned, scene: Scene, observer: Observer, values: Sequence[float]
    ) -> dict[str, Any]:
        frames, answers = self.frames(scene, values), list(self.keys(self.protocol))
        outcomes = [self.outcome(scene, each) for each in range(len(answers))]
        question = Question(
            scene,
            frames if scene.swap else frames[::-1],
            answers,
            self.caption(planned),
            lambda model: outcomes.index(self.model_outcome(model, scene, values)),
        )
        answer, timing = observer.choose(question)
        return {
            **described(*frames),
            **asdict(timing),
            "value": list(values) if len(values) > 1 else values[0],
            "response": LATE if answer is None else answers[answer],
            "outcome": None if answer is None else outcomes[answer],
        }
