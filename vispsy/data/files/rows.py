"""The rows under a sheet's header: which are data, and why each of the others is not."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from vispsy._shared.messages import InputError, counted
from vispsy.data.files.cells import content, decimal_marks, is_missing, is_quantity
from vispsy.data.files.formats.sheet import Sheet
from vispsy.data.files.header import ROW_NAME, Record, header_names, is_units, key, position
from vispsy.data.files.simulated import MARKS
from vispsy.data.files.summaries import is_summary, may_be_summary
from vispsy.data.files.table import LeftOut, place
from vispsy.data.files.units import name_and_unit

_ROWS_FOR_MARKS = 2000
_ROWS_FOR_KINDS = 20
_MOST_REMEMBERED = 50_000
_REMARK = re.compile(r"[#%*†]|(notes?|comments?|remarks?|source|n\.?b\.?)(\W|$)", re.IGNORECASE)
_Reason = tuple[str, Literal["layout", "values"]]
_NOTE: _Reason = ("a note", "values")


@dataclass
class RowsUnderHeader:
    """The rows under one header. `cells` holds those of the columns `kept`, row after row."""

    names: list[str]
    kept: list[int]
    units: list[str]
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    cells: list[str] = field(default_factory=list)


class _Contents(dict[str, str]):
    """Trials repeat their values, so each is unwrapped, and kept in memory, once."""

    def __missing__(self, cell: str) -> str:
        if len(self) >= _MOST_REMEMBERED:
            # A number of many digits has no wrapping, and seldom comes again.
            if len(cell) > 8 and cell[0].isdigit() and cell[-1].isdigit():
                return cell
            self.clear()
        self[cell] = found = content(cell)
        return found


class _Kinds:
    """The columns that hold only numbers, and only text, in the first rows under a header."""

    def __init__(self, width: int) -> None:
        self._width, self.rows = width, 0
        self._numbers: set[int] = set()
        self._texts: set[int] = set()

    def add(self, cells: list[str]) -> None:
        if self.rows < _ROWS_FOR_KINDS:
            self.rows += 1
            for index, cell in enumerate(map(content, cells[: self._width])):
                if not is_missing(cell):
                    (self._numbers if is_quantity(cell) else self._texts).add(index)

    @property
    def numeric(self) -> set[int]:
        return self._numbers - self._texts

    @property
    def textual(self) -> set[int]:
        return self._texts - self._numbers


class SheetRows:
    """Files that were joined end to end give a part for each of their headers.

    Attributes:
        marks: the decimal marks that the sheet is seen to use, in any column.
        beside: the first line with cells to the right of the table, or 0.
    """

    def __init__(self, file: str, sheet: Sheet, columns: Sequence[str], others: bool) -> None:
        self._file, self._sheet, self._columns, self._others = file, sheet, columns, others
        self.parts: list[RowsUnderHeader] = []
        self.left_out: list[LeftOut] = []
        self.beside = 0
        self._labelled: dict[int, str] = {}
        self._contents, self._budget = _Contents(), _ROWS_FOR_MARKS
        self._openings: set[str] = set()
        self._after_gap, self._heading, self._has_summary = False, 0, False
        self._start(list(sheet.header.names), sheet.header.width, file)
        self.marks = self._read(iter(sheet.records))
        self._drop_last_summaries()

    def _read(self, records: Iterator[Record]) -> frozenset[str]:
        contents, seen, first = self._contents.__getitem__, set(), self._sheet.header.line
        is_given = self._sheet.header.is_given
        above = "above the table" if is_given else "above the header"
        for line, cells in self._odd_rows(records):
            if line == first and not is_given:
                continue
            if not self._sheet.separator and len(cells) < self._width:
                cells = cells + [""] * (self._width - len(cells))
            if not any(cells):
                self._after_gap = True
                reason: _Reason | None = ("empty", "layout")
            elif line < first:
                reason = (above, "layout")
            else:
                reason = self._fault(line, cells, records)
            if reason:
                self.left_out.append(LeftOut(self._file, line, *reason))
                continue
            part = self.parts[-1]
            part.lines.append(line)
            part.cells += map(contents, map(cells.__getitem__, part.kept))
            self._kinds.add(cells)
            self._after_gap, self._heading = False, 0
            if self._budget > 0:
                self._budget -= 1
                seen.update(cells[: self._width])
        marks = decimal_marks(seen)
        return frozenset(".") if self._sheet.separator == "," and marks != {","} else marks

    def _start(self, names: list[str], padded_width: int, where: str) -> None:
        needed = {position(where, names, name) for name in self._columns}
        kept = [
            index
            for index, name in enumerate(names)
            if self._others or index in needed or key(name) in MARKS
        ]
        self.parts.append(RowsUnderHeader(names, kept, [name_and_unit(name)[1] for name in names]))
        self._width, self._padded_width = len(names), padded_width
        words = [name for name in names if name and name != ROW_NAME and not is_quantity(name)]
        self._keys = set(map(key, words))
        self._spellings = {each.replace("_", s) for each in self._keys for s in "_ "}
        self._spellings.update(map(str.casefold, words))
        self._kinds = _Kinds(len(names))

    def _odd_rows(self, records: Iterator[Record]) -> Iterator[Record]:
        """Takes the rows that are whole and open as data does, and yields the others."""
        contents = self._contents.__getitem__
        for first in records:
            yield first
            if self._budget > 0 or self._after_gap or self._kinds.rows < _ROWS_FOR_KINDS:
                continue
            part, width, openings = self.parts[-1], self._width, self._openings
            has_no_name, fold = self._spellings.isdisjoint, str.casefold
            add_line, add_cell, kept = part.lines.append, part.cells.append, part.kept
            for line, cells in records:
                if not (
                    len(cells) == width
                    and (cells[0] in openings or cells[0].isdigit())
                    and has_no_name(map(fold, cells))
                ):
                    yield line, cells
                    break
                add_line(line)
                for index in kept:
                    add_cell(contents(cells[index]))

    def _fault(self, line: int, cells: list[str], records: Iterator[Record]) -> _Reason | None:
        """Why this row is no data, or None if it is."""
        part, width = self.parts[-1], self._width
        if not self._spellings.isdisjoint(map(str.casefold, cells)) and self._is_header(cells):
            names = header_names(cells)
            if list(map(key, names[:width])) == list(map(key, part.names)) and (
                self._padded_width >= len(names)
            ):
                self._kinds = _Kinds(width)
                return "a repeat of the header", "layout"
            self._start(names, len(cells), place(self._file, line))
            return "a new header, for the rows below it", "layout"
        if not self._kinds.rows and is_units(cells[:width], part.names):
            self._take_units(line, cells)
            return "the units", "values"
        is_short, is_long = len(cells) < width, len(cells) > width and any(cells[width:])
        if is_long and self._is_beside(cells):
            self.beside, is_long = self.beside or line, False
            if not any(cells[:width]):
                self._after_gap = True
                return _NOTE
        opening = cells[0] or next(filter(None, cells))
        if not opening[-1].isdigit() and (label := _summary_label(opening)):
            # Among numbered observers, Max is a person unless a mean has come before.
            self._has_summary |= is_summary(label)
            if self._has_summary and cells.index(opening) in self._kinds.numeric:
                return f"a summary ({label})", "values"
            self._labelled[line] = label
        ragged = is_short or is_long
        is_sentence = width > 1 and " " in opening and cells.count("") == len(cells) - 1
        is_odd = ragged or self._after_gap or _REMARK.match(opening) or is_sentence
        if is_odd and (reason := self._remark(line, cells, opening, ragged)):
            return reason
        if not ragged:
            if not is_odd and line not in self._labelled and len(self._openings) < _MOST_REMEMBERED:
                self._openings.add(opening)
            return None
        if is_short and self._sheet.unfinished and next(records, None) is None:
            return "cut short at the end of the file", "values"
        if line in self._labelled:
            return f"a summary ({self._labelled.pop(line)})", "values"
        raise InputError(
            f"{place(self._file, line)}: {counted(len(cells), 'cell')} under {width} columns, so "
            "it is not clear which is which. Look for a missing value, or for a separator or "
            "a decimal comma inside a cell."
        )

    def _is_header(self, cells: list[str]) -> bool:
        names = header_names(cells)
        if any(is_quantity(name) and name not in self.parts[-1].names for name in names):
            return False
        keys, needed = set(map(key, names)), set(map(key, self._columns))
        shared = len(keys & self._keys)
        has_needed = len(needed) > 1 and needed <= keys
        return has_needed or shared == len(self._keys) or 2 <= shared > len(keys) / 2

    def _take_units(self, line: int, cells: list[str]) -> None:
        part = self.parts[-1]
        for index, cell in enumerate(cells[: self._width]):
            if not is_missing(cell) and cell != part.names[index]:
                if part.lines and part.units[index] != cell.strip("()[] "):
                    self._start(part.names, self._padded_width, place(self._file, line))
                    self._take_units(line, cells)
                    return
                part.units[index] = cell.strip("()[] ")

    def _is_beside(self, cells: list[str]) -> bool:
        """Whether the cells beyond the table can be told from a row that a separator shifted."""
        last, beyond = cells[self._width - 1 : self._width + 1]
        if len(cells) <= self._padded_width or not self._sheet.separator:
            return True
        after_number = is_quantity(last) and self._width - 1 in self._kinds.numeric
        return not beyond or (after_number and beyond[0].isalpha() and not is_missing(beyond))

    def _remark(self, line: int, cells: list[str], opening: str, ragged: bool) -> _Reason | None:
        filled = len(cells) - cells.count("")
        if ragged and (cells[0].startswith("#") or (filled == 1 and cells[0][:1].isalpha())):
            return "a comment", "layout"
        numeric, textual = self._kinds.numeric, self._kinds.textual
        numbers = {index for index, cell in enumerate(cells) if re.match(r"[-−+.\[]*\d", cell)}
        is_marked = self._after_gap or bool(_REMARK.match(opening))
        if self._heading and (ragged or numbers & textual):
            return _NOTE
        if self._heading >= self._width and numbers & numeric:
            if numeric - numbers:
                return _NOTE
            raise InputError(
                f"{place(self._file, line)}: this row is under other headings than the table's. "
                "Give it the same header, or move it to a file of its own."
            )
        if is_marked and ragged and self._sheet.separator == " " and cells[0][0].isalpha():
            is_unlike = len(numbers) < len(numeric) or len(cells) > self._width + 1
            return _NOTE if is_unlike else None
        words = [cells[i] for i in numeric - numbers if i < len(cells) and not is_missing(cells[i])]
        has_words = bool(words) or filled == 1
        if numeric and not numbers & numeric and has_words and (is_marked or not numbers):
            self._heading = filled if filled > 1 else 0
            return _NOTE
        is_setting = opening.endswith((":", "=")) or (" " in opening and has_words)  # Distance:,57
        is_new = opening not in self._openings and bool(numeric - numbers)
        return _NOTE if is_marked and is_setting and is_new and not ragged else None

    def _drop_last_summaries(self) -> None:
        """A word that opens several rows is a label in the data, not a spreadsheet's last line."""
        part, uses, tail = self.parts[-1], Counter(self._labelled.values()), []
        for line in reversed(part.lines):
            if uses[self._labelled.get(line, "")] != 1:
                break
            tail.append(line)
        # SD or Max may be an observer, unless it follows a mean.
        while tail and not (
            is_summary(self._labelled[tail[-1]]) or self._labelled[tail[-1]] == "sum"
        ):
            tail.pop()
        for line in tail:
            self.left_out.append(LeftOut(self._file, line, f"a summary ({self._labelled[line]})"))
            part.lines.pop()
            del part.cells[len(part.cells) - len(part.kept) :]


@lru_cache(maxsize=1024)
def _summary_label(opening: str) -> str:
    is_label = is_summary(opening) or (len(opening) > 1 and may_be_summary(opening))
    return opening.rstrip(":").casefold() if is_label else ""
