"""How a recipe names the parts of a user's table: its columns, its observers and its rows."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, field_validator, model_validator

from vispsy._shared.messages import InputError
from vispsy._shared.recipes import Strict
from vispsy.data.files.cells import is_missing, meaning, spaced
from vispsy.data.files.table import FileOrigin, FileTable
from vispsy.data.files.units import convert, known_unit
from vispsy.data.tidy.labels import same_numbers
from vispsy.stimulus import Array, Mask

Scalar = bool | int | float | str
_NO_LABEL = ("", "undefined")
_CODE = re.compile(
    r"-?(9{2,}(\.9+)?|9{2,}[78]|8{3,}|7{3,}|3276[78]|65535|9\.91?e\+37)|-1|-9|-10{3,}"
)


def listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Cells = Annotated[list[Scalar], BeforeValidator(listed)]


class Column(Strict):
    """A column, read through `values`, or as numbers in `unit` and multiplied by `times`.

    `range` bounds the file's numbers, and `zero` is one that stands for 0 on a logarithmic scale.
    `missing` lists the codes for no value, and `exact` keeps apart values that are nearly alike.
    The results show the column under `name`, and in % if `percent`.
    """

    column: str
    unit: str | None = None
    times: float = 1
    values: dict[str, Scalar] | None = None
    range: tuple[float, float] | None = None
    zero: float | None = None
    missing: Cells | None = None
    exact: bool = False
    percent: bool = False
    name: str | None = Field(default=None, min_length=1)

    def in_unit_of(self, table: FileTable) -> "Column":
        """With the unit that the file states, unless the recipe converts the numbers itself."""
        stated = table.unit(self.column)
        if stated is None or self.values is not None or self.times != 1:
            return self
        if self.unit is None:
            return self.model_copy(update={"unit": stated})
        if known_unit(self.unit) not in (None, stated):
            raise InputError(
                f"{table.path} gives {self.column} in {stated}, but the recipe's unit is "
                f"{self.unit!r}. Correct the one that is wrong.",
                word=self.unit,
            )
        return self

    def codes(self, table: FileTable) -> list[float]:
        """Numbers that look like codes for a missing value, unless the recipe says which are."""
        if self.missing == [] or self.values is not None or self.range:
            return []
        unit = known_unit(self.unit or "")
        found = likely_codes(
            self._unflagged(table).numbers(self.column, self.unit),
            is_signed=unit in ("dB", "log10"),
            is_positive=unit in ("cd/m²", "fL"),
        )
        return [each for each in found if each != self.zero]

    def read(
        self,
        table: FileTable,
        *,
        numeric: bool,
        unit: str | None,
        ppd: float,
        is_level: bool = False,
    ) -> pd.Series:
        """In `unit`, if one is wanted. A missing value is NaN. Levels that nearly agree are one."""
        table = self._unflagged(table)
        text = table.text(self.column)
        if self.values is not None:
            values = self._looked_up(table, self.values)
        elif numeric or self.unit is not None or self.times != 1:
            values = pd.Series(table.numbers(self.column, self.unit), text.index)
            values = same_numbers(values) if is_level and not self.exact else values
        else:
            return text.mask(text.isin(_NO_LABEL))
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
        if self.zero is None and self.times == 1 and (unit is None or self.unit is None):
            return values
        # Twelve digits, so that a conversion's rounding does not show.
        values = values.mask(is_zero, 0) * self.times
        return values.map({each: float(f"{each:.12g}") for each in values.dropna().unique()})

    def _unflagged(self, table: FileTable) -> FileTable:
        if not self.missing:
            return table
        text = table.text(self.column)
        cleared = text.mask(is_among(table, self.column, self.missing), "")
        return replace(table, cells=cleared.to_frame())

    def _looked_up(self, table: FileTable, values: dict[str, Scalar]) -> pd.Series:
        text, meanings = table.text(self.column), {meaning(k): v for k, v in values.items()}
        for cell in text.unique():
            if meaning(cell) not in meanings and not is_missing(cell):
                raise InputError(
                    f"{table.where(int(np.argmax(text == cell)))}: {self.column} is "
                    f"{cell[:40]!r}, which is none of {', '.join(values)}. Add it to that "
                    "column's values in the recipe, or to exclude."
                )
        return text.map({cell: meanings.get(meaning(cell), np.nan) for cell in text.unique()})


class ObserverSource(Strict):
    """Who gave a row: a `column`, the `folder` at a depth below the path, or a path's `pattern`.

    With `above`, it is the folder that holds a folder of that name, or else the top folder. With
    `sheet`, it is the sheet's name. `people` are never taken for summaries, whatever their names.
    """

    column: str | None = None
    folder: int | None = Field(default=None, ge=1)
    pattern: str | None = None
    above: str | None = Field(default=None, min_length=1)
    sheet: Literal[True] | None = None
    people: list[str] = Field(default_factory=list)

    @model_validator(mode="after")
    def _one_way(self) -> "ObserverSource":
        if [self.column, self.folder, self.pattern, self.above, self.sheet].count(None) != 4:
            raise ValueError("give one of column, folder, pattern, above and sheet")
        return self

    @field_validator("pattern")
    @classmethod
    def _has_a_group(cls, pattern: str) -> str:
        if count_groups(pattern) != 1:
            raise ValueError("put one pair of parentheses round the observer's name")
        return pattern

    def read(self, table: FileTable) -> pd.Series:
        if self.column is not None:
            text = table.text(self.column)
            return text.map({c: spaced(c) for c in text.unique() if c not in _NO_LABEL})
        files = table.cells.index.get_level_values("file")
        names = {file: self._of(table.origins[file], table.path) for file in files.unique()}
        return pd.Series(files.map(names), table.cells.index)

    def _of(self, origin: FileOrigin, root: Path) -> str:
        file = origin.path
        if self.sheet and not origin.sheet:
            raise InputError(
                f"{file} has no sheets to name observers. Change observer in the recipe."
            )
        if self.sheet:
            return origin.sheet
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


def count_groups(pattern: str) -> int:
    try:
        return re.compile(pattern).groups
    except re.error as error:
        raise ValueError(f"this is not a regular expression: {error}") from None


def _named(value: Any) -> Any:
    return {"column": value} if isinstance(value, str) else value


NamedColumn = Annotated[Column, BeforeValidator(_named)]
NamedObserver = Annotated[ObserverSource, BeforeValidator(_named)]
ColumnOrValue = Annotated[
    Any, BeforeValidator(lambda v: Column.model_validate(v) if isinstance(v, dict) else v)
]


def is_among(table: FileTable, column: str, cells: list[Scalar]) -> Mask:
    text, wanted = table.text(column), {meaning(str(each)) for each in cells}
    return text.map({cell: meaning(cell) in wanted for cell in text.unique()}).to_numpy(bool)


def likely_codes(
    values: Array, *, beyond: float = 0.5, is_signed: bool = False, is_positive: bool = False
) -> list[float]:
    """The values that are spelt like a code for "missing", such as −999, and lie apart.

    Args:
        beyond: how far apart, as a multiple of the others' size.
        is_signed, is_positive: whether negative values are usual, as in decibels, or impossible.
    """
    distinct = np.unique(values[np.isfinite(values)])
    ends = {*distinct[:4].tolist(), *distinct[-4:].tolist()}
    suspects = sorted(each for each in ends if _CODE.fullmatch(f"{each:.9g}"))
    rest = distinct[~np.isin(distinct, suspects)]
    if not len(rest):
        return []
    size = max(np.ptp(rest), np.abs(rest).max())
    step = np.median(np.diff(rest)) if len(rest) > 2 else np.inf

    def is_apart(value: float) -> bool:
        gap = max(rest[0] - value, value - rest[-1])
        breaks_sign = value < 0 <= rest[0] and not is_signed
        if value in (-1, -9):  # −1, 0, 1, 2 is a scale of its own.
            return breaks_sign and (is_positive or gap > 1.5 * step)
        return breaks_sign or gap > beyond * size

    return list(filter(is_apart, suspects))
