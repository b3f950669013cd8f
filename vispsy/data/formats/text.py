"""Text tables: their encoding and their separator."""

import codecs
import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from vispsy._shared.errors import InputError
from vispsy.data.formats.quoting import split_lines
from vispsy.data.formats.sheet import Sheet
from vispsy.data.header import ROW_NAME, SAMPLE, Header, Record, Sought, find_header

_SEPARATORS = "\t;,| "
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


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
