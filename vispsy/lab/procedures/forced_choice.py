"""What procedures share that find one point of a psychometric function, by any method."""

from collections import defaultdict
from typing import Any

from vispsy.lab.methods.method import Method, method_of
from vispsy.lab.observer import Observer
from vispsy.lab.plan import Planned
from vispsy.lab.procedures.asking import Asking
from vispsy.lab.procedures.procedure import check_levels, check_range
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.lab.trials import Trial

_MOST_STEPS = 200


class ForcedChoice(Asking):
    options = ("method", "up_down", "feedback", "difference")

    def __init__(self, protocol: Protocol) -> None:
        super().__init__(protocol)
        self._methods: dict[int, Method] = defaultdict(lambda: method_of(protocol)(protocol))

    def easy_value(self, scene: Scene) -> float:
        """For practice."""
        raise NotImplementedError

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        method = method_of(protocol)
        if method.is_adaptive:
            check_range(protocol, _MOST_STEPS)
        else:
            check_levels(protocol, 3, _MOST_STEPS)
        method.check(protocol)

    def recall(self, trial: Trial) -> None:
        if trial.outcome is not None and not trial.practice:
            self._methods[trial.condition].update(trial.values[0], trial.outcome)

    @property
    def may_skip(self) -> bool:
        return method_of(self.protocol).may_stop

    def skips(self, planned: Planned) -> bool:
        return bool(planned.block) and self._methods[planned.condition].is_done

    def sit(self, planned: Planned, scene: Scene, observer: Observer) -> dict[str, Any]:
        if not planned.block:
            return self.ask(planned, scene, observer, [self.easy_value(scene)])
        method = self._methods[planned.condition]
        fields = self.ask(planned, scene, observer, planned.values or [method.next_value()])
        if fields["outcome"] is not None:
            method.update(fields["value"], fields["outcome"])
        fields["estimate"], fields["estimate_sd"] = method.estimate() or (None, None)
        return fields
