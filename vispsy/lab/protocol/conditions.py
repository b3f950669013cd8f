"""A protocol's conditions: the rows of its table, crossed with the levels of its factors."""

import itertools
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator, Field, JsonValue, ValidationInfo

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Luminance
from vispsy._shared.recipes import Strict
from vispsy.data.files.cells import is_number
from vispsy.data.files.read import read_table
from vispsy.data.files.table import FileTable, table_of

Label = bool | int | float | str
Factors = Mapping[str, Sequence[Label] | Mapping[str, "Level"]]
_UNSET = "default"
_ONLY_LABELS = ("name", "label", "group")
_SPECIAL = (*_ONLY_LABELS, "generator", "targets", "background")
_MOST_ROWS = 20_000


class Level(Strict):
    """What one level of a factor, or one cell of a table, changes."""

    stimulus: dict[str, JsonValue] = Field(default_factory=dict)
    comparison: dict[str, JsonValue] = Field(default_factory=dict)
    targets: tuple[str, ...] | None = None
    background: Luminance | None = None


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

    def at(self, name: str, label: Label, level: Level) -> "Condition":
        return replace(
            self,
            labels=self.labels | {name: label},
            stimulus=self.stimulus | level.stimulus,
            comparison=self.comparison | level.comparison,
            targets=level.targets or self.targets,
            background=self.background if level.background is None else level.background,
        )


def crossed(
    base: Condition, rows: Sequence[Mapping[str, Label]], factors: Factors
) -> list[Condition]:
    """Every row with every combination of levels. The last factor changes fastest."""
    columns, conditions = dict.fromkeys(name for row in rows for name in row), []
    # A column's labels must sort, so where some rows leave it unset, all are text.
    partial = {name for name in columns if not all(name in row for row in rows)}
    for row, labels in itertools.product(rows or [{}], itertools.product(*factors.values())):
        condition = base
        for name in columns:
            label = str(row.get(name, _UNSET)) if name in partial else row[name]
            level = _cell(name, row[name]) if name in row else Level()
            condition = condition.at(label_column(name), label, level)
        for (name, levels), label in zip(factors.items(), labels, strict=True):
            level = (
                levels[str(label)] if isinstance(levels, Mapping) else Level(stimulus={name: label})
            )
            condition = condition.at(name, label, level)
        conditions.append(condition)
    return conditions


def label_column(name: str) -> str:
    """A table's column, as `trials.csv` names it."""
    return {"background": "screen"}.get(name, name.replace(".", "_"))


def _cell(column: str, value: Label) -> Level:
    owner, _, name = column.rpartition(".")
    if owner not in ("", "stimulus", "comparison"):
        raise ValueError(f"conditions: {column!r} is no parameter of the stimulus or comparison")
    if column in _ONLY_LABELS:
        return Level()
    if column == "targets":
        return Level(targets=tuple(str(value).replace(",", " ").split()))
    if column == "background":
        if isinstance(value, str) or value < 0:
            raise ValueError(f"conditions: background {value!r} is not a luminance. Give cd/m²")
        return Level(background=value)
    return Level.model_validate({owner or "stimulus": {name: value}})


def _rows(given: Any, info: ValidationInfo) -> Any:
    """A file's rows go into the protocol itself, so that a run needs the file no more."""
    if isinstance(given, str | os.PathLike):
        path = (info.context or {}).get("home", Path()) / Path(given).expanduser()
        if not path.is_file():
            raise InputError(f"{path} is not a file. Give a table's path, from the recipe's folder")
        table = read_table(path)
    elif isinstance(given, pd.DataFrame):
        table = table_of(given)
    else:
        return given
    if len(table) > _MOST_ROWS:
        raise InputError(f"{table.path} has {len(table)} rows, over the limit of {_MOST_ROWS}")
    for line in table.left_out:
        if line.kind == "values":
            raise InputError(f"{table.path}, line {line.line} is {line.reason}. Mend or remove it")
    cells = {
        name.lower() if name.lower() in _SPECIAL else name: _values(table, name)
        for name in table.columns
    }
    return [
        {name: each[row] for name, each in cells.items() if row in each}
        for row in range(len(table))
    ]


def _values(table: FileTable, name: str) -> dict[int, Label]:
    """A column's filled cells, by row: numbers or truth values if all of them are, else text."""
    cells = table.text(name).str.replace("\N{NBSP}", " ").str.strip()
    text = {row: cell for row, cell in enumerate(cells) if cell}
    if all(cell.lower() in ("true", "false") for cell in text.values()):
        return {row: cell.lower() == "true" for row, cell in text.items()}
    # A column with no number in it is text. In any other, a cell that is none is a mistake.
    if name.lower() in _ONLY_LABELS or not any(map(is_number, text.values())):
        return dict(text)
    numbers = table.numbers(name)
    table.refuse(
        pd.isna(numbers) & (cells != "").to_numpy(),
        f"{name} is not a number. Give one, or leave the cell empty",
    )
    filled = numbers[list(text)].tolist()
    is_whole = all(each.is_integer() for each in filled)
    return dict(zip(text, map(int, filled) if is_whole else filled, strict=True))


Rows = Annotated[list[dict[str, Label]], BeforeValidator(_rows)]
