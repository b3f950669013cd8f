"""`Observations`: what observers did, as one tidy table, whatever its source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.errors import InputError
from vispsy._shared.notes import Note, counted
from vispsy.data.left_out import LeftOut, left_out_notes, place
from vispsy.data.views import View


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
            with whatever else the source records. A count of answers is held as their share.
            The index is each row's file and line.
        keys: the columns that tell conditions apart.
        units, headers: each column's unit, and its name in the source.
        taken: which of a user's columns were read, and in which units, as part of a sentence.
        view, first: how a row's stimulus is drawn, and the one that it was compared with. The
            rows of a run each hold a scene in their place.
        group: set if the rows are means over observers.
        is_summary: whether the rows are already a benchmark's results, with their errors.
    """

    source: str
    rows: pd.DataFrame
    keys: Sequence[str]
    units: Mapping[str, str]
    headers: Mapping[str, str] = field(default_factory=dict)
    taken: str = ""
    view: View | None = None
    first: View | None = None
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
            raise InputError(f"{self.source} has no row to use. {reasons}")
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
        conditions = counted(groups_of(self.rows, keys).ngroups, "condition")
        return f"Took {self.taken}: {people} in {conditions}."

    def label(self, column: str) -> str:
        return f"{column} ({self.units[column]})" if self.units.get(column) else column


def groups_of(rows: pd.DataFrame, keys: Sequence[str], *, sort: bool = True) -> Any:
    """`groupby`, with one group of all the rows if there are no keys."""
    return rows.groupby(list(keys) or np.zeros(len(rows)), sort=sort)
