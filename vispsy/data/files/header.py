"""Which of a file's first records is its header, and where a named column is in it."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

from vispsy._shared.messages import InputError, unknown
from vispsy.data.files.cells import is_missing, is_number, is_quantity, spaced
from vispsy.data.files.units import known_unit, name_and_unit

Record = tuple[int, list[str]]
"""A line's number, and its cells."""
ROW_NAME = "row_name"
"""A first column that has no name, as R and pandas write."""
SAMPLE = 200

_OTHER_UNITS = re.compile(
    r"ms(ec)?|sec|hz|[cm]m|a\.?u\.?|8-?bit|-?\d+ ?(-|–|\.\.+|to) ?(1|100|255|1023)"
)
_FILLERS = {"s", "m", "#", "unit", "units"}


@dataclass(frozen=True)
class Sought:
    """What tells a header from a title, and a table from a sheet of notes.

    Attributes:
        columns: the names that it should have.
        names: the columns of a file that has no header.
        recognised: in place of `columns`, how many of a line's cells are fitting names.
    """

    columns: Sequence[str] = ()
    names: Sequence[str] | None = None
    recognised: Callable[[Sequence[str]], int] | None = None

    def count(self, names: Sequence[str]) -> int:
        if self.recognised:
            return self.recognised(names)
        there = {key(each) for name in names for each in (name, name_and_unit(name)[0])}
        return len(there.intersection(map(key, self.columns)))


@dataclass(frozen=True)
class Header:
    """`names` is empty in a file that has none, and `width` counts a row's cells, with padding.

    `found` is how many of the names were sought, and `fit` how well the rest reads as a table.
    If the user gave the names, `line` is that of the first row.
    """

    line: int
    names: Sequence[str]
    width: int
    found: int = 0
    fit: tuple[int, ...] = ()
    is_given: bool = False

    @property
    def rank(self) -> tuple[int, ...]:
        return self.width > 0, self.found, *self.fit


class UnknownColumnError(InputError):
    def __init__(self, where: object, name: str, names: Sequence[str]) -> None:
        known = [each[:40] for each in names if each]
        self.is_misspelt = bool(get_close_matches(name.lower(), known))
        super().__init__(f"{where}: {unknown('column', name, known)}", word=name)


def key(name: str) -> str:
    """Column names that differ only in letter case or spacing are one name."""
    return re.sub(r"[\s_]+", "_", spaced(name).casefold())


def position(where: object, names: Sequence[str], name: str) -> int:
    """A column is found in any letter case, and with or without a unit in brackets."""
    for same in (
        lambda each: each == name,
        lambda each: key(each) == key(name),
        lambda each: key(name_and_unit(each)[0]) == key(name) and _has_unit(each),
    ):
        matches = [index for index, each in enumerate(names) if same(each)]
        if len(matches) > 1:
            raise InputError(
                f"{where} has {len(matches)} columns named {name}. Rename all but one."
            )
        if matches:
            return matches[0]
    raise UnknownColumnError(where, name, names)


def header_names(cells: Sequence[str]) -> list[str]:
    """Without the # that numpy writes before a header, or a trailing separator's empty cell."""
    names = list(cells)
    if names and re.match(r"# ?\w", names[0]):
        names[0] = names[0][1:].lstrip()
    while names and not names[-1]:
        names.pop()
    return [ROW_NAME, *names[1:]] if names and not names[0] else names


def is_units(cells: Sequence[str], above: Sequence[str] = ()) -> bool:
    """Whether this row gives the units of the names `above` it."""
    own = [c for c in cells if not is_missing(c) and c not in above and c.lower() not in _FILLERS]
    units = sum(_is_unit(cell) or bool(re.fullmatch(r"[(\[][^'\"\d,]+[)\]]", cell)) for cell in own)
    return units > 0 and len(own) - units <= bool(above) and not any(map(is_quantity, own))


def find_header(records: Iterable[Record], sought: Sought) -> Header:
    sample = list(islice((record for record in records if any(record[1])), SAMPLE))
    if not sample:
        return Header(0, [], 0)
    widths = Counter(len(cells) for _, cells in sample)
    if sought.names:
        return _given(sample, sought, sought.names)
    usual = max(widths, key=lambda each: (widths[each] * (each > 1), each))

    def likeness(record: Record) -> tuple[int, int, int]:
        names = header_names(record[1])
        words = sum(not is_missing(each) and not is_quantity(each) for each in record[1])
        fits = usual > 1 and words > 0 and len(record[1]) >= usual - 1 and len(names) <= usual + 1
        return sought.count(names), fits, min(words, usual) * (not is_units(record[1]))

    start = next((i for i, (_, cells) in enumerate(sample) if _is_data(cells, usual)), 0)
    ranks = [likeness(record) for record in sample]
    best = max(ranks if any(rank[0] for rank in ranks) else ranks[: start + 1])
    # A title can have as many words as the table has columns. The header is then the later line.
    at = max([ranks.index(best), *(i for i in range(start) if ranks[i] == best)])
    if best[0]:  # Of the headers of joined files, the first.
        heads = (i for i in range(at) if ranks[i][0] == best[0] and _heads_rows(sample[i : i + 3]))
        at = next(heads, at)
    (line, cells), below = sample[at], [cells for _, cells in sample[at + 1 :]]
    fit = (best[1], widths[usual] > len(sample) / 2)
    if not best[0] and _lacks_header(cells, below, usual):
        width = max(len(header_names(row)) for _, row in sample if len(row) <= usual)
        return Header(line, [], width, 0, (usual > 1, fit[1]))
    return Header(line, _less_notes(header_names(cells), below, sought), len(cells), best[0], fit)


def _given(sample: list[Record], sought: Sought, names: Sequence[str]) -> Header:
    """Lines before the first that has a number are a title, or a header that is replaced."""
    fitting = [r for r in sample if len(names) in (len(r[1]), len(header_names(r[1])))]
    first = next((line for line, cells in fitting if any(map(is_quantity, cells))), 0)
    found = sought.count(names) * bool(fitting)
    return Header(first, names, len(names), found, (len(fitting),), is_given=True)


def _is_unit(cell: str) -> bool:
    text = cell.strip("()[] ")
    return bool(known_unit(text) or _OTHER_UNITS.fullmatch(text.casefold()))


def _has_unit(heading: str) -> bool:
    unit = name_and_unit(heading)[1]
    return _is_unit(unit) or unit in _FILLERS


def _is_data(cells: Sequence[str], usual: int) -> bool:
    """Settings above a table, such as `Distance:,57`, have numbers too."""
    is_setting = cells[0].endswith((":", "=")) or cells[0].startswith("#")
    is_setting |= usual > 2 and not any(cells[2:])
    return any(map(is_quantity, cells)) and len(cells) >= usual and not is_setting


def _heads_rows(records: list[Record]) -> bool:
    (_, names), *rows = records
    below = next((row for _, row in rows if not is_units(row, names)), [])
    return len(below) >= len(names) > 1 and any(map(is_quantity, below))


def _lacks_header(cells: Sequence[str], below: Sequence[Sequence[str]], usual: int) -> bool:
    numbers = [is_quantity(cell) for cell in cells]
    words = sum(not is_missing(cell) for cell in cells) - sum(numbers)
    if not below or not words:
        return not words
    if not any(numbers):
        return words == 1 < usual and bool(cells[0]) and len(header_names(below[0])) > 1  # A title.
    pairs = zip(cells, below[0], strict=False)
    alike = all(
        is_quantity(a) == is_quantity(b) or is_missing(a) or is_missing(b) for a, b in pairs
    )
    return alike and not _heads_wide_table(cells, below)


def _heads_wide_table(cells: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """`who,10,20,40`: one label that no row repeats, and then levels in order."""
    levels = [
        float(cell.replace(",", ".")) for cell in cells[1:] if cell.isascii() and is_number(cell)
    ]
    is_new = all(row[0] != cells[0] for row in below) and not re.search(r"\d|^.$", cells[0])
    return is_new and len(levels) > 2 and levels == sorted(set(levels))


def _less_notes(names: list[str], below: Sequence[Sequence[str]], sought: Sought) -> list[str]:
    """What stands beyond an empty column is no part of the table, unless it is sought or full."""
    for gap in range(2, len(names)):
        if names[gap] or not names[gap - 1] or any(any(row[gap : gap + 1]) for row in below):
            continue
        if found := sought.count(names):
            is_apart = sought.count(names[:gap]) == found
        else:
            is_apart = sum(any(row[gap:]) for row in below) < len(below) / 2
        if is_apart:
            return names[:gap]
    return names
