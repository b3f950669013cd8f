"""The `[fit]` table of a recipe."""

import math
from typing import Annotated, Any

from pydantic import Field, model_validator

from vispsy._shared.parameters import Positive
from vispsy._shared.recipes import Strict

MOST = 1000
"""Folds, and starts."""


class Bounds(Strict):
    """A free parameter's range. With `log`, the search takes equal steps in its logarithm."""

    low: float
    high: float
    log: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, given: Any) -> Any:
        if isinstance(given, list | tuple) and len(given) >= 2 and list(given[2:]) in ([], ["log"]):
            return {"low": given[0], "high": given[1], "log": len(given) == 3}
        return given

    @model_validator(mode="after")
    def _ordered(self) -> "Bounds":
        if self.low >= self.high:
            raise ValueError("low must be below high")
        if self.log and self.low <= 0:
            raise ValueError("low must be above 0 where log is true")
        return self

    def value(self, position: float) -> float:
        """The value that lies `position` of the way from low to high."""
        if self.log:
            return min(self.low * (self.high / self.low) ** position, self.high)
        return min(self.low + (self.high - self.low) * position, self.high)

    def position(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


class FitPlan(Strict):
    """docs/fitting.md describes each key."""

    model: str
    free: dict[str, Bounds] = Field(min_length=1)
    fixed: dict[str, Any] = Field(default_factory=dict)
    hold_out: str | Annotated[list[str], Field(min_length=1)] | None = None
    folds: int = Field(default=5, ge=2, le=MOST)
    starts: int = Field(default=16, ge=1, le=MOST)
    steps: int = Field(default=20, ge=1)
    seed: int = Field(default=0, ge=0)
    tolerances: dict[str, Positive] = Field(default_factory=dict)
    offset_tolerance: Positive | None = None
