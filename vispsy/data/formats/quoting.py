"""Lines of text as cells, by the rules of CSV or, for a line that breaks them, by its intent."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import repeat
from pathlib import Path

from vispsy._shared.errors import InputError
from vispsy.data.cells import INVISIBLE
from vispsy.data.formats.sheet import MOST_BYTES
from vispsy.data.header import Record

# jsPsych keeps whole pages and recordings in a cell.
csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))
_MOST_LINES_IN_A_CELL = 10_000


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
