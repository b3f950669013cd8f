"""The keys of a recipe that say what a table holds. docs/data.md describes each."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, field_serializer, model_validator

from vispsy._shared.parameters import Count, Seed
from vispsy._shared.recipes import Strict
from vispsy.data.files.cells import Decimal
from vispsy.data.tidy.columns import (
    Cells,
    Column,
    ColumnOrValue,
    NamedColumn,
    NamedObserver,
    listed,
)
from vispsy.data.tidy.wide import NamedWide
from vispsy.stimuli.registry import Generator, label_of

RESERVED = {
    *("benchmark", "model", "observer", "response", "simulated", "trials", "note"),
    *("observed", "se", "weight", "scored", "predicted", "linked"),
}


class GroupFigures(Strict):
    """A study's group figures, which stand in for its trials where those are not given."""

    path: Path
    observers: Count | None = None
    ceiling: float | None = Field(default=None, ge=0, le=1)


class TableMapping(Strict):
    path: Path | None = None
    files: str | None = Field(default=None, min_length=1)
    look_for: str | None = None
    layout: str | None = None
    summary: GroupFigures | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    sheet: str | list[str] | None = None
    header: list[str] | None = Field(default=None, min_length=1)
    fill_down: Annotated[list[str], BeforeValidator(listed)] = Field(default_factory=list)
    wide: NamedWide | None = None
    only: dict[str, Cells] = Field(default_factory=dict)
    exclude: dict[str, Cells] = Field(default_factory=dict)

    response: NamedColumn | None = None
    trials: Count | NamedColumn | None = None
    out_of: Count | NamedColumn | None = None
    observer: NamedObserver | None = None
    group: bool = False
    simulated: bool = False

    stimulus: str | Generator | None = None
    parameters: dict[str, ColumnOrValue] = Field(default_factory=dict)
    first: dict[str, ColumnOrValue] = Field(default_factory=dict)
    second: dict[str, ColumnOrValue] = Field(default_factory=dict)
    third: dict[str, ColumnOrValue] = Field(default_factory=dict)
    conditions: dict[str, NamedColumn] = Field(default_factory=dict)
    samples: Count = 10
    seed: Seed = 0

    @property
    def is_pair(self) -> bool:
        return bool(self.first or self.second)

    @property
    def parts(self) -> dict[str, dict[str, Any]]:
        """The tables of the generator's parameters, by the prefix that their columns get."""
        return {
            "": self.parameters,
            "first_": self.first,
            "second_": self.second,
            "third_": self.third,
        }

    @property
    def drawn(self) -> dict[str, tuple[str, Column]]:
        """The parameter and the column behind each of the results' columns that is drawn."""
        return {
            value.name or prefix + name: (name, value)
            for prefix, part in self.parts.items()
            for name, value in part.items()
            if isinstance(value, Column)
        }

    @property
    def columns(self) -> dict[str, Column]:
        """The columns that tell conditions apart, by their names in the results."""
        return {key: column for key, (_, column) in self.drawn.items()} | self.conditions

    @field_serializer("stimulus")
    def _by_name(self, stimulus: str | Generator | None) -> str | None:
        return None if stimulus is None else label_of(stimulus)

    @model_validator(mode="after")
    def _coherent(self) -> "TableMapping":
        clash = self.conditions.keys() & self.parameters.keys() | self.columns.keys() & RESERVED
        refuse_first(
            {
                "response: this key is missing. Add it": not (
                    self.response or self.layout or self.summary
                ),
                "no column describes the conditions. Name one under parameters or conditions": (
                    not self.columns
                ),
                "parameters, first and second need a generator. Name it as stimulus": (
                    self.stimulus is None and any(self.parts.values())
                ),
                f"the name {min(clash, default='')} is taken. Choose another": clash,
                "give trials for a share, or out_of for a count, and not both": (
                    self.trials and self.out_of
                ),
                "a group's means have no observer. Remove group or observer": (
                    self.group and self.observer
                ),
            }
        )
        return self


def refuse_first(faults: dict[str, Any]) -> None:
    """Raise the first message whose fault is found."""
    for message, found in faults.items():
        if found:
            raise ValueError(message)
