"""What happens in one trial. A person and a model go through the same code."""

import typing
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from vispsy.data.protocol import Protocol
from vispsy.data.scene import Scene
from vispsy.data.trials import Trial
from vispsy.lab.plan import Planned, stream
from vispsy.lab.staircase import Staircase
from vispsy.stimulus import Stimulus

RESPONSES = {"choice": ("left", "right"), "two-interval": ("first", "second")}


@dataclass(frozen=True)
class Timing:
    """As measured, in seconds. A simulated observer takes no time."""

    response_time: float | None = None
    frames: int | None = None
    duration: float | None = None
    reference_duration: float | None = None
    dropped_frames: int | None = None


class Dials:
    """The values of an adjustment. They start at random, and move in whole steps."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.grid = scene, scene.protocol.variable.grid
        self.steps = stream(scene.seed, "start").integers(len(self.grid), size=scene.dials).tolist()
        self.selected = 0

    @property
    def values(self) -> list[float]:
        return self.grid[self.steps].tolist()

    def turn(self, steps: int) -> None:
        moved = self.steps[self.selected] + steps
        self.steps[self.selected] = min(max(moved, 0), len(self.grid) - 1)

    def select(self, by: int) -> None:
        self.selected = (self.selected + by) % len(self.steps)


class Observer(typing.Protocol):
    def read(self, text: str, background: float, *, seconds: float | None = None) -> None:
        """Take in instructions, a break or feedback: for `seconds`, or until ready."""

    def adjust(self, dials: Dials) -> Timing:
        """Turn the dials until satisfied."""

    def choose(self, scene: Scene, value: float, frames: Sequence[Stimulus]) -> tuple[int, Timing]:
        """Answer 0 for left or first, or 1 for right or second. `frames` are in order."""


class Procedure:
    """Sits trials, and keeps a staircase for each condition."""

    def __init__(self, protocol: Protocol) -> None:
        self._staircases: dict[int, Staircase] = defaultdict(lambda: Staircase(protocol))

    def recall(self, trial: Trial) -> None:
        """Take account of a trial of an earlier sitting."""
        if trial.outcome is not None and not trial.practice:
            self._staircases[trial.condition].update(trial.values[0], trial.outcome)

    def sit(self, planned: Planned, scene: Scene, observer: Observer) -> dict[str, Any]:
        """The fields of the `Trial` that the procedure and the observer decide."""
        if scene.protocol.procedure == "adjustment":
            return _adjust(scene, observer)
        if not planned.block:
            return _choose(scene, observer, _easy_value(scene))
        staircase = self._staircases[planned.condition]
        fields = _choose(scene, observer, staircase.next_value())
        staircase.update(fields["value"], fields["outcome"])
        fields["estimate"], fields["estimate_sd"] = staircase.estimate()
        return fields


def _adjust(scene: Scene, observer: Observer) -> dict[str, Any]:
    dials = Dials(scene)
    start = dials.values
    timing = observer.adjust(dials)
    settings = {
        name: values if scene.dials > 1 else values[0]
        for name, values in (("start", start), ("value", dials.values))
    }
    return settings | asdict(timing) | _described(scene.draw(dials.values))


def _choose(scene: Scene, observer: Observer, value: float) -> dict[str, Any]:
    frame = scene.draw([value])
    frames, fields = [frame], _described(frame)
    if scene.protocol.procedure == "two-interval":
        reference = scene.reference()
        frames.insert(int(scene.swap), reference)
        fields["reference_parameters"] = reference.parameters
        fields["reference_checksum"] = reference.checksum
    answer, timing = observer.choose(scene, value, frames)
    response = RESPONSES[scene.protocol.procedure][answer]
    outcome = int(answer != scene.swap)
    return fields | asdict(timing) | {"value": value, "response": response, "outcome": outcome}


def _easy_value(scene: Scene) -> float:
    grid = scene.protocol.variable.grid
    either_end = scene.protocol.procedure == "choice"
    return float(grid[0 if either_end and stream(scene.seed, "start").integers(2) else -1])


def _described(frame: Stimulus) -> dict[str, Any]:
    return {
        "generator": frame.generator,
        "parameters": frame.parameters,
        "realised": frame.realised,
        "checksum": frame.checksum,
    }
