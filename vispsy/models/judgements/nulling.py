"""Judgements that turn one dial until a mismatch between the targets is gone."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from vispsy._shared.arrays import Array, Mask
from vispsy._shared.errors import InputError
from vispsy.models.judgements.judgement import JUDGEMENTS, Adjustable, Judgement
from vispsy.models.registry import Model, brightness


class Nulling(Judgement):
    def mismatch(self, response: Array, masks: Sequence[Mask]) -> float:
        raise NotImplementedError

    def setting(self, model: Model, scene: Adjustable) -> list[float]:
        grid = scene.grid

        @cache
        def mismatch(index: int) -> float:
            frame = scene.draw([grid[index]])
            masks = [frame.targets[name] for name in scene.targets]
            with np.errstate(invalid="ignore", divide="ignore"):
                value = self.mismatch(brightness(model, frame), masks)
            if not np.isfinite(value):
                name = JUDGEMENTS.name_of(type(self))
                raise InputError(f"the response is blank near the targets, so it shows no {name}.")
            return value

        return [float(np.interp(_crossing(mismatch, len(grid) - 1), np.arange(len(grid)), grid))]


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
