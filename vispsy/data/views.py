"""How a row of a table becomes a stimulus."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from vispsy._shared.errors import InputError, unknown
from vispsy._shared.parameters import parameters_of
from vispsy.stimuli.registry import Generator, draw, find_generator, label_of
from vispsy.stimulus import Stimulus

MASK = "mask"
"""Given among a stimulus's parameters, it names the target that was judged."""
Row = Mapping[str, Any]


@dataclass(frozen=True)
class View:
    """Attributes:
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

    def with_fixed(self, name: str, value: Any) -> "View":
        columns = {key: column for key, column in self.columns.items() if key != name}
        return replace(self, fixed={**self.fixed, name: value}, columns=columns)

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
