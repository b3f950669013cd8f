"""A first look at a table that has no recipe: what each column holds, and a starter recipe."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from glob import escape
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from vispsy._shared.messages import InputError
from vispsy.data.files.cells import is_missing, is_quantity, meaning, spaced
from vispsy.data.files.formats import read_sheets
from vispsy.data.files.header import Sought, key
from vispsy.data.files.read import EVERY_SHEET, NoHeaderError, files_in, read_table, summary_files
from vispsy.data.files.summaries import is_summary
from vispsy.data.files.table import FileTable
from vispsy.data.tidy.columns import likely_codes
from vispsy.data.tidy.labels import same_numbers

_MOST_LISTED, _LONGEST_LABEL, _FILES_LOOKED_AT = 6, 16, 200
_OPENING = """\
# A starter recipe, written by vispsy inspect. Check each line that is marked as a guess.
# Then `vispsy score` on this file shows the observers' results.
format_version = 1

[[data]]"""
_COMMENTS = {
    "files": "GUESS: the files of the folder that hold trials.",
    "sheet": 'GUESS: the sheets or variables to read. "*" is all that have the columns.',
    "decimal": "GUESS: the decimal mark. With it, 1.250 is 1250.",
    "header": "GUESS: the file has no header. Name its columns here, and use those names below.",
    "wide": "GUESS: each further column holds responses, and its heading is a value of this name.",
    "task": "GUESS: match (any setting or rating), scale, choice, threshold, staircase or another.",
    "observer": "GUESS: who gave each row. Remove it if there is one observer.",
    "response": 'GUESS: what was measured. Its unit may be "cd/m²", "%", "dB", "deg" and so on.',
    "out_of": "GUESS: the response is a count, and this is its total.",
    "trials": "GUESS: the response is a share of this many trials.",
    "level": "GUESS: the condition that the psychometric function runs along.",
}
_ANSWERS = 'GUESS: the answer. 1, or "second", is the one whose share is shown.'
_CODES = "GUESS: the numbers under missing are codes. If they are values, write missing = []."
_STIMULUS = """\
# exclude = { COLUMN = ["pilot"] }  # Rows to leave out.
# simulated = true  # If these data are not from people.

# To score models, say what was shown: name a generator from `vispsy list stimuli`, and move each
# condition that sets one of its parameters from conditions to parameters.
# stimulus = "patch"
# parameters.target = { column = "COLUMN", unit = "cd/m²" }
# parameters.size = 2

# GUESS: the columns that tell conditions apart. Rows that agree in all of them are repeats.
[data.conditions]"""
_MOST_UNUSED = 20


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
        return ", ".join([*shown, "…"] if len(self.levels) > _MOST_LISTED else shown)


def short(text: str, most: int = _LONGEST_LABEL) -> str:
    """On one line, and with nothing that a terminal would obey."""
    plain = "".join(each for each in spaced(text[: 4 * most]) if each.isprintable())
    return plain if len(plain) <= most else plain[: most - 1] + "…"


def open_table(path: Path, sheet: str | None) -> tuple[FileTable, dict[str, Any]]:
    """The table, and the keys that a recipe needs to read it so."""
    table, keys = _open_folder(path, sheet) if path.is_dir() else _open_file(path, sheet)
    if all(origin.marks == {","} for origin in table.origins.values()):
        return replace(table, decimal=","), keys | {"decimal": ","}
    return table, keys


def facts_of(table: FileTable, name: str) -> Facts:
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


def _numbers(table: FileTable, name: str, unit: str | None) -> Facts:
    values = table.cells[name].to_frame().assign(value=table.numbers(name, unit))["value"]
    levels = np.unique(same_numbers(values).dropna())
    codes = likely_codes(levels, is_signed=unit in ("dB", "log10"))
    facts = Facts(name, True, levels.tolist(), int(values.isna().sum()), unit, codes)
    shown = " and ".join(f"{each:g}" for each in codes)
    return replace(facts, remark=f'{shown} may stand for "missing".') if codes else facts


def _open_folder(path: Path, sheet: str | None) -> tuple[FileTable, dict[str, Any]]:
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


def _open_file(path: Path, sheet: str | None) -> tuple[FileTable, dict[str, Any]]:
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


def starter_recipe(path: str, keys: Mapping[str, Any], facts: Sequence[Facts]) -> str:
    lines = [_OPENING, f"path = {_toml(path)}"]
    for name, comment in _COMMENTS.items():
        if name in keys:
            is_answer = keys["task"] in ("choice", "staircase") and name == "response"
            lines.append(f"# {_ANSWERS if is_answer else comment}")
            lines += _assignment(name, keys[name])
    lines.append(_STIMULUS)
    for name, column in keys["conditions"].items():
        lines += _assignment(name, column)
    used = set(_texts(keys))
    unused = [] if "wide" in keys else [f for f in facts if f.name not in used and f.levels[1:]]
    lines += ["", "# Other columns that vary:"] if unused else []
    lines += [f"#   {short(each.name, 40)}: {each.values}" for each in unused[:_MOST_UNUSED]]
    return "\n".join(lines) + "\n"


def _assignment(name: str, value: Any) -> list[str]:
    has_codes = isinstance(value, dict) and "missing" in value
    return ([f"# {_CODES}"] if has_codes else []) + [f"{name} = {_toml(value)}"]


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        keys = [key if re.fullmatch(r"[a-z_]+", key) else _toml(key) for key in value]
        pairs = (f"{key} = {_toml(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _texts(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return [text for each in value.values() for text in _texts(each)]
    return [value] if isinstance(value, str) else []
