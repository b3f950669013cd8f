"""What procedures with two answers share: a staircase for each condition."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any, ClassVar

from vispsy.lab.observer import Observer
from vispsy.lab.plan import Planned
from vispsy.lab.procedures.procedure import Procedure, described
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.lab.staircase import Staircase
from vispsy.lab.trials import Trial


class ForcedChoice(Procedure):
    most_steps = 200
    responses: ClassVar[tuple[str, str]]

    def __init__(self, protocol: Protocol) -> None:
        super().__init__(protocol)
        self._staircases: dict[int, Staircase] = defaultdict(self.staircase)

    def staircase(self) -> Staircase:
        raise NotImplementedError

    def easy_value(self, scene: Scene) -> float:
        """For practice."""
        raise NotImplementedError

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        if protocol.pointer:
            raise ValueError("pointer: only an adjustment has one. Remove the key")

    def recall(self, trial: Trial) -> None:
        if trial.outcome is not None and not trial.practice:
            self._staircases[trial.condition].update(trial.values[0], trial.outcome)

    def sit(self, planned: Planned, scene: Scene, observer: Observer) -> dict[str, Any]:
        if not planned.block:
            return self._choose(scene, observer, self.easy_value(scene))
        staircase = self._staircases[planned.condition]
        fields = self._choose(scene, observer, staircase.next_value())
        staircase.update(fields["value"], fields["outcome"])
        fields["estimate"], fields["estimate_sd"] = staircase.estimate()
        return fields

    def _choose(self, scene: Scene, observer: Observer, value: float) -> dict[str, Any]:
        frame = scene.draw([value])
        frames, fields = [frame], described(frame)
        if self.shows_reference:
            reference = scene.reference()
            frames.insert(int(scene.swap), reference)
            fields["reference_parameters"] = reference.parameters
            fields["reference_checksum"] = reference.checksum
        answer, timing = observer.choose(scene, value, frames)
        chosen = {"response": self.responses[answer], "outcome": int(answer != scene.swap)}
        return fields | asdict(timing) | {"value": value} | chosen
