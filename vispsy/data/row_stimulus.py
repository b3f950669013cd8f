"""How a row of observations becomes a stimulus."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from vispsy._shared.messages import InputError, unknown
from vispsy._shared.parameters import parameters_of
from vispsy.stimuli.registry import Generator, draw, find_generator, label_of
from vispsy.stimulus import Stimulus

MASK = "mask"
"""Given among a stimulus's parameters, it names the target that was judged."""
PICTURES = ("first_", "second_", "third_")
"""The prefixes of the columns that describe each picture of a trial that has several."""
Row = Mapping[str, Any]
DrawnFrom = Literal["parameters", "files", "code"]


@dataclass(frozen=True)
class RowStimulus:
    """One picture, as a table's row describes it.

    Attributes:
        fixed, columns: each parameter's value, or the column that gives it.
        samples: the seed of each noise sample, or one empty entry if there is none to vary.
        percent: the columns that hold a ratio in %.
        files: where each file is, by the name that the table or the recipe gives it.
    """

    generator: str | Generator
    fixed: Row
    columns: Mapping[str, str]
    samples: Sequence[Row]
    percent: Collection[str] = ()
    files: Mapping[str, Path] = field(default_factory=dict)

    def with_fixed(self, name: str, value: Any) -> "RowStimulus":
        columns = {key: column for key, column in self.columns.items() if key != name}
        return replace(self, fixed={**self.fixed, name: value}, columns=columns)

    def without_prefix(self, prefix: str) -> "RowStimulus":
        columns = {name: column.removeprefix(prefix) for name, column in self.columns.items()}
        percent = [column.removeprefix(prefix) for column in self.percent]
        return replace(self, columns=columns, percent=percent)

    def parameters(self, row: Row) -> dict[str, Any]:
        """Those of the generator, without the seed of a sample."""
        given = {**self.fixed, **{name: self._value(row, c) for name, c in self.columns.items()}}
        given.pop(MASK, None)
        return given

    def draw(self, row: Row, **changes: Any) -> Stimulus:
        given = {**self.samples[0], **self.parameters(row), **changes}
        for name, parameter in parameters_of(find_generator(self.generator)).items():
            if parameter.is_file and given.get(name) in self.files:
                given[name] = self.files[given[name]]
        return draw(self.generator, given)

    def judged(self, row: Row, targets: Sequence[str]) -> str:
        """The target that the observer judged."""
        name = label_of(self.generator)
        mask = row[self.columns[MASK]] if MASK in self.columns else self.fixed.get(MASK)
        if mask is None and len(targets) != 1:
            raise InputError(
                f"{name} has the targets {', '.join(targets) or '(none)'}. Name the one that "
                f"was judged as {MASK}, under parameters in the recipe."
            )
        if mask is not None and mask not in targets:
            raise unknown(f"{name} {MASK}", mask, targets)
        return mask or targets[0]

    def _value(self, row: Row, column: str) -> Any:
        return row[column] / 100 if column in self.percent else row[column]


@dataclass(frozen=True, kw_only=True)
class Stimuli:
    """What a source knows of the stimuli in its rows. Tables and runs each have their own kind.

    Attributes:
        model_kind: the kind of model that could set the observer's dial.
        is_pair: whether a response is about the second of two pictures against the first.
        drawn_from: whether a user's files or code are needed, beside vispsy's own generators.
    """

    model_kind: str = "brightness"
    is_pair: bool = False
    drawn_from: DrawnFrom = "parameters"


@dataclass(frozen=True, kw_only=True)
class TableStimuli(Stimuli):
    """`judged` is the only picture, or the second of a trial that also has a `first`."""

    judged: RowStimulus
    first: RowStimulus | None = None
