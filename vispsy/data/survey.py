"""A first look at a table that has no recipe: how to open it, and what each column holds."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from glob import escape
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from vispsy._shared.errors import InputError
from vispsy.data.cells import meaning, spaced
from vispsy.data.codes import likely_codes
from vispsy.data.folders import EVERY_SHEET, files_in, summary_files
from vispsy.data.formats import read_sheets
from vispsy.data.header import Sought, key
from vispsy.data.labels import same_numbers
from vispsy.data.numerals import is_missing, is_quantity
from vispsy.data.summaries import is_summary
from vispsy.data.tables import NoHeaderError, Table, read_table

_MOST_LISTED, _LONGEST_LABEL, _FILES_LOOKED_AT = 6, 16, 200


@dataclass(frozen=True)
class Facts:
    """One column. `levels` are its distinct values, and `gaps` counts the rows that have none."""

    name: str
    is_numeric: bool
    levels: Sequence[Any]
    gaps: int
    unit: str | None = None
    codes: Sequence[float] = ()
    remark: str = ""

    @property
    def kind(self) -> str:
        if not self.levels:
            return "empty"
        if not self.is_numeric:
            return "text"
        return "whole numbers" if all(each % 1 == 0 for each in self.levels) else "numbers"

    @property
    def values(self) -> str:
        """The levels, or their range, in a few words."""
        if self.is_numeric and len(self.levels) > _MOST_LISTED:
            return f"{self.levels[0]:.6g} to {self.levels[-1]:.6g}"
        first = self.levels[:_MOST_LISTED]
        shown = [f"{each:.6g}" if self.is_numeric else short(each) for each in first]
        return ", ".join(shown + ["…"] * (len(self.levels) > _MOST_LISTED))


def short(text: str, most: int = _LONGEST_LABEL) -> str:
    """On one line, and with nothing that a terminal would obey."""
    plain = "".join(each for each in spaced(text[: 4 * most]) if each.isprintable())
    return plain if len(plain) <= most else plain[: most - 1] + "…"


def open_table(path: Path, sheet: str | None) -> tuple[Table, dict[str, Any]]:
    """The table, and the keys that a recipe needs to read it so."""
    table, keys = _open_folder(path, sheet) if path.is_dir() else _open_file(path, sheet)
    if all(origin.marks == {","} for origin in table.origins.values()):
        return replace(table, decimal=","), keys | {"decimal": ","}
    return table, keys


def facts_of(table: Table, name: str) -> Facts:
    uses = table.cells[name].value_counts(sort=False)
    cells = [cell for cell in uses.index if not is_missing(cell)]
    words = [cell for cell in cells if not is_quantity(cell)]
    unit = table.unit(name) or ("%" if any(cell.endswith("%") for cell in cells) else None)
    remark = ""
    if cells and not words and not any(cell[0] == "0" and cell[1:2].isdigit() for cell in cells):
        try:
            return _numbers(table, name, unit)
        except InputError as error:
            remark = str(error)
    elif summaries := [each for each in words[:1000] if is_summary(each)]:
        remark = f"{short(summaries[0])} looks like a summary."
    elif 0 < uses[words].sum() < uses[cells].sum() / 4:
        remark = f"{short(words[0])!r} is among its numbers. List it under missing, or correct it."
    labels = [cell for cell in uses.index if cell not in ("", "undefined")] if cells else []
    levels = {meaning(cell): cell for cell in reversed(labels)}
    gaps = len(table) - int(uses[labels].sum())
    return Facts(name, False, list(levels.values())[::-1], gaps, remark=remark)


def _numbers(table: Table, name: str, unit: str | None) -> Facts:
    values = table.cells[name].to_frame().assign(value=table.numbers(name, unit))["value"]
    levels = np.unique(same_numbers(values).dropna())
    codes = likely_codes(levels, is_signed=unit in ("dB", "log10"))
    facts = Facts(name, True, levels.tolist(), int(values.isna().sum()), unit, codes)
    shown = " and ".join(f"{each:g}" for each in codes)
    return replace(facts, remark=f'{shown} may stand for "missing".') if codes else facts


def _open_folder(path: Path, sheet: str | None) -> tuple[Table, dict[str, Any]]:
    """The files that have the commonest header, or most of it."""
    files, trees = files_in(path, None)
    if not (headers := _headers(files) or _headers(trees)):
        one = (files or trees)[0]
        raise InputError(f"{path} holds no table with a header. Inspect one file, such as {one}.")
    usual = Counter(map(frozenset, headers.values())).most_common(1)[0][0]
    alike = [file for file, own in headers.items() if len(usual & {*own}) > 0.6 * len(usual)]
    first, keys = _open_file(alike[0], sheet)
    columns = [name for name in first.columns if all(key(name) in headers[f] for f in alike)]
    try:
        return read_table(path, columns, sheet=keys.get("sheet")), keys
    except InputError:  # Some other file has a few of the columns, or is no table at all.
        names = [file.name for file in alike]
        start, end = _shared_start(names), _shared_start([name[::-1] for name in names])[::-1]
        keys["files"] = f"{escape(start)}*{escape(end)}" if start != end else escape(end) or "*"
    return read_table(path, columns, pattern=keys["files"], sheet=keys.get("sheet")), keys


def _shared_start(names: Sequence[str]) -> str:
    places = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in places)


def _open_file(path: Path, sheet: str | None) -> tuple[Table, dict[str, Any]]:
    keys: dict[str, Any] = {"sheet": sheet} if sheet else {}
    try:
        table = read_table(path, sheet=sheet)
    except NoHeaderError as error:
        keys["header"] = [f"column_{number + 1}" for number in range(error.width)]
        return read_table(path, names=keys["header"], sheet=sheet), keys
    if sheet or not next(iter(table.origins.values())).sheet:
        return table, keys
    columns = [name for name in table.columns if name and not name.endswith(" (2)")]
    with suppress(InputError):  # Another sheet may have only some of the columns.
        if len((every := read_table(path, columns, sheet=EVERY_SHEET)).origins) > 1:
            return every, {"sheet": EVERY_SHEET}
    return table, {"sheet": next(iter(table.origins.values())).sheet} if table.notes else {}


def _headers(files: Sequence[Path]) -> dict[Path, list[str]]:
    headers, summaries = {}, summary_files(files)
    for file in [each for each in files if each not in summaries][:_FILES_LOOKED_AT]:
        with suppress(InputError):
            header = max((s.header for s in read_sheets(file, Sought())), key=lambda h: h.rank)
            if len(header.names) > 1 and all(header.fit[1:2]) and not _is_prose(header.names):
                uses = Counter(key(name) for name in header.names if name)
                headers[file] = [name for name in uses if uses[name] == 1]
    return headers


def _is_prose(names: Sequence[str]) -> bool:
    return not {"the", "of", "and", "are", "is", "these", "this"}.isdisjoint(map(key, names))
