"""The one reader of users' tables. Cells stay text until they are asked for as numbers."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array, Mask
from vispsy._shared.errors import InputError, unknown
from vispsy._shared.notes import Note, alert, counted
from vispsy._shared.spreadsheet import as_text
from vispsy.data.left_out import FRAME, LeftOut, left_out_notes, place
from vispsy.data.numerals import Decimal, decimal_marks, is_missing, is_number, to_number
from vispsy.data.table_formats import Sheet, header_names, key, read_sheet

_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods"}
_ROWS_FOR_MARKS = 2000
_SUMMARIES = {"total", "totals", "sum", "mean", "average", "median", "sd"}


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of a file, or of a folder of files.

    Attributes:
        cells: text, with "" for an empty cell. The index is each row's (file, line).
        left_out: every line that is neither a header nor one of `cells`.
        notes: what else the reader assumed or passed over.
        marks: the decimal marks that each file is seen to use.
    """

    path: Path
    cells: pd.DataFrame
    left_out: tuple[LeftOut, ...]
    notes: tuple[Note, ...]
    marks: Mapping[str, frozenset[str]]
    decimal: Decimal | None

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
        return self.cells.iloc[:, _position(self.path, self.columns, name)]

    def numbers(self, name: str) -> Array:
        """A column, with NaN for a missing value. Any other non-number is an InputError."""
        column, values = self.text(name), np.empty(len(self))
        for file, rows in column.groupby(level="file").indices.items():
            codes, cells = pd.factorize(column.iloc[rows])
            parsed = np.empty(len(cells))
            for code, cell in enumerate(cells):
                try:
                    parsed[code] = to_number(cell, self.marks[file], self.decimal)
                except ValueError as error:
                    where = self.where(rows[np.argmax(codes == code)])
                    raise InputError(f"{where}: {column.name} {cell[:40]!r} {error}.") from None
            values[rows] = parsed[codes]
        return values

    def without(self, rows: Mask | pd.Series, reason: str) -> "Table":
        """The table less these rows, which are counted under `reason`."""
        gone = np.asarray(rows, dtype=bool)
        left_out = (LeftOut(file, int(line), reason) for file, line in self.cells.index[gone])
        table = replace(self, cells=self.cells[~gone], left_out=(*self.left_out, *left_out))
        if not len(table):
            raise InputError(f"{self.path} has no row to use. {' '.join(table.account())}")
        return table

    def complete(self, *names: str) -> "Table":
        """The table less the rows where one of these columns is empty, or says NaN, NA or None."""
        table = self
        for name in names:
            table = table.without(table.text(name).map(is_missing), f"no value for {name}")
        return table

    def account(self) -> list[str]:
        """Sentences on the rows that were left out and why, and the notes."""
        return [note.text for note in (*left_out_notes(self.left_out), *self.notes)]


def table_of(frame: pd.DataFrame, name: str = FRAME) -> Table:
    """A DataFrame as if it had been read from a file. A named index counts as columns."""
    frame = frame.reset_index(drop=not any(frame.index.names))
    if frame.empty:
        raise InputError(f"{name} has no rows of data. Give one with a row for each trial.")
    cells = frame.map(str).where(frame.notna(), "").astype(object).rename(columns=str)
    cells.index = pd.MultiIndex.from_product([[name], range(len(frame))], names=["file", "line"])
    return Table(Path(name), cells, (), (), {name: frozenset(".")}, ".")


def read_table(
    path: Path,
    columns: Sequence[str] = (),
    *,
    names: Sequence[str] | None = None,
    others: bool = True,
    pattern: str | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a file, or every table in and below a folder.

    Args:
        columns: those that every file must have. They also tell its header from a title.
        names: the columns of a file that has no header.
        others: whether to keep the columns that are not among `columns`.
        pattern: which files of a folder to read, such as `*_trials.csv`.
        encoding, decimal, sheet: needed only where a file is ambiguous.
    """
    frames, left_out, notes, passed, marks = [], [], [], [], {}
    spellings = {key(name): name for name in columns}
    for file in _files(path, pattern):
        found = read_sheet(file, columns, len(names) if names else None, encoding, sheet)
        header = list(names or header_names(found.header[1] if found.header else []))
        has_none = columns and not set(map(key, columns)) & set(map(key, header))
        if file != path and (has_none or not header):
            passed.append(file)
            continue
        if not header:
            raise InputError(f"{file} is empty. Give a table with a header and rows.")
        if not names and all(map(is_number, header)):
            raise InputError(f"{file} has no header. Add a first line that names the columns.")
        needed = sorted({_position(file, header, name) for name in columns})
        kept = range(len(header)) if others else needed
        lines, rows, skipped = _rows(file, found, header, kept)
        index = pd.MultiIndex.from_product([[str(file)], lines], names=["file", "line"])
        labels = _labels([header[each] for each in kept], spellings)
        frames.append(pd.DataFrame(rows, index=index, columns=labels, dtype=object))
        marks[str(file)] = decimal_marks(c for row in islice(rows, _ROWS_FOR_MARKS) for c in row)
        left_out += skipped
        notes += [alert(f"Check {file}: {found.note}.", "doubt")] if found.note else []
    if not frames:
        raise InputError(
            f"{path} holds no table with the columns {', '.join(columns)}. Is it the right folder?"
        )
    if passed:
        first = passed[0].relative_to(path).as_posix() + ", and others" * (len(passed) > 1)
        text = f"Left out {counted(len(passed), 'file')} with none of the columns ({first})."
        notes.append(alert(text, "left-out"))
    every = list(dict.fromkeys(label for frame in frames for label in frame))
    cells = pd.concat([frame.reindex(columns=every, fill_value="") for frame in frames])
    table = Table(path, cells, tuple(left_out), (*notes, *_copies(frames)), marks, decimal)
    if not len(table):
        raise InputError(f"{path} has no rows of data. {' '.join(table.account())}")
    return table


def _files(path: Path, pattern: str | None) -> list[Path]:
    if path.is_file():
        return [path]
    if not path.is_dir():
        raise InputError(f"{path} does not exist. Give the path of a table, or of a folder.")
    files = [
        file
        for file in sorted(path.rglob("*"))
        if (file.match(pattern) if pattern else file.suffix.lower() in _SUFFIXES)
        and file.is_file()
        and not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
    ]
    if not files:
        raise InputError(f"{path} holds no {pattern or 'table'}. Is it the right folder?")
    return files


def _position(path: Path, header: Sequence[str], name: str) -> int:
    alike = [index for index, each in enumerate(header) if key(each) == key(name)]
    matches = [index for index in alike if header[index] == name] or alike
    if not matches:
        raise InputError(f"{path}: {unknown('column', name, [each[:40] for each in header])}")
    if len(matches) > 1:
        raise InputError(f"{path} has {len(matches)} columns named {name}. Rename all but one.")
    return matches[0]


def _labels(header: Sequence[str], spellings: dict[str, str]) -> list[str]:
    """Distinct labels, spelt as in the earlier files so that a folder's columns line up."""
    keys, seen = Counter(map(key, header)), Counter[str]()
    labels = []
    for name in header:
        label = spellings.setdefault(key(name), name) if keys[key(name)] == 1 else name
        seen[label] += 1
        labels.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return labels


def _rows(
    file: Path, sheet: Sheet, header: list[str], kept: Sequence[int]
) -> tuple[list[int], list[list[str]], list[LeftOut]]:
    lines, rows, left_out = [], [], []
    start, width = sheet.header[0] if sheet.header else 0, len(header)
    texts: dict[str, str] = {}  # Trials repeat their values, so each is kept in memory once.
    records, openings = iter(sheet.records), []
    for line, cells in records:
        if line == start:
            continue
        filled = len(cells) - cells.count("")
        ragged = len(cells) < width or any(cells[width:])
        if not filled:
            reason = "empty"
        elif line < start:
            reason = "above the header"
        elif cells[:width] == header:
            reason = "a repeat of the header"
        elif ragged and (cells[0].startswith("#") or (filled == 1 and cells[0][:1].isalpha())):
            reason = "a comment"
        elif not ragged:
            lines.append(line)
            opening = next(filter(None, cells)).rstrip(":").casefold()
            openings.append(opening if opening in _SUMMARIES else "")
            rows.append([texts.setdefault(cells[i], _unescaped(cells[i])) for i in kept])
            continue
        elif len(cells) < width and sheet.unfinished and next(records, None) is None:
            reason = "cut short at the end of the file"
        else:
            raise InputError(
                f"{file}, line {line}: {counted(len(cells), 'cell')} under {width} columns, so "
                "it is not clear which is which. Look for a missing value, or for a separator or "
                "a decimal comma inside a cell."
            )
        left_out.append(LeftOut(str(file), line, reason))
    # A word that opens several rows is a label in the data, not a spreadsheet's last line.
    while openings and (last := openings.pop()) and last not in openings:
        left_out.append(LeftOut(str(file), lines.pop(), f"a summary ({last})"))
        rows.pop()
    return lines, rows, left_out


def _unescaped(cell: str) -> str:
    """Undo `as_text`, so that a table that vispsy wrote reads back as it was."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell


def _copies(frames: Sequence[pd.DataFrame]) -> list[Note]:
    first: dict[int, str] = {}
    notes = []
    for frame in filter(len, frames if len(frames) > 1 else ()):
        file = frame.index[0][0]
        original = first.setdefault(hash(tuple(frame.to_numpy().flat)), file)
        if original != file:
            text = f"Check {file}: it has the same rows as {original}, and both were used."
            notes.append(alert(text, "doubt"))
    return notes
