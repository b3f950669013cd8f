"""A table with a column for each observer or condition, as one with a row for each response."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from vispsy._shared.messages import InputError, alert
from vispsy._shared.recipes import Strict
from vispsy.data.files.cells import is_quantity
from vispsy.data.files.header import ROW_NAME
from vispsy.data.files.summaries import is_spread, is_summary
from vispsy.data.files.table import FileTable
from vispsy.data.files.units import known_unit, name_and_unit
from vispsy.data.tidy.columns import count_groups, listed

_MOST_SHOWN = 8


class Wide(Strict):
    """The headings become the values of the columns `into`, and the cells become the response.

    The headings are `columns`, or those that match `pattern`, or else all that the recipe does not
    otherwise use. `pattern` has a pair of parentheses for each of `into`.
    """

    into: Annotated[list[str], BeforeValidator(listed)] = Field(min_length=1)
    columns: list[str] = Field(default_factory=list)
    pattern: str | None = None

    @model_validator(mode="after")
    def _a_group_each(self) -> "Wide":
        if (count_groups(self.pattern) if self.pattern else 1) != len(self.into):
            raise ValueError("give a pattern with a pair of parentheses for each name in into")
        return self


def _short_form(value: Any) -> Any:
    return {"into": value} if isinstance(value, str) else value


NamedWide = Annotated[Wide, BeforeValidator(_short_form)]


def lengthened(
    table: FileTable, wide: Wide, response: str, kept: Sequence[str], who: str
) -> FileTable:
    """`kept` are the other columns that the recipe uses, and `who` is the observer's."""
    own = list(dict.fromkeys(table.text(name).name for name in kept))
    headings = [str(table.text(name).name) for name in wide.columns] or [
        name for name in table.columns if name not in own and _is_level(table, name, wide)
    ]
    skipped = [] if wide.columns else _no_responses(table, headings, who in wide.into)
    if not (headings := [each for each in headings if each not in skipped]):
        raise InputError(f"{table.path} has no column that wide describes. Check its pattern.")
    for heading in headings:
        if (repeat := re.fullmatch(r"(.*) \(2\)", heading)) and repeat[1] in headings:
            raise InputError(f"{table.path} has 2 columns named {repeat[1]}. Rename all but one.")
    if len(units := {table.unit(each) for each in headings} - {None}) > 1:
        raise InputError(f"{table.path}: the columns of wide differ in unit. List them as columns.")

    cells = table.cells[own].iloc[np.arange(len(table)).repeat(len(headings))].copy()
    levels = np.array([_levels(table, each, wide) for each in headings], object)
    for name, values in zip(wide.into, levels.T, strict=True):
        cells[name] = pd.Series(np.tile(values, len(table)), cells.index, object)
    cells[response] = pd.Series(table.cells[headings].to_numpy().ravel(), cells.index, object)

    shown = ", ".join(headings[:_MOST_SHOWN]) + (", and others" if headings[_MOST_SHOWN:] else "")
    text = f"Took the columns {shown} as {' and '.join(wide.into)}"
    text += f", leaving out {', '.join(skipped)}." if skipped else "."
    return replace(
        table,
        cells=cells,
        units={**table.units, response: next(iter(units), None) or ""},
        notes=(*table.notes, alert(text, "source")),
    )


def _no_responses(table: FileTable, headings: Sequence[str], are_observers: bool) -> list[str]:
    """Remarks among columns of numbers, and summaries. An observer SD is judged later."""
    texts = [each for each in headings if not any(map(is_quantity, table.cells[each].unique()))]
    summaries = [each for each in headings if is_summary(each) or is_spread(each)]
    return texts * (len(texts) < len(headings)) + summaries * (not are_observers)


def _is_level(table: FileTable, heading: str, wide: Wide) -> bool:
    if wide.pattern:
        return bool(re.fullmatch(wide.pattern, _bare(heading)))
    is_named = _bare(heading) not in ("", ROW_NAME) and not heading.startswith(" (")
    return is_named and bool((table.cells[heading] != "").any())


def _levels(table: FileTable, heading: str, wide: Wide) -> Sequence[str]:
    if wide.pattern is None:
        return [_bare(heading)]
    if not (found := re.fullmatch(wide.pattern, _bare(heading))):
        raise InputError(f"{table.path}: {heading} does not match wide's pattern. Change either.")
    return found.groups("")


def _bare(heading: str) -> str:
    name, unit = name_and_unit(heading)
    return name if known_unit(unit) and not heading.endswith("%") else heading
