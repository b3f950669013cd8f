"""Text tables: their encoding, their separator, and the quotes round their cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, repeat
from pathlib import Path

from vispsy._shared.messages import InputError
from vispsy.data.files.cells import INVISIBLE
from vispsy.data.files.formats.sheet import MOST_BYTES, Sheet
from vispsy.data.files.header import ROW_NAME, SAMPLE, Header, Record, Sought, find_header

_SEPARATORS = "\t;,| "
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# jsPsych keeps whole pages and recordings in a cell.
csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))
_MOST_LINES_IN_A_CELL = 10_000


@dataclass(frozen=True)
class Text:
    """A file that is known to decode. `start` is its first characters."""

    path: Path
    raw: bytes
    encoding: str
    start: str
    unfinished: bool
    doubt: str

    def lines(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self.raw), self.encoding)


def open_text(path: Path, encoding: str | None) -> Text:
    raw = path.read_bytes()
    encoding, doubt = (encoding, "") if encoding else _find_encoding(raw)
    try:
        text = raw.decode(encoding)
    except (UnicodeError, LookupError):
        raise InputError(f"{path} is not {encoding} text. Save it as UTF-8 CSV or xlsx.") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{path} is not a text table or an xlsx file: line {line} has a zero byte, which a "
            "crash may leave. Save it as CSV or xlsx, without that byte."
        )
    start = text[:1000].lstrip("\ufeff \t\r\n")
    return Text(path, raw, encoding, start, not text.endswith(("\n", "\r")), doubt)


def read_text(text: Text, sought: Sought) -> Sheet:
    def records(separator: str, strict: bool = False) -> Iterator[Record]:
        return split_lines(text.path, text.lines(), separator, strict)

    headers = {each: find_header(records(each), sought) for each in _SEPARATORS}
    separator = max(headers, key=lambda each: headers[each].rank)
    header, rows = headers[separator], records(separator, strict=True)
    if _has_row_names(text, header, records(separator), separator):
        rows = _with_corner(rows, header)
        header = replace(header, names=[ROW_NAME, *header.names], width=header.width + 1)
        header = replace(header, found=sought.count(header.names))
    return Sheet(rows, header, "", separator, text.unfinished, text.doubt)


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
        doubt = (
            "it is not UTF-8, and was read as Windows-1252. If its text is wrong, save it as UTF-8"
        )
        return "cp1252", doubt
    return "utf-8-sig", ""


def _has_row_names(text: Text, header: Header, records: Iterator[Record], separator: str) -> bool:
    """R's write.table puts no name over them. Decimal commas, too, make every row a cell longer."""
    rows = [r for r in islice(records, SAMPLE) if r[0] > header.line and any(r[1])]
    rows = [(line, cells) for line, cells in rows if cells != list(header.names)]
    if not (header.line and header.names and any(cells[-1] for _, cells in rows)):
        return False
    names = [cells[0] for _, cells in rows]
    is_quoted = next(islice(text.lines(), rows[0][0] - 1, None)).lstrip().startswith('"')
    counts_up = names[:3] == ["1", "2", "3"] and separator != ","
    is_longer = all(len(cells) == header.width + 1 for _, cells in rows)
    return is_longer and (counts_up or (is_quoted and len(set(names)) == len(names)))


def _with_corner(records: Iterator[Record], header: Header) -> Iterator[Record]:
    for line, cells in records:
        yield line, ["", *cells] if cells == header.names else cells


def split_lines(path: Path, lines: Iterable[str], separator: str, strict: bool) -> Iterator[Record]:
    """Without `strict`, a quotation mark that is never closed ends the records quietly."""
    if separator == " ":
        # The # of a comment or of numpy's header is no cell of its own.
        tidy = (re.sub("^# ", "#", " ".join(line.split())) + "\n" for line in lines)
    else:
        tidy = (line.lstrip("\ufeff").rstrip(" \n") + "\n" for line in lines)
    taken: list[str] = []
    again: list[str] = []

    def feed() -> Iterator[str]:
        while len(taken) < _MOST_LINES_IN_A_CELL and (
            text := again.pop() if again else next(tidy, "")
        ):
            taken.append(text)
            yield text

    line = 1
    for text in tidy:  # Until the first quotation mark, splitting is all that it takes.
        if '"' in text:
            again.append(text)
            break
        if " " not in (bare := text[:-1]) and bare.isprintable():  # There is nothing to strip.
            yield line, bare.split(separator)
        else:
            yield line, list(map(str.strip, text.split(separator), repeat(INVISIBLE)))
        line += 1
    while True:
        try:
            for row in csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True):
                if len(taken) > 1 and _swallows_rows(taken, len(row), separator):
                    raise csv.Error
                yield line, list(map(str.strip, row, repeat(INVISIBLE)))
                line += len(taken)
                taken.clear()
            return
        except csv.Error:
            cells = _as_meant(taken[0].rstrip("\n"), separator)
        if cells is None:
            break
        yield line, [cell.strip(INVISIBLE) for cell in cells]
        line += 1
        again += reversed(taken[1:])
        taken.clear()
    if strict:
        raise InputError(
            f'{path}, line {line}: a quotation mark (") is not closed at the end of its cell. '
            "Close it, or remove it."
        )


def _swallows_rows(lines: list[str], width: int, separator: str) -> bool:
    """Two stray marks, such as ditto marks, would make one cell of all the rows between them."""
    return separator != " " and all(line.count(separator) == width - 1 > 0 for line in lines)


def _as_meant(line: str, separator: str) -> list[str] | None:
    """For quotation marks inside a cell that are bare, or escaped by a backslash."""
    pieces, cells = line.split(separator), []
    while pieces:
        count = _pieces_in_cell(pieces)
        if count is None:
            return None
        cell, pieces = separator.join(pieces[:count]).strip(), pieces[count:]
        is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
        cells.append(cell[1:-1].replace('\\"', '"').replace('""', '"') if is_quoted else cell)
    return cells


def _pieces_in_cell(pieces: list[str]) -> int | None:
    """A cell that opens with a mark ends where its marks pair up."""
    first = pieces[0].strip()
    if not first.startswith('"') or first == '"':
        return 1
    marks = 0
    for count, piece in enumerate(pieces, 1):
        marks += piece.count('"') - piece.count('\\"')
        if marks % 2 == 0:
            return count
        if count == 1 and first.endswith('"') and marks == 3 and '="' not in first:
            return 1  # "a 24" screen"
    return None
