"""The parameter that moves from trial to trial, and the rule by which a staircase moves it."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from vispsy._shared.parameters import Count, NonNegative, Positive
from vispsy._shared.recipes import Strict
from vispsy.stimulus import Array


class Variable(Strict):
    """It takes the given `levels`, or else any step from `low` to `high`."""

    parameter: str
    label: str
    unit: str
    low: float | None = None
    high: float | None = None
    step: Positive | None = None
    levels: tuple[float, ...] | None = None
    scale: Literal["linear", "added", "dB"] = "linear"
    simulated_noise: NonNegative = 0

    @model_validator(mode="after")
    def _check(self) -> "Variable":
        if self.levels is None:
            if None in (self.low, self.high, self.step):
                raise ValueError("give low, high and step; or give levels")
        elif not self.levels or len(set(self.levels)) < len(self.levels):
            raise ValueError("levels needs one or more values, each different")
        elif (self.low is not None and min(self.levels) < self.low) or (
            self.high is not None and max(self.levels) > self.high
        ):
            raise ValueError("a level lies outside low to high. With levels, remove those keys")
        return self

    @property
    def steps(self) -> int:
        if self.levels:
            return len(self.levels) - 1
        low, high, step = self._range()
        return math.floor(np.clip((high - low) / step, -1, 1e18) + 1e-9)

    @property
    def grid(self) -> Array:
        """Every value that can be shown, rising."""
        if self.levels:
            return np.sort(self.levels)
        low, _, step = self._range()
        return (low + step * np.arange(self.steps + 1)).round(10) + 0.0

    def _range(self) -> tuple[float, float, float]:
        return self.low or 0, self.high or 0, self.step or 1


NO_VARIABLE = Variable(parameter="", label="", unit="", levels=(0,))


class UpDownRule(Strict):
    """`steps` are in the variable's unit. Each reversal moves on to the next, until the last."""

    down: Annotated[int, Field(ge=1, le=10)]
    up: Annotated[int, Field(ge=1, le=10)] = 1
    start: float | None = None
    steps: tuple[Positive, ...] = ()
    reversals: Count = 12
    discard: Annotated[int, Field(ge=0)] = 2

    @model_validator(mode="after")
    def _check(self) -> "UpDownRule":
        if self.reversals < self.discard + 4:
            raise ValueError(f"reversals must be at least {self.discard + 4}: discard, and 4 more")
        return self
