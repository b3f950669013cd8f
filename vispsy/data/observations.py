"""`Observations`: what observers did, as one tidy table, whatever its source."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError, Note, counted
from vispsy.data.files.table import LeftOut, left_out_notes, place
from vispsy.data.row_stimulus import Stimuli

ESTIMATE, ESTIMATE_SD, CUT_SHORT = "(estimate)", "(its deviation)", "(cut short)"
"""For an adaptive method: its result so far, its last result's error, and if it ended early."""


class NoRowsError(InputError):
    """Every row was left out. The message says why."""


@dataclass(frozen=True)
class Group:
    """What is known of the people behind figures that are already means over observers."""

    observers: int | None = None
    ceiling: float | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Observations:
    """A reader makes one, and knows nothing of tasks.

    Attributes:
        source: where they came from, in a few words.
        rows: `observer`, the columns `keys`, `response` and the number of `trials` behind it,
            with whatever else the source records, all as plain values. A count of answers is held
            as their share. The index is each row's file and line.
        keys: the columns that tell conditions apart.
        serial: one of them that only numbers the conditions, and so need not be shown.
        units, headers, captions: each column's unit, its name in the source, and that on an axis.
        taken: which of a user's columns were read, and in which units, as part of a sentence.
        stimuli: how a row's stimulus is drawn, if that is known.
        group: set if the rows are means over observers.
        is_summary: whether the rows are already a benchmark's results, with their errors.
    """

    source: str
    rows: pd.DataFrame
    keys: Sequence[str]
    units: Mapping[str, str]
    headers: Mapping[str, str] = field(default_factory=dict)
    captions: Mapping[str, str] = field(default_factory=dict)
    serial: str | None = None
    taken: str = ""
    stimuli: Stimuli | None = None
    group: Group | None = None
    is_summary: bool = False
    simulated: bool = False
    left_out: Sequence[LeftOut] = ()
    notes: Sequence[Note] = ()

    def without(self, rows: Any, reason: str) -> "Observations":
        """Less these rows, which are counted under `reason`."""
        gone = np.asarray(rows, dtype=bool)
        lines = (LeftOut(file, int(line), reason) for file, line in self.rows.index[gone].unique())
        rest = replace(self, rows=self.rows[~gone], left_out=(*self.left_out, *lines))
        if rest.rows.empty:
            reasons = " ".join(note.text for note in left_out_notes(rest.left_out))
            raise NoRowsError(f"{self.source} has no row to use. {reasons}")
        return rest

    def refuse(self, rows: Any, fault: str) -> None:
        """Raise for the first of these rows, if there is one."""
        if np.any(rows):
            raise InputError(f"{place(*self.rows.index[int(np.argmax(rows))])}: {fault}")

    def account(self, keys: Sequence[str]) -> str:
        """One line on what was taken from a user's table. `keys` are the task's own."""
        people = (
            "group means" if self.group else counted(self.rows["observer"].nunique(), "observer")
        )
        return f"Took {self.taken}: {people} in {counted(self.count(keys), 'condition')}."

    def count(self, keys: Sequence[str]) -> int:
        """Of conditions. Where each picture has a column of its own, they are those of a trial."""
        return groups_of(self.rows, keys if set(keys) <= set(self.rows) else self.keys).ngroups

    def label(self, column: str) -> str:
        name = self.captions.get(column, column)
        return f"{name} ({self.units[column]})" if self.units.get(column) else name

    def shown(self, columns: Iterable[str]) -> list[str]:
        return [name for name in columns if name != self.serial]


def groups_of(rows: pd.DataFrame, keys: Sequence[str], *, sort: bool = True) -> Any:
    """`groupby`, with one group of all the rows if there are no keys."""
    return rows.groupby(list(keys) or np.zeros(len(rows)), sort=sort)


def by_values(rows: pd.DataFrame, keys: Sequence[str]) -> dict[tuple[Any, ...], pd.DataFrame]:
    """The rows that have each combination of values in these columns, in sorted order."""
    return {tuple(values) if keys else (): own for values, own in groups_of(rows, keys)}
