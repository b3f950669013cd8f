"""What every procedure has."""

from typing import TYPE_CHECKING, Any, ClassVar

from vispsy._shared.registry import Registry
from vispsy.lab.trials import Trial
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
        most_steps: the most steps that the variable's range may have.
        shows_reference: whether a trial also shows the frame without the test.
        keys: what to tell an observer about the keys.
        answer_keys: the key for each answer, if there is a choice of answers.
    """

    task: ClassVar[dict[str, Any]]
    most_steps: ClassVar[int]
    shows_reference: ClassVar[bool] = False
    keys: ClassVar[str]
    answer_keys: ClassVar[tuple[str, ...]] = ()

    def __init__(self, protocol: "Protocol") -> None:
        self.protocol = protocol

    @classmethod
    def check(cls, protocol: "Protocol") -> None:
        """Raise ValueError for a protocol that this procedure cannot run."""

    def recall(self, trial: Trial) -> None:
        """Take account of a trial of an earlier sitting."""

    def sit(self, planned: "Planned", scene: "Scene", observer: "Observer") -> dict[str, Any]:
        """The fields of the `Trial` that the procedure and the observer decide."""
        raise NotImplementedError

    def feedback(self, trial: Trial) -> str:
        """What to tell the observer after this trial, if anything."""
        return ""


def described(frame: Stimulus) -> dict[str, Any]:
    """The fields of a `Trial` that record its frame."""
    return {
        "generator": frame.generator,
        "parameters": frame.parameters,
        "realised": frame.realised,
        "checksum": frame.checksum,
    }


PROCEDURES: Registry[Procedure] = Registry("procedure", "vispsy.lab.procedures")
