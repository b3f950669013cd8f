"""A protocol: the recipe of an experiment. docs/protocols.md describes each key."""

import math
import re
from typing import Annotated, ClassVar, Literal, cast

from pydantic import Field, JsonValue, model_validator

from vispsy._shared.files import OR_FILES
from vispsy._shared.parameters import Count, Luminance, NonNegative, Resolution
from vispsy._shared.recipes import Recipe
from vispsy._shared.registry import Registry
from vispsy.lab.protocol.conditions import Condition, Label, Level, Rows, crossed, label_column
from vispsy.lab.protocol.keys import Keys, chosen_keys
from vispsy.lab.protocol.trial import Trial
from vispsy.lab.protocol.variable import NO_VARIABLE, UpDownRule, Variable
from vispsy.models.judgements.judgement import JUDGEMENTS, Judgement

MOST_TRIALS = 100_000
# A factor is a column of trials.csv and of predictions.csv, beside these.
_TAKEN = {*Trial.model_fields, "check", "observed", "se", "weight", "scored", "step"}
_TAKEN |= {"benchmark", "model", "predicted", "linked"}
# Each of these is for the procedures that name it among their `options`.
_OPTIONS = ("method", "up_down", "ratings", "across", "feedback", "difference")

Seconds = Annotated[float, Field(gt=0, le=60)]


class Protocol(Recipe):
    procedure: str
    judgement: str
    instructions: str
    method: str | None = None
    stimulus: dict[str, JsonValue]
    comparison: dict[str, JsonValue] = Field(default_factory=dict)
    targets: tuple[str, ...] = ()
    variable: Variable = NO_VARIABLE
    up_down: UpDownRule | None = None
    ratings: Annotated[tuple[str, ...], Field(min_length=2, max_length=9)] | None = None
    table: Rows = Field(default_factory=list, alias="conditions")
    factors: dict[str, Annotated[list[Label] | dict[str, Level], OR_FILES]] = Field(
        default_factory=dict
    )
    across: str | None = None
    blocked: str | None = None
    difference: str | None = None
    repeats: Count
    practice: Annotated[int, Field(ge=0)] = 0
    break_every: Count = 50
    adaptation: Annotated[float, Field(ge=0, le=3600)] = 0
    fixation: Annotated[float, Field(ge=0, le=60)] = 0.5
    fixation_mark: Literal["outside", "cross"] | None = None
    duration: Seconds | None = None
    pause: Seconds = 0.5
    time_limit: Annotated[float, Field(gt=0, le=3600)] | None = None
    feedback: bool | None = None
    tones: bool = False
    keys: dict[str, str | tuple[str, ...]] = Field(default_factory=dict)
    background: Luminance
    separation: NonNegative = 1.0
    pointer: bool = False
    dither: bool = False
    noise: Literal["frozen", "fresh"] = "frozen"
    ppd: Resolution = 32.0

    @model_validator(mode="after")
    def _check(self) -> "Protocol":
        for key in _OPTIONS:
            if getattr(self, key) is not None and key not in self.rules.options:
                raise ValueError(f'{key}: procedure "{self.procedure}" has none. Remove the key')
        self._check_factors()
        if not self.rules.suits(self.judge):
            suited = [name for name in JUDGEMENTS.names() if self.rules.suits(JUDGEMENTS[name]())]
            raise ValueError(
                f'procedure "{self.procedure}" and judgement "{self.judgement}" do not go '
                f"together. It takes: {', '.join(suited)}"
            )
        for condition in self.crossed():
            self._check_condition(condition)
        self.rules.check(self)
        cells = sum(len(self.rules.items(self, each)) for each in self.conditions())
        _check_count(self.practice + self.repeats * cells)
        if self.tones and self.duration is None:
            raise ValueError("tones: they mark timed intervals. Give a duration")
        chosen_keys(self.rules.keys(self), self.keys)
        return self

    def _check_factors(self) -> None:
        in_table = dict.fromkeys(name for row in self.table for name in row)
        names = [*map(label_column, in_table), *self.factors]
        for number, name in enumerate(names):
            if name in _TAKEN or name in names[:number] or not re.fullmatch(r"[^\W\d]\w*", name):
                key = "factors" if number >= len(in_table) else "conditions"
                raise ValueError(f"{key}: {name!r} cannot name a column. Choose another name")
        for name, levels in self.factors.items():
            if not levels or len(set(levels)) < len(levels):
                raise ValueError(f"factors.{name} needs one or more levels, each different")
        for key in ("blocked", "across", "difference"):
            if getattr(self, key) not in (None, *(self.factors if key == "difference" else names)):
                raise ValueError(f"{key}: there is no factor {getattr(self, key)!r}")
        if self.difference and len(self.factors[self.difference]) != 2:
            raise ValueError(f"difference: the factor {self.difference} must have two levels")
        if len({frozenset(row.items()) for row in self.table}) < len(self.table):
            raise ValueError("conditions: two rows are the same. Remove one, and raise repeats")
        conditions = (len(self.table) or 1) * math.prod(map(len, self.factors.values()))
        _check_count(self.practice + self.repeats * conditions)

    def _check_condition(self, condition: Condition) -> None:
        for name, label in condition.labels.items():
            if not str(label).isprintable():
                raise ValueError(f"{name} has a level with a tab, line break or hidden character")
        for key, table in (("stimulus", condition.stimulus), ("comparison", condition.comparison)):
            if (table or key == "stimulus") and not isinstance(table.get("generator"), str):
                raise ValueError(f"{key}.generator is missing. Name one from `vispsy list stimuli`")
            if "ppd" in table:
                raise ValueError(f"{key}.ppd: the display sets this. Remove the key")
        if self.pointer and not condition.targets:
            raise ValueError("pointer: there is no target to point to. Remove the key")
        self.rules.check_condition(self, condition)

    @property
    def rules(self) -> type["ProcedureRules"]:
        return cast(type[ProcedureRules], PROCEDURES[self.procedure])

    @property
    def judge(self) -> Judgement:
        return JUDGEMENTS[self.judgement]()

    @property
    def key_map(self) -> Keys:
        return chosen_keys(self.rules.keys(self), self.keys)

    @property
    def columns(self) -> list[str]:
        """Those of `trials.csv` that hold a condition's labels."""
        return list(self.conditions()[0].labels)

    def crossed(self) -> list[Condition]:
        """The conditions as the recipe gives them."""
        base = Condition({}, self.stimulus, self.comparison, self.targets, self.background)
        return crossed(base, self.table, self.factors)

    def conditions(self) -> list[Condition]:
        """The conditions of trials, in the order that numbers them."""
        return self.rules.conditions(self)

    def same_as(self, other: "Protocol") -> bool:
        # Tables compare equal in any order, but the order of levels numbers the conditions.
        return self.model_dump() == other.model_dump() and self.conditions() == other.conditions()


class ProcedureRules:
    """What a procedure asks of a protocol, and how it lays out the trials. `Procedure` sits them.

    Attributes:
        options: which of a protocol's optional keys it takes.
        shows_reference: whether it also shows the frame without the test.
        panels: how many pictures stand in a row, each at a value of its own. With 0, a frame is the
            stimulus and any comparison.
        fixation_mark: the usual one.
        answer_seconds: about how long a person takes over an answer, or over one dial.
    """

    options: ClassVar[tuple[str, ...]] = ()
    shows_reference: ClassVar[bool] = False
    panels: ClassVar[int] = 0
    fixation_mark: ClassVar[str] = "outside"
    answer_seconds: ClassVar[float] = 1.0

    @classmethod
    def suits(cls, judge: Judgement) -> bool:
        return judge.needs_reference == cls.shows_reference

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        """Raise ValueError for a protocol that this procedure cannot run."""

    @classmethod
    def check_condition(cls, protocol: Protocol, condition: Condition) -> None:
        judge, name = protocol.judge, protocol.judgement
        if condition.comparison and not judge.compares:
            raise ValueError(f'judgement "{name}" takes no [comparison]. Remove it')
        if judge.targets and len(condition.targets) != judge.targets:
            raise ValueError(f'targets: judgement "{name}" needs {judge.targets}')
        judge.check(condition.stimulus, protocol.variable.parameter, condition.targets)

    @classmethod
    def conditions(cls, protocol: Protocol) -> list[Condition]:
        return protocol.crossed()

    @classmethod
    def items(cls, protocol: Protocol, condition: Condition) -> list[tuple[float, ...]]:
        """The values of each trial that one repeat of a condition holds; () if they are not set."""
        return [(level,) for level in protocol.variable.levels or ()] or [()]

    @classmethod
    def keys(cls, protocol: Protocol) -> Keys:
        """The usual keys of each answer, or of each thing that the observer can do."""
        raise NotImplementedError


PROCEDURES: Registry[ProcedureRules] = Registry("procedure", "vispsy.lab.procedures")


def _check_count(trials: int) -> None:
    if trials > MOST_TRIALS:
        raise ValueError(f"there are {trials} trials, over the limit of {MOST_TRIALS}")
