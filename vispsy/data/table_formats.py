"""The records of a text file or a workbook, and which of them is the header."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from vispsy._shared.errors import InputError, unknown
from vispsy.data.numerals import is_number

MOST_BYTES = 500 * 10**6
Record = tuple[int, list[str]]
"""A line's number, and its cells."""

_SEPARATORS = "\t;,| "
_SAMPLE = 200
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = " \t\r\n\u00a0\u200b\ufeff\x1a"


@dataclass(frozen=True)
class Sheet:
    """`header` is None in a file that has none. `unfinished`: the last line has no line end."""

    records: Iterable[Record]
    header: Record | None
    unfinished: bool = False
    note: str = ""


def key(name: str) -> str:
    """Column names that differ only in letter case or spacing are one name."""
    return re.sub(r"[\s_]+", "_", name.strip().casefold())


def read_sheet(
    path: Path, columns: Sequence[str], width: int | None, encoding: str | None, sheet: str | None
) -> Sheet:
    """The header is the line that best matches `columns`. `width` is for a file without one."""
    _check_size(path, path.stat().st_size)
    raw = path.read_bytes()
    if raw.startswith(b"PK\x03\x04"):
        return _read_workbook(path, columns, width, sheet)
    encoding, note = (encoding, "") if encoding else _find_encoding(raw)

    def records(separator: str, strict: bool) -> Iterator[Record]:
        return _split(path, io.TextIOWrapper(io.BytesIO(raw), encoding), separator, strict)

    try:
        text = raw.decode(encoding)
    except (UnicodeError, LookupError):
        raise InputError(f"{path} is not {encoding} text. Save it as UTF-8 CSV or xlsx.") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text table or an xlsx file. Save it as CSV or xlsx.")
    layouts = {each: _layout(records(each, False), columns, width) for each in _SEPARATORS}
    separator = max(layouts, key=lambda each: layouts[each][0])
    unfinished = not text.endswith(("\n", "\r"))
    return Sheet(records(separator, True), layouts[separator][1], unfinished, note)


def _check_size(path: Path, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{path} holds {size / 1e6:.0f} MB, over the limit of {MOST_BYTES / 1e6:.0f} MB for a "
            "table. Split it, or remove the columns that are not needed."
        )


def _find_encoding(raw: bytes) -> tuple[str, str]:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding, ""
    start = raw[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding, ""
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        note = (
            "it is not UTF-8, and was read as Windows-1252. If its text is wrong, save it as UTF-8"
        )
        return "cp1252", note
    return "utf-8-sig", ""


def _split(path: Path, lines: Iterable[str], separator: str, strict: bool) -> Iterator[Record]:
    if separator == " ":
        # The # of a comment or of numpy's header is no cell of its own.
        lines = (re.sub("^# ", "#", " ".join(line.split())) + "\n" for line in lines)
    else:
        lines = (line.rstrip(" \n") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            yield line, [cell.strip(_INVISIBLE) for cell in cells]
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            raise InputError(
                f'{path}, line {line}: a quotation mark (") is not closed at the end of its cell. '
                "Close it, or remove it."
            ) from None


def _layout(
    records: Iterable[Record], columns: Sequence[str], width: int | None
) -> tuple[tuple[float, ...], Record | None]:
    """How well the first records read as a table, and the header among them."""
    sample = list(islice((record for record in records if any(record[1])), _SAMPLE))
    if not sample:
        return (-1,), None
    widths = Counter(len(cells) for _, cells in sample)
    if width is not None:
        return (widths[width],), None
    usual = max(widths, key=lambda each: (widths[each] * (each > 1), each))
    wanted = set(map(key, columns))

    def likeness(record: Record) -> tuple[float, ...]:
        names = header_names(record[1])
        words = sum(bool(name) and not is_number(name) for name in names)
        fits = usual > 1 and usual - 1 <= len(names) <= usual + 1
        return len(wanted.intersection(map(key, names))), fits and words > 0, min(words, usual)

    first_data = next((i for i, r in enumerate(sample) if any(map(is_number, r[1]))), 0)
    header = max(sample if wanted else sample[: first_data + 1], key=likeness)
    # A title can have as many words as the table has columns. The header is then the later line.
    header = [header, *(r for r in sample[:first_data] if likeness(r) == likeness(header))][-1]
    return (*likeness(header)[:2], widths[usual] > len(sample) / 2), header


def header_names(cells: Sequence[str]) -> list[str]:
    """Without the # that numpy writes before a header, or a trailing separator's empty cell."""
    names = list(cells)
    if names and re.match(r"# ?\w", names[0]):
        names[0] = names[0][1:].lstrip()
    while names and not names[-1]:
        names.pop()
    return names


def _read_workbook(
    path: Path, columns: Sequence[str], width: int | None, sheet: str | None
) -> Sheet:
    sheets = _worksheets(path)
    if sheet is not None:
        if sheet not in sheets:
            raise InputError(f"{path}: {unknown('sheet', sheet, sheets)}")
        sheets = {sheet: sheets[sheet]}
    layouts = {name: _layout(records, columns, width) for name, records in sheets.items()}
    best = max(layouts, key=lambda name: layouts[name][0])
    rivals = [name for name in layouts if layouts[name][0][0] == layouts[best][0][0] >= 0]
    if len(rivals) > 1:
        raise InputError(
            f"{path} has a table on each of the sheets {', '.join(rivals)}. Name one as sheet in "
            "its recipe, or save each as a file of its own."
        )
    note = f"it has several sheets, of which only {best} was read" if len(sheets) > 1 else ""
    return Sheet(sheets[best], layouts[best][1], note=note)


def _worksheets(path: Path) -> dict[str, list[Record]]:
    from openpyxl import load_workbook

    sheets = {}
    try:
        with zipfile.ZipFile(path) as archive:
            _check_size(path, sum(each.file_size for each in archive.infolist()))
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles, which are not read.
            for page in load_workbook(file, read_only=True, data_only=True).worksheets:
                page.reset_dimensions()  # Some programs write the wrong ones.
                rows = [list(map(_text, row)) for row in page.iter_rows(values_only=True)]
                width = max(map(len, rows), default=0)
                sheets[page.title] = [
                    (line, row + [""] * (width - len(row))) for line, row in enumerate(rows, 1)
                ]
    except InputError:
        raise
    except Exception:  # openpyxl has no one error for a damaged file.
        raise InputError(f"{path} is not a readable xlsx file. Save it as CSV or xlsx.") from None
    return sheets


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip(_INVISIBLE)
