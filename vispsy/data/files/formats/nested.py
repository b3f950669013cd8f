"""JSON and MATLAB files, whose tables lie in nested lists and dictionaries.

JSON may be jsPsych's array of trials, or several arrays or trials in a row, as from JATOS. MATLAB
may have vectors of one length, a struct of them, a struct array, a cell array or a matrix.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from vispsy._shared.matlab import load_variables
from vispsy._shared.messages import InputError
from vispsy.data.files.cells import exact
from vispsy.data.files.formats.sheet import MOST_BYTES, Sheet, check_cells
from vispsy.data.files.formats.text import Text
from vispsy.data.files.header import SAMPLE, Header, Record, Sought, find_header

_DEEPEST = 4
_Table = tuple[str, Mapping[str, Sequence[Any]] | Sequence[Sequence[Any]], Mapping[str, Any]]
"""A name, the columns or a grid of cells, and the single values that were saved beside them."""
_OPENING = re.compile(r'\[\s*[\[{]|\{\s*"|(\[\s*\]|\{\s*\})\s*$')
_SPACE = re.compile(r"[\s\ufeff]*")


def sheets_in(path: Path, tree: Any, sought: Sought) -> list[Sheet]:
    sheets = []
    for name, table, settings in _tables(path, tree, "", {}):
        if isinstance(table, Mapping):
            # A setting is a column only if asked for, as the observer's name may be.
            asked = {k: v for k, v in settings.items() if k not in table}
            asked = {k: v for k, v in asked.items() if not sought.columns or sought.count([k])}
            names, length = [*table, *asked], len(next(iter(table.values())))
            rows = zip(*table.values(), *map(repeat, asked.values()), strict=False)
            fit = (sought.count(list(table)), len(table) > 1, length * len(table))
            header = Header(0, names, len(names), sought.count(names), fit)
            sheets.append(Sheet(_records(path, rows, length * len(names)), header, name))
        else:
            header = find_header(_records(path, table[:SAMPLE], 0), sought)
            sheets.append(Sheet(_records(path, table, len(table) * len(table[0])), header, name))
    return sheets


def _records(path: Path, rows: Any, cells: int) -> Iterator[Record]:
    check_cells(path, cells)
    for number, row in enumerate(rows, 1):
        yield number, [_text(value) for value in row]


def _tables(path: Path, node: Any, name: str, outer: Mapping[str, Any]) -> Iterator[_Table]:
    if isinstance(node, Mapping):
        settings = {**outer, **{k: v for k, v in _flat(node).items() if not _is_list(v)}}
        by_length: dict[int, dict[str, Any]] = {}
        for field, value in node.items():
            if _is_list(value) and not _holds_records(value) and not _is_grid(value):
                by_length.setdefault(len(value), {})[field] = value
            elif name.count(".") < _DEEPEST:
                yield from _tables(path, value, f"{name}.{field}".lstrip("."), settings)
        for columns in by_length.values():
            is_only = name and len(by_length) == 1
            yield (
                name if is_only else f"{name}.{next(iter(columns))}".lstrip("."),
                columns,
                settings,
            )
    elif _is_list(node) and _holds_records(node):
        rows = [row for each in node for row in _rows(each)]
        fields = dict.fromkeys(field for row in rows for field in row)
        check_cells(path, len(rows) * len(fields))
        if fields:
            yield name, {field: [row.get(field) for row in rows] for field in fields}, outer
    elif _is_list(node) and _is_grid(node):
        yield name, node, outer


def _rows(record: Any) -> list[dict[str, Any]]:
    """One trial; or, for an observer's record that holds its `trials`, each of those."""
    flat = _flat(record) if isinstance(record, Mapping) else {}
    for field in ("trials", "data", "results"):
        if _is_list(inner := flat.get(field, [])) and _holds_records(inner):
            del flat[field]
            return [flat | row for each in inner for row in _rows(each)]
    return [flat]


def _flat(record: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for field, value in record.items():
        if isinstance(value, Mapping):
            flat |= {f"{field}.{inner}": each for inner, each in _flat(value).items()}
        else:
            flat[field] = value
    return flat


def _is_list(value: Any) -> bool:
    return isinstance(value, list | np.ndarray) and getattr(value, "ndim", 1) > 0 and len(value) > 0


def _holds_records(values: Any) -> bool:
    return isinstance(values[0], Mapping)


def _is_grid(values: Any) -> bool:
    first = values[0]
    return (
        _is_list(first)
        and len(first) > 1
        and all(_is_list(row) and len(row) == len(first) for row in values[:SAMPLE])
    )


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, list | np.ndarray):
        if isinstance(value, np.ndarray):
            value = value.ravel()
        if len(value) > 1:
            return json.dumps(list(value[:SAMPLE]), default=str)
        return _text(value[0]) if len(value) else ""
    if isinstance(value, float | np.floating):  # To MATLAB, observer 7 is 7.0.
        return "" if np.isnan(value) else exact(str(value).removesuffix(".0"))
    return "" if value is None else str(value)


def read_json(text: Text, sought: Sought) -> list[Sheet]:
    """No sheets if it is not JSON."""
    is_named = text.path.suffix.lower() in (".json", ".jsonl")
    if not (_OPENING.match(text.start) or (is_named and text.start)):
        return []
    try:
        values = _values(text.lines().read())
        if len(values) > 1:
            values = [[row for v in values for row in (v if isinstance(v, list) else [v])]]
        return sheets_in(text.path, values[0], sought) or [Sheet([], Header(0, [], 0))]
    except json.JSONDecodeError as error:
        if not is_named:
            return []
        raise InputError(
            f"{text.path}, line {error.lineno}: this is not valid JSON ({error.msg}). Correct it, "
            "or export the file again."
        ) from None
    except (RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{text.path} is no list of trials. Save it as CSV.") from None


def _values(text: str) -> list[Any]:
    decoder, values, at = json.JSONDecoder(), [], 0
    while (space := _SPACE.match(text, at)) and space.end() < len(text):
        value, at = decoder.raw_decode(text, space.end())
        values.append(value)
    return values


def read_matlab(path: Path, sought: Sought) -> list[Sheet]:
    try:
        variables, has_objects = load_variables(path, MOST_BYTES)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    sheets = sheets_in(path, variables, sought)
    if has_objects and not any(each.header.found >= len(set(sought.columns)) for each in sheets):
        raise InputError(
            f"{path} holds a table, string or other object that only MATLAB can open. Save it "
            "there with writetable, or as a struct of numbers and cellstr."
        )
    if not sheets:
        raise InputError(f"{path} holds no table. Save vectors of one length, or a struct of them.")
    return sheets
