"""Rows that stand for several trials: a count out of a total, or a share with its number."""

import pandas as pd

from vispsy.data.mapping import Column
from vispsy.data.tables import Table


def trials_of(table: Table, trials: Column | int) -> pd.Series:
    """NaN where the number is missing."""
    if isinstance(trials, int):
        return pd.Series(float(trials), table.cells.index)
    values = trials.read(table, numeric=True, unit=None, ppd=0)
    fault = f"{trials.column} must be a whole number of trials. Correct it, or name another column."
    table.refuse((values < 0) | (values % 1 > 0), fault)
    return values


def share_of_count(table: Table, counts: pd.Series, trials: pd.Series, name: str) -> pd.Series:
    table.refuse(
        counts % 1 > 0,
        f"{name} is no whole number. If it is a share, write trials in place of out_of.",
    )
    table.refuse(
        (counts < 0) | (counts > trials),
        f"{name} must lie between 0 and its total. Are response and out_of swapped?",
    )
    return counts / trials


def check_shares(table: Table, shares: pd.Series, name: str) -> None:
    table.refuse(
        ~shares.between(0, 1),
        f"{name} is no share between 0 and 1. If it is a count, write out_of in place of trials. "
        'If it is in percent, give it unit = "%".',
    )
