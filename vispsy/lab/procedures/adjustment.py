"""The observer moves the variable until satisfied."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

from vispsy.lab.observers.observer import Dials, Observer
from vispsy.lab.procedures.procedure import Procedure, check_range, described
from vispsy.lab.protocol.keys import Keys, spoken
from vispsy.lab.protocol.plan import Planned
from vispsy.lab.protocol.protocol import PROCEDURES, Protocol
from vispsy.lab.protocol.scene import Scene
from vispsy.lab.protocol.trial import LATE, UNTOUCHED, Trial


@PROCEDURES.register("adjustment")
class Adjustment(Procedure):
    tasks = ("setting", "match")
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

    @property
    def level_column(self) -> None:
        return None

    def task_keys(self) -> dict[str, Any]:
        return {"measure": self.protocol.variable.label}

    def observed(self, trial: Trial) -> list[dict[str, Any]]:
        """With several dials, a row for each `step`."""
        labels = self.labels(trial.condition)
        if not self._has_steps:
            return [labels | {"response": trial.values[0]}]
        steps = enumerate(trial.values, start=1)
        return [labels | {"step": step, "response": value} for step, value in steps]

    @cached_property
    def _has_steps(self) -> bool:
        return any(self.protocol.judge.dials(each.targets) > 1 for each in self._conditions)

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
