"""One picture of a frame, as a model sees it when it has to rate or to scale."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from vispsy._shared.errors import InputError
from vispsy.lab.scene import Scene
from vispsy.models.judgements.magnitude import Magnitude
from vispsy.models.registry import Model, brightness
from vispsy.stimulus import Stimulus


@dataclass(frozen=True)
class Panel:
    """`number` counts from the standard, which is 0."""

    scene: Scene
    number: int
    value: float

    @property
    def targets(self) -> tuple[str, ...]:
        names = self.scene.condition.targets
        return (names[self.number],) if self.scene.condition.comparison else names

    def draw(self) -> Stimulus:
        return self.scene.drawn(self.scene.parts([self.value] * self.scene.dials)[self.number])

    def magnitude(self, model: Model) -> float:
        """That of its target, or of its second less that of its first. It is seen by itself."""
        picture, judge = self.draw(), cast(Magnitude, self.scene.protocol.judge)
        response = brightness(model, picture)
        with np.errstate(invalid="ignore", divide="ignore"):
            *less, own = (judge.magnitude(response, picture.targets[each]) for each in self.targets)
        if not math.isfinite(result := own - sum(less)):
            name = self.scene.protocol.judgement
            raise InputError(f"the response is blank near the target, so it shows no {name}.")
        return float(result)
