"""What a table's columns probably mean. Nothing is read by these guesses: a person checks them."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from vispsy.data.files.cells import is_quantity
from vispsy.data.files.header import ROW_NAME
from vispsy.data.files.summaries import is_summary
from vispsy.data.files.table import FileTable
from vispsy.data.files.units import name_and_unit
from vispsy.data.inspect.survey import Facts
from vispsy.data.tidy.recipe_keys import RESERVED

_OBSERVER = r"who|(obs(erver)?|sub(j(ect)?)?|participant|worker)( ?(id|name|code|nr|no))?|p?id"
_TOTAL = r"n ?(total|trials)|total|n|trials|out ?of( ?num)?|num ?trials"
_COUNT = r"(n|num) ?(correct|pos|yes|right|second)|correct|hits|k"
_SHARE = r"share|(p|prop(ortion)?|percent|pct) ?(correct|yes|second)?|pc|accuracy"
_RESPONSES = {
    "threshold": r".*\bthresh(old)?s?\b.*|c target",
    "match": r".*\b(match(ed|es)?|setting|rating|estimate|pse|p?scale|strength|d?mos)\b.*",
    "staircase": r"(.* )?(correct|corr|accuracy|acc)",
    "choice": r"(.* )?(response|resp|answer|choice|keys?)",
}
_LEVEL = r".*\b(contrast|intensity|level|coherence)\b.*"
_BOOKKEEPING = (
    r".*\b(rt|time|date|started|stopped|duration|index|this.+|version|frame ?rate|exp ?\w+|"
    r"trials?( (no|nr|num(ber)?))?|block|session|run|rep(eat|etition)?|notes?|comments?|age|sex|"
    r"gender|node id|trial type|row name|sd|se|std|sem|observers|measurements)"
)
_MOST_LEVELS, _MOST_CONDITIONS = 50, 4


def guessed_keys(table: FileTable, facts: Sequence[Facts]) -> dict[str, Any]:
    """The keys of a `[[data]]` table. Empty if there is too little to tell conditions apart."""
    columns = [each for each in facts if each.levels and each.name[:1].strip()]
    who = _named(columns, _OBSERVER)
    rest = [each for each in columns if each is not who]
    keys: dict[str, Any] = {"observer": who.name if who else _observer_in_paths(table)}
    answers = _counts(rest) or _response(rest)
    if not answers and (wide := _wide(columns, who, len(table))):
        return {k: v for k, v in (keys | wide).items() if v}
    measured = [each for each in rest if each.is_numeric and not _is(each, _BOOKKEEPING)]
    if not (answers or measured):
        return {}
    response, task, total = answers or (
        max(measured[::-1], key=lambda f: len(f.levels)),
        "match",
        {},
    )
    rest = [each for each in rest if each is not response and each.name not in total.values()]
    answered = table.complete(response.name)
    level = _level(answered, rest) if task in ("choice", "staircase") else None
    conditions = _conditions(answered, [each for each in rest if each is not level], who)
    if not (conditions := [*conditions, level] if level else conditions or rest[:1]):
        return {}
    if task == "staircase" and not (level and level.levels[0] > 0):
        task = "choice"
    keys |= {
        "task": task,
        "response": _column(response, task in ("choice", "staircase") and not total),
    }
    keys |= total | {"level": level and _key(level.name)}
    keys["conditions"] = {_key(each.name): _column(each) for each in conditions}
    return {k: v for k, v in keys.items() if v}


def _words(name: str) -> str:
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name_and_unit(name)[0])
    return " ".join(re.findall(r"[^\W_]+", apart.casefold()))


def _is(column: Facts, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, _words(column.name)))


def _named(columns: Iterable[Facts], pattern: str) -> Facts | None:
    """The fullest: in PsychoPy's files the instructions have a column of keys too."""
    return min((c for c in columns if _is(c, pattern)), key=lambda c: c.gaps, default=None)


def _observer_in_paths(table: FileTable) -> dict[str, Any] | None:
    files = {origin.path for origin in table.origins.values()}
    if len(files) == 1:
        return {"sheet": True} if len(table.origins) > 1 else None
    below = [Path(file).relative_to(table.path).parts for file in files]
    if min(map(len, below)) > 1 and len({parts[0] for parts in below}) > 1:
        return {"folder": 1}
    is_bids = all(parts[-1].startswith("sub-") for parts in below)
    return {"pattern": "sub-([A-Za-z0-9]+)" if is_bids else "([^/]+)[.][^./]+$"}


def _counts(columns: Sequence[Facts]) -> tuple[Facts, str, dict[str, str]] | None:
    numeric = [each for each in columns if each.is_numeric]
    total = _named(numeric, _TOTAL)
    if not total or total.kind != "whole numbers":
        return None
    count, share = _named(numeric, _COUNT), _named(numeric, _SHARE)
    if count and count.kind == "whole numbers" and count.levels[-1] > 1:
        return count, "choice", {"out_of": total.name}
    share = share or (count if count and count.kind == "numbers" else None)
    return (share, "choice", {"trials": total.name}) if share else None


def _response(columns: Sequence[Facts]) -> tuple[Facts, str, dict[str, str]] | None:
    columns = [each for each in columns if not _is(each, _BOOKKEEPING)]
    for task, pattern in _RESPONSES.items():
        is_binary = task in ("choice", "staircase")
        fitting = [c for c in columns if (len(_answers(c)) <= 2 if is_binary else c.is_numeric)]
        if found := _named(fitting, pattern):
            return found, task, {}
    found = _named([each for each in columns if each.is_numeric], _RESPONSES["choice"])
    return (found, "match", {}) if found else None


def _answers(column: Facts) -> list[Any]:
    no_answer = ("none", "null", "[]", "na", "nan")
    return [v for v in column.levels if v not in column.codes and str(v).lower() not in no_answer]


def _wide(columns: Sequence[Facts], who: Facts | None, rows: int) -> dict[str, Any]:
    """One column that names the rows, and others whose numbers are alike in size."""
    first = columns[0] if columns else None
    others = [each for each in columns[1:] if each.is_numeric and not is_summary(each.name)]
    if not first or len(others) < 2 or who not in (None, first):
        return {}
    are_levels = sum(is_quantity(each.name) for each in others) >= 2
    sizes = [abs(np.median(each.levels)) for each in others if not _is(each, _BOOKKEEPING)]
    if not are_levels and not (
        len(first.levels) == rows and sizes[1:] and max(sizes) <= 2 * min(sizes)
    ):
        return {}
    keys: dict[str, Any] = {"task": "match", "response": "response"}
    if are_levels or first is who or (first.name == ROW_NAME and not first.is_numeric):
        level = {"column": "level", "unit": ""} if are_levels else "level"
        return keys | {"wide": "level", "observer": first.name, "conditions": {"level": level}}
    return keys | {
        "wide": "who",
        "observer": "who",
        "conditions": {_key(first.name): _column(first)},
    }


def _level(answered: FileTable, columns: Sequence[Facts]) -> Facts | None:
    numeric = [c for c in columns if c.is_numeric and not _is(c, _BOOKKEEPING)]
    numeric = [c for c in numeric if len(c.levels) > 2 and _is_full(answered, c)]
    named = [each for each in numeric if _is(each, _LEVEL)]
    designed = [each for each in numeric if len(each.levels) <= _MOST_LEVELS]
    return max(named or designed, key=lambda each: len(each.levels), default=None)


def _conditions(answered: FileTable, columns: Sequence[Facts], who: Facts | None) -> list[Facts]:
    """Columns of a few levels, each of which tells apart rows that those before it do not."""
    cells, chosen, count = answered.cells, list[Facts](), 1
    for column in columns:
        is_design = 1 < len(column.levels) <= _MOST_LEVELS and not _is(column, _BOOKKEEPING)
        if not is_design or any(_is(column, each) for each in _RESPONSES.values()):
            continue
        is_trait = who and cells.groupby(who.name)[column.name].nunique().max() == 1
        groups = cells.groupby([*(each.name for each in chosen), column.name]).ngroups
        is_measured = (
            bool(chosen)
            and groups == len(cells)
            and column.kind == "numbers"
            and (len(column.levels) > len(cells) / 2)
        )
        if _is_full(answered, column) and groups > count and not is_trait and not is_measured:
            chosen, count = [*chosen, column], groups
    return chosen[:_MOST_CONDITIONS]


def _is_full(answered: FileTable, column: Facts) -> bool:
    return (answered.cells[column.name] != "").mean() > 0.8


def _column(facts: Facts, is_answer: bool = False) -> str | dict[str, Any]:
    keys: dict[str, Any] = {}
    answers = [f"{each:g}" if facts.is_numeric else each for each in _answers(facts)]
    if is_answer and not {each.lower() for each in answers} <= {"0", "1", "true", "false"}:
        keys["values"] = dict(zip(sorted(answers), ("first", "second"), strict=False))
    elif facts.is_numeric and not is_answer:
        keys["unit"] = facts.unit or ("dB" if facts.name.lower().endswith("_db") else "")
    if facts.codes:
        keys["missing"] = [int(each) if each % 1 == 0 else each for each in facts.codes]
    return {"column": facts.name, **keys} if keys else facts.name


def _key(name: str) -> str:
    key = re.sub(r"[^a-z0-9]+", "_", _words(name)).strip("_") or "condition"
    return f"{key}_level" if key in RESERVED else key
