"""The one reader of users' tables: a file, or a folder of them, as a `FileTable`."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError, Note, alert, counted, unknown
from vispsy.data.files.cells import Decimal
from vispsy.data.files.formats import read_sheets
from vispsy.data.files.formats.sheet import Sheet
from vispsy.data.files.header import Sought, key, position
from vispsy.data.files.rows import RowsUnderHeader, SheetRows
from vispsy.data.files.summaries import is_summary
from vispsy.data.files.table import FileOrigin, FileTable, LeftOut, place
from vispsy.data.files.units import known_unit

EVERY_SHEET = "*"
_TABLES = {".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods"}
_TREES = {".json", ".jsonl", ".mat"}
TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", *_TREES}


class NoHeaderError(InputError):
    def __init__(self, file: object, width: int) -> None:
        self.width = width
        super().__init__(
            f"{file} has no header. Add a first line that names the columns, or list them in its "
            'recipe: header = ["who", "level", ...].'
        )


def read_table(
    path: Path,
    columns: Sequence[str] = (),
    *,
    names: Sequence[str] | None = None,
    others: bool = True,
    pattern: str | None = None,
    encoding: str | None = None,
    decimal: Decimal | None = None,
    sheet: str | Sequence[str] | None = None,
    recognised: Callable[[Sequence[str]], int] | None = None,
) -> FileTable:
    """Read a file, or every table in and below a folder.

    Args:
        columns: those that every file must have. They also tell its header from a title.
        names: the columns of a file that has no header.
        others: whether to keep the columns that are not among `columns`. Those that can mark
            rows as simulated are always kept.
        pattern: which files of a folder to read, such as `*_trials.csv`.
        encoding, decimal: needed only where a file is ambiguous.
        sheet: the sheets or variables to read, or `*` for all that have the columns.
        recognised: where the columns' names are not known, how many of a line's cells could be.
    """
    asked = [sheet] if isinstance(sheet, str) else sheet or ()
    gathering = _Gathering(path, Sought(columns, names, recognised), others, encoding, asked)
    files, trees = files_in(path, pattern)
    gathering.add_all(files, skip_summaries=not pattern)
    if gathering.frames:
        stems = {file.stem for file in files}
        why = 'of JSON or MATLAB. To read those too, write files = "*"'
        gathering.notes += passed_over(path, [f for f in trees if f.stem not in stems], why)
    else:
        gathering.add_all(trees, skip_summaries=True)
    return gathering.table(decimal)


@dataclass
class _Gathering:
    """Gathers the sheets of a file or a folder into one table."""

    path: Path
    sought: Sought
    others: bool
    encoding: str | None
    asked: Sequence[str]
    frames: list[pd.DataFrame] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    origins: dict[str, FileOrigin] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)

    def add_all(self, files: Sequence[Path], skip_summaries: bool) -> None:
        summaries = summary_files(files) if skip_summaries else []
        unused = [file for file in files if file not in summaries and not self._add(file)]
        self.notes += passed_over(self.path, summaries, "whose name says that it is a summary")
        self.notes += passed_over(self.path, unused, "with none of the columns")

    def table(self, decimal: Decimal | None) -> FileTable:
        if not self.frames:
            columns = f" with the columns {', '.join(self.sought.columns)}"
            raise InputError(
                f"{self.path} holds no table{columns * bool(self.sought.columns)}. Is it the "
                "right folder?"
            )
        every = list(dict.fromkeys(label for frame in self.frames for label in frame))
        cells = pd.concat([frame.reindex(columns=every, fill_value="") for frame in self.frames])
        notes = (*self.notes, *_copies(self.frames))
        table = FileTable(
            self.path, cells, (*self.left_out,), notes, self.origins, decimal, self.units
        )
        if not len(table):
            raise InputError(" ".join([f"{self.path} has no rows of data.", *table.account()]))
        return table

    def _add(self, file: Path) -> bool:
        """False for a folder's file that has none of the columns."""
        sheets = read_sheets(file, self.sought, self.encoding)
        chosen = chosen_sheets(file, sheets, self.asked)
        header, is_sought = chosen[0].header, self.sought.columns or self.sought.recognised
        if file != self.path and not (header.found if is_sought else header.names):
            return False
        for sheet in chosen:
            self._add_sheet(file, sheet, f"{file}, sheet {sheet.name}" if chosen[1:] else str(file))
        # Vectors of settings beside a table are not worth a warning.
        if any(each.header.line or each.header.found for each in sheets if each not in chosen):
            read = ", ".join(sheet.name for sheet in chosen)
            text = f"Check {file}: of its {len(sheets)} sheets or variables, only {read} was read."
            self.notes.append(
                alert(text.replace(" was ", " were ") if chosen[1:] else text, "doubt")
            )
        return True

    def _add_sheet(self, file: Path, sheet: Sheet, label: str) -> None:
        if not sheet.header.width:
            raise InputError(f"{label} is empty. Give a table with a header and rows.")
        if not sheet.header.names:
            raise NoHeaderError(label, sheet.header.width)
        rows = SheetRows(label, sheet, self.sought.columns, self.others)
        self.frames += [self._frame(label, part) for part in rows.parts]
        self.origins[label] = FileOrigin(file, sheet.name, rows.marks)
        self.left_out += rows.left_out
        if sheet.doubt:
            self.notes.append(alert(f"Check {label}: {sheet.doubt}.", "doubt"))
        if rows.beside:
            text = f"Left out the cells beside the table ({place(Path(label).name, rows.beside)})."
            self.notes.append(alert(text, "left-out"))

    def _frame(self, file: str, part: RowsUnderHeader) -> pd.DataFrame:
        needed = {position(file, part.names, name): name for name in self.sought.columns}
        labels = self._labels([needed.get(index, part.names[index]) for index in part.kept])
        for index, label in zip(part.kept, labels, strict=True):
            unit = part.units[index]
            earlier = known_unit(self.units.setdefault(label, unit) if unit else "")
            if index in needed and earlier and known_unit(unit) not in (None, earlier):
                raise InputError(
                    f"{file}: {label} is in {unit}, but was in {earlier} before. Convert one, or "
                    "make them two data sets."
                )
        cells = np.array(part.cells, object).reshape(len(part.lines), len(labels))
        lines = pd.MultiIndex.from_product([[file], np.array(part.lines)], names=["file", "line"])
        return pd.DataFrame(cells, lines, labels, dtype=object)

    def _labels(self, names: Sequence[str]) -> list[str]:
        """Distinct labels, spelt as in the earlier files so that a folder's columns line up."""
        keys, seen = Counter(map(key, names)), Counter[str]()
        labels = []
        for name in names:
            label = self.spellings.setdefault(key(name), name) if keys[key(name)] == 1 else name
            seen[label] += 1
            labels.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
        return labels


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


def files_in(path: Path, pattern: str | None) -> tuple[list[Path], list[Path]]:
    """The files to read; and JSON and MATLAB files, which often repeat the tables beside them."""
    if path.is_file():
        return [path], []
    if not path.is_dir():
        raise InputError(f"{path} does not exist. Give the path of a table, or of a folder.")
    files = [
        file
        for file in sorted(path.rglob("*"))
        if (file.match(pattern) if pattern else file.suffix.lower() in _TABLES | _TREES)
        and file.is_file()
        and not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
    ]
    if not files:
        raise InputError(f"{path} holds no {pattern or 'table'}. Is it the right folder?")
    trees = [] if pattern else [file for file in files if file.suffix.lower() in _TREES]
    return sorted(set(files) - set(trees)), trees


def summary_files(files: Sequence[Path]) -> list[Path]:
    """Such as average.csv, among others."""
    found = [file for file in files if is_summary(file.stem)]
    return found if len(found) < len(files) else []


def passed_over(root: Path, files: Sequence[Path], why: str) -> list[Note]:
    if not files:
        return []
    first = files[0].relative_to(root).as_posix() + (", and others" if files[1:] else "")
    return [alert(f"Left out {counted(len(files), 'file')} {why} ({first}).", "left-out")]


def chosen_sheets(path: Path, sheets: list[Sheet], asked: Sequence[str]) -> list[Sheet]:
    """Those that were asked for, or else the one that has the most of the columns."""
    by_name = {sheet.name: sheet for sheet in sheets}
    if list(by_name) == [""]:
        return sheets
    if asked and EVERY_SHEET not in asked:
        for name in set(asked) - set(by_name):
            raise InputError(f"{path}: {unknown('sheet', name, by_name)}", word=name)
        return [by_name[name] for name in dict.fromkeys(asked)]
    best = max(sheets, key=lambda sheet: sheet.header.rank)
    rivals = [each for each in sheets if each.header.rank[:2] == best.header.rank[:2]]
    if not best.header.found:
        return [best]
    if asked:
        usable = [each for each in sheets if each.header.found]
        return [each for each in usable if not is_summary(each.name)] or usable
    if len(rivals) > 1:
        raise SeveralSheetsError(path, [each.name for each in rivals])
    return [best]


class SeveralSheetsError(InputError):
    def __init__(self, path: Path, names: Sequence[str]) -> None:
        self.fault = f"{path} has a table on each of the sheets {', '.join(names)}."
        super().__init__(
            f'{self.fault} Name one as sheet in its recipe, or all with sheet = "*". If each is '
            "an observer's, write observer = { sheet = true }."
        )
