"""Short hashes of a data set, by which a stored fit knows it again under any name."""

import zlib
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from vispsy.data.observations import Observations, groups_of
from vispsy.models.contract.stored_fit import Trace

_MOST_CELLS, _MOST_OBSERVERS = 100, 500
_FEWEST_ALIKE, _SHARE_ALIKE = 4, 0.95


def trace_of(
    study: str | None, observations: Observations, conditions: pd.DataFrame, observers: Any
) -> Trace:
    """Short hashes of the group's means, and of each observer's means and trials."""
    own = conditions.drop(columns=["observed", "se", "weight", "scored"])
    # With the index, because pandas 2 gives no rows of a table without columns.
    names = [_name(row[1:]) for row in own.itertuples()]
    series = [_series(names, conditions["observed"])]
    if observers is not None:
        series += [_series(names, observers[each]) for each in observers.columns[:_MOST_OBSERVERS]]
        rows = observations.rows
        for _, trials in list(rows.groupby("observer"))[:_MOST_OBSERVERS]:
            first = trials.head(_MOST_CELLS)
            repeats = groups_of(first, observations.keys).cumcount()
            cells = zip(
                first[list(observations.keys)].itertuples(index=False), repeats, strict=True
            )
            series.append(_series((f"{_name(row)}#{k}" for row, k in cells), first["response"]))
    return Trace(study=study, has_observers=observers is not None, series=series)


def share_a_series(a: Trace, b: Trace) -> bool:
    theirs = list(map(_cells, b.series))
    return any(_alike(mine, other) for mine in map(_cells, a.series) for other in theirs)


def _alike(a: dict[str, str], b: dict[str, str]) -> bool:
    shared = a.keys() & b.keys()
    same = [a[key] for key in shared if a[key] == b[key]]
    # Two observers who give one answer throughout agree by no copying.
    return len(same) >= max(_FEWEST_ALIKE, _SHARE_ALIKE * len(shared)) and len(set(same)) > 1


def _name(values: Iterable[Any]) -> str:
    """The same whatever the columns are called, and in whatever order."""
    return " ".join(sorted(f"{v:.6g}" if isinstance(v, int | float) else str(v) for v in values))


def _series(names: Iterable[str], values: Sequence[float]) -> str:
    """Six hex digits for each cell's place, and four for its value."""
    cells = (
        f"{zlib.crc32(name.encode()) >> 8:06x}{zlib.crc32(f'{value:.6g}'.encode()) >> 16:04x}"
        for name, value in zip(names, values, strict=True)
        if not pd.isna(value)
    )
    # Those that sort first, so that two tables of many conditions keep the same ones.
    return "".join(sorted(cells)[:_MOST_CELLS])


def _cells(series: str) -> dict[str, str]:
    return {series[i : i + 6]: series[i + 6 : i + 10] for i in range(0, len(series), 10)}
