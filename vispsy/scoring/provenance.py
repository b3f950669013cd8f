"""Whether a model was fitted to the data that it is scored on. The data decide, not their name."""

import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from vispsy._shared.errors import InputError
from vispsy.data.observations import Observations, groups_of
from vispsy.models.loading import fit_of, fitted_on
from vispsy.models.registry import Model
from vispsy.models.stored_fit import Trace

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


def is_in_sample(model: Model, name: str, trace: Trace) -> bool:
    """`name` decides only for a fit that kept no trace of its data, and names no built-in study."""
    traces, untraced = traces_of(model)
    return name in untraced or any(_overlap(trace, each) for each in traces)


def traces_of(model: Model) -> tuple[list[Trace], list[str]]:
    """Of the data behind a model's parameters, and the names of those that left none."""
    from vispsy.scoring.source import built_in, built_in_benchmarks

    known = fit.data if (fit := fit_of(model)) else {}
    traces, untraced = [trace for each in known.values() for trace in each], []
    for name in fitted_on(model):
        if name not in known and name in built_in_benchmarks():
            source = built_in(name)
            trace = Trace(study=source.table.about.source, has_observers=False, series=[])
            with suppress(InputError):  # It may need files.
                trace = source.build({}).trace
            traces.append(trace)
        elif name not in known:
            untraced.append(name)
    return traces, untraced


def _overlap(a: Trace, b: Trace) -> bool:
    # Means cannot be checked against some of the trials behind them, so there the citation serves.
    unchecked = a.has_observers != b.has_observers or not (a.series and b.series)
    study = a.study if a.study == b.study else None
    if study and (unchecked or (not a.has_observers and _is_shipped_rounded(study))):
        return True
    theirs = list(map(_cells, b.series))
    return any(_alike(mine, other) for mine in map(_cells, a.series) for other in theirs)


def _is_shipped_rounded(study: str) -> bool:
    """A built-in study's own figures have fewer digits than its file, so their hashes differ."""
    from vispsy.scoring.source import built_in, built_in_benchmarks

    tables = (built_in(name).table for name in built_in_benchmarks())
    return any(table.mapping.summary and table.about.source == study for table in tables)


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
