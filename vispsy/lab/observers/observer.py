"""Whoever sits a trial. A person and a model go through the same code."""

import typing
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vispsy._shared.messages import InputError
from vispsy.lab.observers.perception import Perception, SettingsAhead
from vispsy.lab.protocol.plan import stream
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.protocol.scene import Scene
from vispsy.models.contract.model import Model, kind_of
from vispsy.stimulus import Stimulus


@dataclass(frozen=True)
class Timing:
    """As measured, in seconds. A simulated observer takes no time."""

    response_time: float | None = None
    frames: int | None = None
    duration: float | None = None
    reference_duration: float | None = None
    dropped_frames: int | None = None


@dataclass(frozen=True)
class Question:
    """`frames` are in the order shown, and `model_answer` gives a model's place in `answers`."""

    scene: Scene
    frames: Sequence[Stimulus]
    answers: Sequence[str]
    caption: str
    model_answer: Callable[[Perception], int]


class Dials:
    """The values of an adjustment. They start at random, and move in whole steps."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.grid = scene, scene.grid
        self.steps = stream(scene.seed, "start").integers(len(self.grid), size=scene.dials).tolist()
        self.selected = 0
        self.untouched = list(range(scene.dials))

    @property
    def values(self) -> list[float]:
        return self.grid[self.steps].tolist()

    def turn(self, steps: int) -> None:
        moved = self.steps[self.selected] + steps
        self.steps[self.selected] = min(max(moved, 0), len(self.grid) - 1)
        self.untouched = [each for each in self.untouched if each != self.selected]

    def select(self, by: int) -> None:
        self.selected = (self.selected + by) % len(self.steps)


class Observer(typing.Protocol):
    def read(self, kind: str, text: str, background: float, seconds: float | None = None) -> None:
        """Take in a screen of text, of this `kind`: for `seconds`, or until ready."""

    def adapt(self, background: float) -> None:
        """Look at the empty screen for the protocol's time of adaptation."""

    def tell(self, kind: str, text: str) -> None:
        """Take in a word on the last trial."""

    def adjust(self, dials: Dials) -> tuple[bool, Timing]:
        """Turn the dials until satisfied. False if the time ran out first."""

    def choose(self, question: Question) -> tuple[int | None, Timing]:
        """The answer's place among the answers, or None if the time ran out."""


def check_model(label: str, model: Model, protocol: Protocol) -> None:
    if kind_of(model) != protocol.judge.model_kind:
        raise InputError(
            f"{label} is a {kind_of(model)} model, and this protocol needs a "
            f"{protocol.judge.model_kind} model. `vispsy list models` shows them."
        )


class SimulatedObserver:
    """A model in the seat. `scenes` are the whole plan's, and the first `saved` have been sat."""

    def __init__(self, model: Model, scenes: Sequence[Scene], saved: int, jobs: int) -> None:
        self._model, self._to_come, self._jobs = model, scenes[saved:], jobs
        self._perception = Perception(model, scenes)

    def read(self, kind: str, text: str, background: float, seconds: float | None = None) -> None:
        """A model needs no instructions and no rest."""

    def adapt(self, background: float) -> None:
        """Nor does it adapt."""

    def tell(self, kind: str, text: str) -> None:
        """Nor does it learn."""

    def adjust(self, dials: Dials) -> tuple[bool, Timing]:
        exact = self._ahead.next_setting(dials.scene)
        for wanted in self._perception.noisy_setting(dials.scene, exact):
            dials.turn(int(np.abs(dials.grid - wanted).argmin()) - dials.steps[dials.selected])
            dials.select(1)
        return True, Timing()

    def choose(self, question: Question) -> tuple[int, Timing]:
        return question.model_answer(self._perception), Timing()

    @cached_property
    def _ahead(self) -> SettingsAhead:
        return SettingsAhead(self._model, self._to_come, self._jobs)
