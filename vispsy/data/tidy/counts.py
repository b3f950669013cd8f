"""Trials with two answers: one to a row, a count out of a total, or a share with its number."""

from typing import Any

import pandas as pd

from vispsy.data.files.cells import is_quantity, meaning
from vispsy.data.files.table import FileTable
from vispsy.data.tidy.columns import Column
from vispsy.data.tidy.recipe_keys import TableMapping

_YES_OR_NO: dict[Any, Any] = {"1": 1, "0": 0, "true": 1, "false": 0, "yes": 1, "no": 0}
_MEANINGS: dict[Any, Any] = {"first": 0, "second": 1, "yes": 1, "no": 0, True: 1, False: 0}


def as_answers(table: FileTable, response: Column) -> Column:
    """The column of single trials, to be read as 0 or 1."""
    text, allowed = (
        table.text(response.column),
        {0, 1, *map(meaning, map(str, response.missing or ()))},
    )
    for cell in () if response.values else text.unique():
        if is_quantity(cell) and meaning(cell) not in allowed:
            table.refuse(
                text == cell,
                f"{response.column} is {cell!r}, not 0 or 1. For a count, name its total as "
                "out_of; for a share, name its trials. For other answers, give the column values.",
            )
    values = {k: _MEANINGS.get(v, v) for k, v in (response.values or _YES_OR_NO).items()}
    return response.model_copy(update={"values": values})


def with_trials(
    table: FileTable, rows: pd.DataFrame, mapping: TableMapping, binary: bool
) -> tuple[FileTable, pd.DataFrame]:
    """The rows that have any `trials`, with a count as its share."""
    trials = _trials_of(table, mapping.out_of or mapping.trials or 1).to_numpy()
    table = table.without(~(trials > 0), "no trials")
    rows = rows if (trials > 0).all() else rows[trials > 0]
    rows = rows.assign(trials=trials[trials > 0].astype(int))
    name = mapping.response.column if mapping.response else ""
    if mapping.out_of:
        rows["response"] = _share_of_count(table, rows["response"], rows["trials"], name)
    elif mapping.trials and binary:
        _check_shares(table, rows["response"], name)
    return table, rows


def _trials_of(table: FileTable, trials: Column | int) -> pd.Series:
    """NaN where the number is missing."""
    if isinstance(trials, int):
        return pd.Series(float(trials), table.cells.index)
    values = trials.read(table, numeric=True, unit=None, ppd=0)
    fault = f"{trials.column} must be a whole number of trials. Correct it, or name another column."
    table.refuse((values < 0) | (values % 1 > 0) | (values > 1e9), fault)
    return values


def _share_of_count(table: FileTable, counts: pd.Series, trials: pd.Series, name: str) -> pd.Series:
    table.refuse(
        counts % 1 > 0,
        f"{name} is no whole number. If it is a share, write trials in place of out_of.",
    )
    table.refuse(
        (counts < 0) | (counts > trials),
        f"{name} must lie between 0 and its total. Are response and out_of swapped?",
    )
    return counts / trials


def _check_shares(table: FileTable, shares: pd.Series, name: str) -> None:
    table.refuse(
        ~shares.between(0, 1),
        f"{name} is no share between 0 and 1. If it is a count, write out_of in place of trials. "
        'If it is in percent, give it unit = "%".',
    )
