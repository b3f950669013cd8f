"""Whoever sits a trial. A person and a model go through the same code."""

import typing
from collections.abc import Sequence
from dataclasses import dataclass

from vispsy.lab.plan import stream
from vispsy.lab.scene import Scene
from vispsy.stimulus import Stimulus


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
        self.scene, self.grid = scene, scene.grid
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
