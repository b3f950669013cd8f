"""What every procedure has."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, ClassVar, cast

from vispsy.lab.observers.observer import Observer, Question
from vispsy.lab.observers.perception import Perception
from vispsy.lab.protocol.plan import Planned
from vispsy.lab.protocol.protocol import ProcedureRules, Protocol
from vispsy.lab.protocol.scene import Scene
from vispsy.lab.protocol.trial import LATE, Trial
from vispsy.stimulus import Stimulus

LEVEL = "level"
"""The variable's column in the results. No factor has this name if the protocol gives levels."""


class Procedure(ProcedureRules):
    """Sits the trials of one run, and reads them back as rows of observations.

    Attributes:
        tasks: those that can score its rows. The first is the usual one.
    """

    tasks: ClassVar[tuple[str, ...]]

    def __init__(self, protocol: Protocol) -> None:
        self.protocol, self._conditions = protocol, protocol.conditions()

    @property
    def level_column(self) -> str | None:
        """That of the value which a trial showed. None if the observer set it, or there is none."""
        if not self.protocol.variable.parameter:
            return None
        return LEVEL if self.protocol.variable.levels else "value"

    def task_keys(self) -> dict[str, Any]:
        """What a recipe would say of these rows to the usual task, beside `level`."""
        return {}

    def observed(self, trial: Trial) -> list[dict[str, Any]]:
        """The columns that tell its condition apart, and then its `response`."""
        level = {self.level_column: trial.value} if self.level_column else {}
        return [self.labels(trial.condition) | level | {"response": trial.outcome}]

    def labels(self, condition: int) -> dict[str, Any]:
        return {"condition": condition, **self._conditions[condition - 1].labels}

    @classmethod
    def frames(cls, scene: Scene, values: Sequence[float]) -> list[Stimulus]:
        """A trial's frame, and then the interval without the test if it has one."""
        return [scene.draw(values)]

    def how(self) -> str:
        """What to tell an observer about the keys."""
        raise NotImplementedError

    def recall(self, trial: Trial) -> None:
        """Take account of a trial of an earlier sitting."""

    @property
    def may_skip(self) -> bool:
        """Whether a run may end before its last planned trial."""
        return False

    def skips(self, planned: Planned) -> bool:
        """Whether the trials so far have made this one needless."""
        return False

    def sit(self, planned: Planned, scene: Scene, observer: Observer) -> dict[str, Any]:
        """The fields of the `Trial` that the procedure and the observer decide."""
        raise NotImplementedError

    def is_right(self, trial: Trial) -> bool | None:
        """None where there is no right answer."""
        return None


def check_range(protocol: Protocol, most: int) -> None:
    """For a variable that moves in steps."""
    if not protocol.variable.parameter:
        raise ValueError("variable: this key is missing. Add it")
    if protocol.variable.levels:
        raise ValueError("variable: levels are for constant stimuli. Give only low, high and step")
    if not 2 <= protocol.variable.steps <= most:
        raise ValueError(f"variable: from low to high there must be 2 to {most} steps")


def check_levels(protocol: Protocol, fewest: int, most: int) -> None:
    """For a variable that takes given levels."""
    if not protocol.variable.parameter:
        raise ValueError("variable: this key is missing. Add it")
    if not fewest <= len(protocol.variable.levels or ()) <= most:
        raise ValueError(f"variable.levels: give {fewest} to {most} values to show")
    if LEVEL in protocol.crossed()[0].labels:
        raise ValueError("'level' names the variable's column. Choose another name for the factor")


def described(frame: Stimulus, reference: Stimulus | None = None) -> dict[str, Any]:
    """The fields of a `Trial` that record its frames."""
    return {
        "generator": frame.generator,
        "parameters": frame.parameters,
        "realised": frame.realised,
        "checksum": frame.checksum,
        "reference_parameters": reference and reference.parameters,
        "reference_checksum": reference and reference.checksum,
    }


def procedure_of(protocol: Protocol) -> Procedure:
    return cast(type[Procedure], protocol.rules)(protocol)


class Asking(Procedure):
    """The observer looks, and gives one of a few answers. They are the actions of `keys`."""

    def model_outcome(self, model: Perception, scene: Scene, values: Sequence[float]) -> int:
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
