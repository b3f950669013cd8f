"""What every procedure has."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from vispsy._shared.registry import Registry
from vispsy.lab.conditions import Condition
from vispsy.lab.keys import Keys
from vispsy.lab.trials import Trial
from vispsy.models.judgements.judgement import Judgement
from vispsy.stimulus import Stimulus

if TYPE_CHECKING:
    from vispsy.lab.observer import Observer
    from vispsy.lab.plan import Planned
    from vispsy.lab.protocol import Protocol
    from vispsy.lab.scene import Scene


class Procedure:
    """Sits the trials of one run.

    Attributes:
        task: the recipe keys of the task that scores its runs.
        options: which of a protocol's optional keys it takes.
        shows_reference: whether it also shows the frame without the test.
        panels: how many pictures stand in a row, each at a value of its own. With 0, a frame is the
            stimulus and any comparison.
        fixation_mark: the usual one.
        answer_seconds: about how long a person takes over an answer, or over one dial.
    """

    task: ClassVar[dict[str, Any]]
    options: ClassVar[tuple[str, ...]] = ()
    shows_reference: ClassVar[bool] = False
    panels: ClassVar[int] = 0
    fixation_mark: ClassVar[str] = "outside"
    answer_seconds: ClassVar[float] = 1.0

    def __init__(self, protocol: "Protocol") -> None:
        self.protocol = protocol

    @classmethod
    def suits(cls, judge: Judgement) -> bool:
        return judge.needs_reference == cls.shows_reference

    @classmethod
    def check(cls, protocol: "Protocol") -> None:
        """Raise ValueError for a protocol that this procedure cannot run."""

    @classmethod
    def check_condition(cls, protocol: "Protocol", condition: Condition) -> None:
        judge, name = protocol.judge, protocol.judgement
        if condition.comparison and not judge.compares:
            raise ValueError(f'judgement "{name}" takes no [comparison]. Remove it')
        if judge.targets and len(condition.targets) != judge.targets:
            raise ValueError(f'targets: judgement "{name}" needs {judge.targets}')
        judge.check(condition.stimulus, protocol.variable.parameter, condition.targets)

    @classmethod
    def conditions(cls, protocol: "Protocol") -> list[Condition]:
        return protocol.crossed()

    @classmethod
    def items(cls, protocol: "Protocol", condition: Condition) -> list[tuple[float, ...]]:
        """The values of each trial that one repeat of a condition holds; () if they are not set."""
        return [(level,) for level in protocol.variable.levels or ()] or [()]

    @classmethod
    def keys(cls, protocol: "Protocol") -> Keys:
        """The usual keys of each answer, or of each thing that the observer can do."""
        raise NotImplementedError

    @classmethod
    def frames(cls, scene: "Scene", values: Sequence[float]) -> list[Stimulus]:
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

    def skips(self, planned: "Planned") -> bool:
        """Whether the trials so far have made this one needless."""
        return False

    def sit(self, planned: "Planned", scene: "Scene", observer: "Observer") -> dict[str, Any]:
        """The fields of the `Trial` that the procedure and the observer decide."""
        raise NotImplementedError

    def is_right(self, trial: Trial) -> bool | None:
        """None where there is no right answer."""
        return None


def check_range(protocol: "Protocol", most: int) -> None:
    """For a variable that moves in steps."""
    if not protocol.variable.parameter:
        raise ValueError("variable: this key is missing. Add it")
    if protocol.variable.levels:
        raise ValueError("variable: levels are for constant stimuli. Give only low, high and step")
    if not 2 <= protocol.variable.steps <= most:
        raise ValueError(f"variable: from low to high there must be 2 to {most} steps")


def check_levels(protocol: "Protocol", fewest: int, most: int) -> None:
    """For a variable that takes given levels."""
    if not protocol.variable.parameter:
        raise ValueError("variable: this key is missing. Add it")
    if not fewest <= len(protocol.variable.levels or ()) <= most:
        raise ValueError(f"variable.levels: give {fewest} to {most} values to show")
    if "level" in protocol.crossed()[0].labels:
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


PROCEDURES: Registry[Procedure] = Registry("procedure", "vispsy.lab.procedures")
