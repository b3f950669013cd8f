"""How a recipe names the parts of a user's table: its columns, its observers and its rows."""

import re
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, field_validator, model_validator

from vispsy._shared.arrays import Mask
from vispsy._shared.errors import InputError
from vispsy._shared.recipes import Strict
from vispsy.data.numerals import is_missing, is_number
from vispsy.data.tables import Table
from vispsy.data.units import convert

Scalar = bool | int | float | str


class Column(Strict):
    """A column, read through `values`, or as numbers in `unit` and multiplied by `times`.

    `range` bounds the file's numbers, and `zero` is one that stands for 0 on a logarithmic scale.
    The results show the column under `name`, and in % if `percent`.
    """

    column: str
    unit: str | None = None
    times: float = 1
    values: dict[str, Scalar] | None = None
    range: tuple[float, float] | None = None
    zero: float | None = None
    percent: bool = False
    name: str | None = Field(default=None, min_length=1)

    def read(self, table: Table, *, numeric: bool, unit: str | None, ppd: float) -> pd.Series:
        """In `unit`, if one is wanted. A missing value is NaN."""
        text = table.text(self.column)
        if self.values is not None:
            values = self._looked_up(table, self.values)
        elif numeric or self.unit is not None or self.times != 1:
            values = pd.Series(table.numbers(self.column), text.index)
        else:
            return text.mask(text == "")
        if not pd.api.types.is_numeric_dtype(values) or pd.api.types.is_bool_dtype(values):
            return values
        if self.range:
            fault = f"{self.column} must lie between {self.range[0]:g} and {self.range[1]:g}."
            table.refuse((values < self.range[0]) | (values > self.range[1]), fault)
        is_zero = values == self.zero
        if unit is not None and self.unit is not None:
            try:
                values = pd.Series(convert(values.to_numpy(), self.unit, unit, ppd), text.index)
            except InputError as error:
                raise InputError(f"{table.path}: column {self.column}: {error}.") from None
        # Twelve digits, so that 0.3 and 0.30000000000000004 are one condition.
        values = values.mask(is_zero, 0) * self.times
        return values.map({each: float(f"{each:.12g}") for each in values.dropna().unique()})

    def _looked_up(self, table: Table, values: dict[str, Scalar]) -> pd.Series:
        text, meanings = table.text(self.column), {_alike(k): v for k, v in values.items()}
        for cell in text.unique():
            if _alike(cell) not in meanings and not is_missing(cell):
                raise InputError(
                    f"{table.where(int(np.argmax(text == cell)))}: {self.column} is "
                    f"{cell[:40]!r}, which is none of {', '.join(values)}. Add it to that "
                    "column's values in the recipe, or to exclude."
                )
        return text.map({cell: meanings.get(_alike(cell), np.nan) for cell in text.unique()})


class Observer(Strict):
    """Who gave a row: a `column`, the `folder` at a depth below the path, or a path's `pattern`.

    With `above`, it is the folder that holds a folder of that name, or else the top folder.
    """

    column: str | None = None
    folder: int | None = Field(default=None, ge=1)
    pattern: str | None = None
    above: str | None = Field(default=None, min_length=1)

    @model_validator(mode="after")
    def _one_way(self) -> "Observer":
        if [self.column, self.folder, self.pattern, self.above].count(None) != 3:
            raise ValueError("give one of column, folder, pattern and above")
        return self

    @field_validator("pattern")
    @classmethod
    def _has_a_group(cls, pattern: str) -> str:
        try:
            groups = re.compile(pattern).groups
        except re.error as error:
            raise ValueError(f"this is not a regular expression: {error}") from None
        if groups != 1:
            raise ValueError("put one pair of parentheses round the observer's name")
        return pattern

    def read(self, table: Table) -> pd.Series:
        if self.column is not None:
            text = table.text(self.column)
            return text.mask(text == "")
        files = table.cells.index.get_level_values("file")
        names = {file: self._in_path(Path(file), table.path) for file in files.unique()}
        return pd.Series(files.map(names), table.cells.index)

    def _in_path(self, file: Path, root: Path) -> str:
        below = Path(file.name) if file == root else file.relative_to(root)
        if self.above:
            inner = [each for each in file.absolute().parents[:2] if each.match(self.above)]
            top = below.parts[0] if len(below.parts) > 1 else file.absolute().parent.name
            return inner[0].parent.name if inner else top
        if self.folder is not None and self.folder < len(below.parts):
            return below.parts[self.folder - 1]
        if self.pattern and (found := re.search(self.pattern, below.as_posix())) and found[1]:
            return found[1]
        sought = f"match for {self.pattern}" if self.pattern else f"folder at depth {self.folder}"
        raise InputError(
            f"{file} names no observer: below {root} its path has no {sought}. Move the file, or "
            "change observer in the recipe."
        )


def _named(value: Any) -> Any:
    return {"column": value} if isinstance(value, str) else value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


NamedColumn = Annotated[Column, BeforeValidator(_named)]
NamedObserver = Annotated[Observer, BeforeValidator(_named)]
Cells = Annotated[list[Scalar], BeforeValidator(_listed)]
ColumnOrValue = Annotated[
    Any, BeforeValidator(lambda v: Column.model_validate(v) if isinstance(v, dict) else v)
]


def is_among(table: Table, column: str, cells: list[Scalar]) -> Mask:
    text, wanted = table.text(column), {_alike(str(each)) for each in cells}
    return text.map({cell: _alike(cell) in wanted for cell in text.unique()}).to_numpy(bool)


def _alike(cell: str) -> str | float:
    """Equal for -1 and -1.0, and for Left and left. 007 is a name, and is not 7."""
    if is_number(cell) and not re.match(r"0\d", cell):
        return float(cell.replace(",", ".").replace("−", "-").replace("–", "-"))
    return cell.casefold()
