"""The observer moves the variable until satisfied."""

from dataclasses import asdict
from typing import Any, ClassVar

from vispsy.lab.keys import Keys, spoken
from vispsy.lab.observer import Dials, Observer
from vispsy.lab.plan import Planned
from vispsy.lab.procedures.procedure import PROCEDURES, Procedure, check_range, described
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.lab.trials import LATE, UNTOUCHED


@PROCEDURES.register("adjustment")
class Adjustment(Procedure):
    task: ClassVar[dict[str, Any]] = {"task": "setting"}
    options = ("difference",)
    answer_seconds = 10.0

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        check_range(protocol, 100_000)

    @classmethod
    def keys(cls, protocol: Protocol) -> Keys:
        keys = {"more": ["up"], "less": ["down"], "accept": ["return"]}
        has_several = protocol.judge.dials(protocol.crossed()[0].targets) > 1
        return keys | ({"previous": ["left"], "next": ["right"]} if has_several else {})

    def how(self) -> str:
        keys = {action: spoken(names) for action, names in self.protocol.key_map.items()}
        lines = [
            f"Change it with {keys['more']} and {keys['less']}. Hold the key to go faster.",
            "You can also turn the mouse's wheel, or drag up and down.",
            f"Press {keys['accept']} when it looks right.",
        ]
        if "next" in keys:
            lines.insert(0, f"Choose what to change with {keys['previous']} and {keys['next']}.")
        if self.protocol.duration:
            lines.insert(0, "The picture is shown briefly, again and again.")
        return "\n".join(lines)

    def sit(self, planned: Planned, scene: Scene, observer: Observer) -> dict[str, Any]:
        dials = Dials(scene)
        start = dials.values
        accepted, timing = observer.adjust(dials)
        fields: dict[str, Any] = {
            name: values if scene.dials > 1 else values[0]
            for name, values in (("start", start), ("value", dials.values))
        }
        if not accepted:
            fields["response"] = LATE
        elif dials.untouched:
            which = [str(each + 1) for each in dials.untouched if scene.dials > 1]
            fields["response"] = " ".join([UNTOUCHED, *which])
        return fields | asdict(timing) | described(scene.draw(dials.values))
