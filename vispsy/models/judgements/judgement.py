"""What every judgement has."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, ClassVar, Protocol

import numpy as np

from vispsy._shared.messages import InputError
from vispsy._shared.registry import Registry
from vispsy.models.contract.model import Model, brightness
from vispsy.stimulus import Array, Mask, Stimulus


class Adjustable(Protocol):
    """A scene whose variable can be set to any values within `grid`."""

    @property
    def targets(self) -> Sequence[str]: ...
    @property
    def grid(self) -> Array: ...
    def draw(self, values: Sequence[float]) -> Stimulus: ...
    def blank(self) -> Stimulus: ...


class Judgement:
    """Attributes:
    model_kind: the kind of model that can make it.
    targets: how many targets it needs, if that is fixed.
    compares: whether its second target may be in a stimulus of its own, the comparison.
    needs_reference: whether it is made against the frame without the test.
    """

    model_kind: ClassVar[str] = "brightness"
    targets: ClassVar[int | None] = None
    compares: ClassVar[bool] = False
    needs_reference: ClassVar[bool] = False

    def setting(self, model: Model, scene: Adjustable) -> list[float]:
        """The values that the model would set. It stops at the grid's ends, as an observer does."""
        raise NotImplementedError

    def check(self, stimulus: Mapping[str, Any], parameter: str, targets: Sequence[str]) -> None:
        """Raise ValueError if a protocol's condition lacks something."""

    def dials(self, targets: Sequence[str]) -> int:
        """How many values the observer sets."""
        return 1

    def parameter(self, values: Sequence[float], given: Any) -> Any:
        """The generator's parameter at these values. `given` is the protocol's own."""
        return float(values[0])


JUDGEMENTS: Registry[Judgement] = Registry("judgement", "vispsy.models.judgements")


class Nulling(Judgement):
    """It turns one dial until a mismatch between the targets is gone."""

    def mismatch(self, response: Array, masks: Sequence[Mask]) -> float:
        raise NotImplementedError

    def setting(self, model: Model, scene: Adjustable) -> list[float]:
        def mismatch(setting: float) -> float:
            frame = scene.draw([setting])
            masks = [frame.targets[name] for name in scene.targets]
            with np.errstate(invalid="ignore", divide="ignore"):
                value = self.mismatch(brightness(model, frame), masks)
            if not np.isfinite(value):
                name = JUDGEMENTS.name_of(type(self))
                raise InputError(f"the response is blank near the targets, so it shows no {name}.")
            return value

        return [null_point(mismatch, scene.grid)]


def null_point(mismatch: Callable[[float], float], grid: Array) -> float:
    """Where a mismatch is gone, from its values at few steps of a dial; or else the better end."""
    place = _crossing(cache(lambda step: mismatch(float(grid[step]))), len(grid) - 1)
    return float(np.interp(place, np.arange(len(grid)), grid))


def _crossing(function: Callable[[int], float], last: int) -> float:
    """Where a function of 0 to `last` crosses zero, by the Illinois method on whole numbers."""
    low, high = 0, last
    at_low, at_high = function(low), function(high)
    if at_low == at_high:
        return last / 2
    if np.sign(at_low) * np.sign(at_high) >= 0:
        return low if abs(at_low) < abs(at_high) else high
    moved_low = None
    while high - low > 1:
        guess = round(low + (high - low) * at_low / (at_low - at_high))
        guess = min(max(guess, low + 1), high - 1)
        if (function(guess) > 0) == (at_low > 0) and function(guess):
            at_high /= 2 if moved_low else 1
            low, at_low, moved_low = guess, function(guess), True
        else:
            at_low /= 2 if moved_low is False else 1
            high, at_high, moved_low = guess, function(guess), False
    return low + function(low) / (function(low) - function(high))
