"""Which files of a folder, and which sheets of a file, hold the table."""

from collections.abc import Sequence
from pathlib import Path

from vispsy._shared.errors import InputError, unknown
from vispsy._shared.notes import Note, alert, counted
from vispsy.data.formats.sheet import Sheet
from vispsy.data.summaries import is_summary

EVERY_SHEET = "*"
_TABLES = {".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods"}
_TREES = {".json", ".jsonl", ".mat"}
TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", *_TREES}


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
    first = files[0].relative_to(root).as_posix() + ", and others" * (len(files) > 1)
    return [alert(f"Left out {counted(len(files), 'file')} {why} ({first}).", "left-out")]


def chosen_sheets(path: Path, sheets: list[Sheet], asked: Sequence[str]) -> list[Sheet]:
    """Those that were asked for, or else the one that has the most of the columns."""
    by_name = {sheet.name: sheet for sheet in sheets}
    if list(by_name) == [""]:
        return sheets
    if asked and EVERY_SHEET not in asked:
        for name in set(asked) - set(by_name):
            raise InputError(f"{path}: {unknown('sheet', name, by_name)}")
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
