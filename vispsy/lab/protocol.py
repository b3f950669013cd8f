"""A protocol: the recipe of an experiment. docs/protocols.md describes each key."""

import itertools
import math
import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, cast

import numpy as np
from pydantic import Field, JsonValue, model_validator

from vispsy._shared.arrays import Array
from vispsy._shared.files import OR_FILES
from vispsy._shared.parameters import Count, Luminance, NonNegative, Positive, Resolution
from vispsy._shared.recipes import Recipe, Strict
from vispsy.lab.procedures.procedure import PROCEDURES, Procedure
from vispsy.lab.trials import Trial
from vispsy.models.judgements.judgement import JUDGEMENTS, Judgement

MOST_TRIALS = 100_000
# A factor is a column of trials.csv and of predictions.csv, beside these.
_TAKEN = {*Trial.model_fields, "check", "observed", "se", "weight", "scored", "step"}
_TAKEN |= {"benchmark", "model", "predicted", "linked"}

Label = bool | int | float | str
Seconds = Annotated[float, Field(gt=0, le=60)]


class Level(Strict):
    """What one level of a factor changes."""

    stimulus: dict[str, JsonValue] = Field(default_factory=dict)
    comparison: dict[str, JsonValue] = Field(default_factory=dict)
    targets: tuple[str, ...] | None = None
    background: Luminance | None = None


class Variable(Strict):
    """The parameter that the observer, or the staircase, moves."""

    parameter: str
    label: str
    unit: str
    low: float
    high: float
    step: Positive
    scale: Literal["linear", "added", "dB"] = "linear"
    simulated_noise: NonNegative = 0

    @property
    def steps(self) -> int:
        return math.floor(np.clip((self.high - self.low) / self.step, -1, 1e18) + 1e-9)

    @property
    def grid(self) -> Array:
        """Every value that can be shown."""
        return (self.low + self.step * np.arange(self.steps + 1)).round(10) + 0.0


@dataclass(frozen=True)
class Condition:
    """One level of every factor, and the scene that results."""

    labels: dict[str, Label]
    stimulus: dict[str, Any]
    comparison: dict[str, Any]
    targets: tuple[str, ...]
    background: float

    def __str__(self) -> str:
        return ", ".join(f"{name}={label}" for name, label in self.labels.items()) or "the stimulus"


class Protocol(Recipe):
    procedure: str
    judgement: str
    instructions: str
    stimulus: dict[str, JsonValue]
    comparison: dict[str, JsonValue] = Field(default_factory=dict)
    targets: tuple[str, ...] = ()
    variable: Variable
    factors: dict[str, Annotated[list[Label] | dict[str, Level], OR_FILES]] = Field(
        default_factory=dict
    )
    blocked: str | None = None
    difference: str | None = None
    repeats: Count
    practice: Annotated[int, Field(ge=0)] = 0
    break_every: Count = 50
    fixation: Annotated[float, Field(ge=0, le=60)] = 0.5
    duration: Seconds | None = None
    pause: Seconds = 0.5
    background: Luminance
    separation: NonNegative = 1.0
    pointer: bool = False
    dither: bool = False
    noise: Literal["frozen", "fresh"] = "frozen"
    ppd: Resolution = 32.0

    @model_validator(mode="after")
    def _check(self) -> "Protocol":
        self._check_factors()
        most = self.kind.most_steps
        if not 2 <= self.variable.steps <= most:
            raise ValueError(f"variable: from low to high there must be 2 to {most} steps")
        if self.kind.shows_reference != self.judge.needs_reference:
            raise ValueError(
                f'procedure "{self.procedure}" and judgement "{self.judgement}" do not go together'
            )
        for condition in self.conditions():
            self._check_condition(condition)
        self.kind.check(self)
        return self

    def _check_factors(self) -> None:
        for name, levels in self.factors.items():
            if name in _TAKEN or not re.fullmatch(r"[^\W\d]\w*", name):
                raise ValueError(f"factors: {name!r} cannot name a column. Choose another name")
            if not levels or len(set(levels)) < len(levels):
                raise ValueError(f"factors.{name} needs one or more levels, each different")
            if not all(str(level).isprintable() for level in levels):
                raise ValueError(f"factors.{name} has a level with a tab or a line break")
        for key, factor in (("blocked", self.blocked), ("difference", self.difference)):
            if factor is not None and factor not in self.factors:
                raise ValueError(f"{key}: there is no factor {factor!r}")
        if self.difference and len(self.factors[self.difference]) != 2:
            raise ValueError(f"difference: the factor {self.difference} must have two levels")
        trials = self.practice + self.repeats * math.prod(map(len, self.factors.values()))
        if trials > MOST_TRIALS:
            raise ValueError(f"there are {trials} trials, over the limit of {MOST_TRIALS}")

    def _check_condition(self, condition: Condition) -> None:
        for key, table in (("stimulus", condition.stimulus), ("comparison", condition.comparison)):
            if (table or key == "stimulus") and not isinstance(table.get("generator"), str):
                raise ValueError(f"{key}.generator is missing. Name one from `vispsy list stimuli`")
            if "ppd" in table:
                raise ValueError(f"{key}.ppd: the display sets this. Remove the key")
        if condition.comparison and not self.judge.compares:
            raise ValueError(f'judgement "{self.judgement}" takes no [comparison]. Remove it')
        if self.judge.targets and len(condition.targets) != self.judge.targets:
            raise ValueError(f'targets: judgement "{self.judgement}" needs {self.judge.targets}')
        self.judge.check(condition.stimulus, self.variable.parameter, condition.targets)

    @property
    def kind(self) -> type[Procedure]:
        return cast(type[Procedure], PROCEDURES[self.procedure])

    @property
    def judge(self) -> Judgement:
        return JUDGEMENTS[self.judgement]()

    def conditions(self) -> list[Condition]:
        """Every combination of the factors' levels. The last factor changes fastest."""
        return [
            self._condition(dict(zip(self.factors, labels, strict=True)))
            for labels in itertools.product(*self.factors.values())
        ]

    def _condition(self, labels: dict[str, Label]) -> Condition:
        stimulus, comparison = dict(self.stimulus), dict(self.comparison)
        targets, background = self.targets, self.background
        for name, label in labels.items():
            levels = self.factors[name]
            level = (
                levels[str(label)] if isinstance(levels, dict) else Level(stimulus={name: label})
            )
            stimulus |= level.stimulus
            comparison |= level.comparison
            targets = level.targets or targets
            background = background if level.background is None else level.background
        return Condition(labels, stimulus, comparison, targets, background)

    def same_as(self, other: "Protocol") -> bool:
        # Tables compare equal in any order, but the order of levels numbers the conditions.
        return self == other and self.conditions() == other.conditions()
