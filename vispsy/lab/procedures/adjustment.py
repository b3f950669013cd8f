"""The observer moves the variable until satisfied."""

from dataclasses import asdict
from typing import Any, ClassVar

from vispsy.lab.observer import Dials, Observer
from vispsy.lab.plan import Planned
from vispsy.lab.procedures.procedure import PROCEDURES, Procedure, described
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene


@PROCEDURES.register("adjustment")
class Adjustment(Procedure):
    task: ClassVar[dict[str, Any]] = {"task": "setting"}
    most_steps = 100_000
    keys = "Up and Down change it; with Shift, ten times as fast. Return accepts."

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        if protocol.duration is not None:
            raise ValueError("duration: an adjustment is not timed. Remove the key")
        if protocol.pointer and not all(each.targets for each in protocol.conditions()):
            raise ValueError("pointer: there is no target to point to. Remove the key")

    def sit(self, planned: Planned, scene: Scene, observer: Observer) -> dict[str, Any]:
        dials = Dials(scene)
        start = dials.values
        timing = observer.adjust(dials)
        settings = {
            name: values if scene.dials > 1 else values[0]
            for name, values in (("start", start), ("value", dials.values))
        }
        return settings | asdict(timing) | described(scene.draw(dials.values))
