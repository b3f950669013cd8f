"""Procedures that find one point of a psychometric function, by any method."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from vispsy.data.observations import CUT_SHORT, ESTIMATE, ESTIMATE_SD
from vispsy.lab.methods.method import Method, method_of
from vispsy.lab.observers.observer import Observer
from vispsy.lab.observers.perception import Perception
from vispsy.lab.procedures.procedure import Asking, check_levels, check_range
from vispsy.lab.protocol.keys import Keys, spoken
from vispsy.lab.protocol.plan import Planned, stream
from vispsy.lab.protocol.protocol import PROCEDURES, Protocol
from vispsy.lab.protocol.scene import Scene
from vispsy.lab.protocol.trial import Trial
from vispsy.stimulus import Stimulus

_MOST_STEPS = 200
SIDES: Keys = {"left": ["left"], "right": ["right"]}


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

    def task_keys(self) -> dict[str, Any]:
        note = method_of(self.protocol).describe(self.protocol)
        return {"measure": self.protocol.variable.label, "notes": [note]}

    def observed(self, trial: Trial) -> list[dict[str, Any]]:
        """If it `may_skip`, first `recall` all of the run's trials."""
        (row,) = super().observed(trial)
        if method_of(self.protocol).is_adaptive:
            method, deviation = self._methods[trial.condition], trial.estimate_sd
            row[ESTIMATE] = trial.estimate
            row[ESTIMATE_SD] = None if deviation is None else method.error(deviation)
            row[CUT_SHORT] = self.may_skip and not method.is_done
        return [row]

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


@PROCEDURES.register("choice")
class SideBySideChoice(ForcedChoice):
    """Between two stimuli side by side, to find where they look equal."""

    tasks = ("tracking", "choice")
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

    def model_outcome(self, model: Perception, scene: Scene, values: Sequence[float]) -> int:
        return int(values[0] > model.noisy_setting(scene)[0])

    def is_right(self, trial: Trial) -> bool | None:
        # Unasked, there is none: it would teach observers to answer against an illusion.
        if not (self.protocol.feedback and trial.values[0]):
            return None
        return trial.outcome == (trial.values[0] > 0)


def how_to_choose_a_side(protocol: Protocol) -> str:
    left, right = (spoken(protocol.key_map[side]) for side in SIDES)
    return f"Press {left} for the left, and {right} for the right."


@PROCEDURES.register("two-interval")
class TwoInterval(ForcedChoice):
    """Which of two intervals held the test, to find its threshold."""

    tasks = ("tracking", "staircase")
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

    def task_keys(self) -> dict[str, Any]:
        function = {"guess": 0.5, "sigmoid": "gumbel", "criterion": 0.76}
        return super().task_keys() | {"psychometric": function}

    def how(self) -> str:
        first, second = (spoken(self.protocol.key_map[each]) for each in ("first", "second"))
        return f"For the first, press {first}.\nFor the second, press {second}."

    def easy_value(self, scene: Scene) -> float:
        return float(scene.grid[-1])

    def model_outcome(self, model: Perception, scene: Scene, values: Sequence[float]) -> int:
        return int(stream(scene.seed, "observer").random() < model.chance(scene, values[0]))

    def is_right(self, trial: Trial) -> bool:
        return bool(trial.outcome)
