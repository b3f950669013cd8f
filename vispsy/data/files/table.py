"""`FileTable`: the rows of a user's files, and the lines that were left out.

Cells stay text until they are asked for as numbers.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vispsy._shared.messages import InputError, Note, alert, counted
from vispsy.data.files.cells import (
    Decimal,
    content,
    decimal_marks,
    is_missing,
    plain_numbers,
    to_number,
)
from vispsy.data.files.header import key, position
from vispsy.data.files.units import known_unit, name_and_unit, without_unit
from vispsy.stimulus import Array, Mask

FRAME = "the DataFrame"
"""Stands in place of a file's name."""
_PERCENT = 'is in percent, but its column is not. Correct the cell, or give the column unit = "%"'


@dataclass(frozen=True, slots=True)
class LeftOut:
    """A line of "layout" held no values: it is empty, or a header, a title or a comment."""

    file: str
    line: int
    reason: str
    kind: Literal["layout", "values"] = "values"


def place(file: str, line: int) -> str:
    """To start a message with."""
    has_lines = file != FRAME and not re.search(r"\.(jsonl?|mat)(, sheet |$)", file, re.IGNORECASE)
    return f"{file}, {'line' if has_lines else 'row'} {line}"


def left_out_notes(left_out: Iterable[LeftOut]) -> list[Note]:
    by_reason = defaultdict(list)
    for each in left_out:
        by_reason[each.reason].append(each)
    notes = []
    for reason, lines in by_reason.items():
        first = place(Path(lines[0].file).name, lines[0].line)
        first += ", and others" if len(lines) > 1 else ""
        notes.append(
            alert(f"Left out {counted(len(lines), 'row')}: {reason} ({first}).", "left-out")
        )
    return notes


@dataclass(frozen=True)
class FileOrigin:
    """A file, or one sheet of it, with the decimal marks that it is seen to use."""

    path: Path
    sheet: str
    marks: frozenset[str]


@dataclass(frozen=True, eq=False)
class FileTable:
    """The rows of a file, or of a folder of files.

    Attributes:
        cells: text, with "" for an empty cell. The index is each row's (file, line).
        left_out: every line that is neither a header nor one of `cells`.
        notes: what else the reader assumed or passed over.
        origins: what each `file` of the index stands for.
        units: those that the file states, in a column's heading or in a row below it.
    """

    path: Path
    cells: pd.DataFrame
    left_out: tuple[LeftOut, ...]
    notes: tuple[Note, ...]
    origins: Mapping[str, FileOrigin]
    decimal: Decimal | None
    units: Mapping[str, str] = field(default_factory=dict)
    _parsed: dict[tuple[str, str | None], Array] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.cells)

    def __contains__(self, name: str) -> bool:
        return key(name) in map(key, self.columns)

    @property
    def columns(self) -> list[str]:
        return list(self.cells.columns)

    def where(self, row: int) -> str:
        """The file and line of the row at this position, to start a message with."""
        return place(*self.cells.index[row])

    def refuse(self, rows: Mask | pd.Series, fault: str) -> None:
        """Raise for the first of these rows, if there is one."""
        if np.any(rows):
            raise InputError(f"{self.where(int(np.argmax(rows)))}: {fault}")

    def text(self, name: str) -> pd.Series:
        """A column, found whatever its letter case."""
        return self.cells.iloc[:, position(self.path, self.columns, name)]

    def unit(self, name: str) -> str | None:
        """The unit that the file states for a column, if it is one that can be converted."""
        return known_unit(self.units.get(str(self.text(name).name), ""))

    def numbers(self, name: str, unit: str | None = None) -> Array:
        """A column, with NaN for a missing value. Any other non-number is an InputError.

        A cell may end in the column's `unit`. Where there is none, 2% is 0.02.
        """
        if (name, unit) not in self._parsed:
            self._parsed[name, unit] = self._parse(name, unit)
        return self._parsed[name, unit].copy()

    def _parse(self, name: str, unit: str | None) -> Array:
        column, values = self.text(name), np.empty(len(self))
        for file, rows in self._rows_by_file():
            codes, found = pd.factorize(column.to_numpy()[rows])
            marks, own = self.origins[file].marks, decimal_marks(found)
            has_points = "." in own or (self.decimal != "," and "," not in marks | own)
            parsed = plain_numbers(found if has_points and "," not in own else [""] * len(found))
            is_share = not unit and all(each.endswith("%") or is_missing(each) for each in found)
            for code in np.flatnonzero(np.isnan(parsed)):
                cell = without_unit(found[code], "%" if is_share else unit)
                try:
                    parsed[code] = to_number(cell, marks, self.decimal, own)
                except ValueError as error:
                    where = self.where(rows[np.argmax(codes == code)])
                    fault = _PERCENT if cell.endswith("%") else error
                    raise InputError(f"{where}: {column.name} {cell[:40]!r} {fault}.") from None
            values[rows] = parsed[codes] / (100 if is_share else 1)
        return values

    def _rows_by_file(self) -> Iterator[tuple[str, NDArray[np.intp]]]:
        files, codes = self.cells.index.levels[0], self.cells.index.codes[0]
        for rows in np.split(np.arange(len(codes)), np.flatnonzero(np.diff(codes)) + 1):
            yield files[codes[rows[0]]], rows

    def without(self, rows: Mask | pd.Series, reason: str) -> "FileTable":
        """The table less these rows, which are counted under `reason`."""
        gone = np.asarray(rows, dtype=bool)
        if not gone.any():
            return self
        left_out = (LeftOut(file, int(line), reason) for file, line in self.cells.index[gone])
        table = replace(self, cells=self.cells[~gone], left_out=(*self.left_out, *left_out))
        if not len(table):
            raise InputError(f"{self.path} has no row to use. {' '.join(table.account())}")
        return table

    def complete(self, *names: str) -> "FileTable":
        """The table less the rows where one of these columns is empty, or says NaN, NA or None."""
        table = self
        for name in names:
            table = table.without(table.text(name).map(is_missing), f"no value for {name}")
        return table

    def account(self) -> list[str]:
        """Sentences on the rows that were left out and why, and the notes."""
        return [note.text for note in (*left_out_notes(self.left_out), *self.notes)]


def table_of(frame: pd.DataFrame, name: str = FRAME) -> FileTable:
    """A DataFrame as if it had been read from a file. A named index counts as columns."""
    frame = frame.reset_index(drop=not any(frame.index.names))
    if frame.empty:
        raise InputError(f"{name} has no rows of data. Give one with a row for each trial.")
    cells = frame.map(lambda value: content(str(value))).where(frame.notna(), "")
    cells = cells.astype(object).rename(columns=str)
    cells.index = pd.MultiIndex.from_product([[name], range(len(frame))], names=["file", "line"])
    origin = FileOrigin(Path(name), "", frozenset("."))
    units = {each: name_and_unit(each)[1] for each in cells}
    return FileTable(Path(name), cells, (), (), {name: origin}, ".", units)
