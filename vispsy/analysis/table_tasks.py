"""From trials to each observer's result in each condition, for each kind of task."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from vispsy.analysis.benchmark import Link
from vispsy.analysis.recipe import TableData, Task
from vispsy.analysis.series import POOLED, Series, fit_series
from vispsy.analysis.table_trials import Trials


@dataclass(frozen=True, eq=False)
class Reduced:
    """`values` has columns `keys`, `observer` and `response`, with repeats not yet averaged."""

    trials: Trials
    values: pd.DataFrame
    keys: Sequence[str]
    measure: str
    unit: str
    link: Link = "line"
    series: Sequence[Series] = ()
    notes: Sequence[str] = ()


def groups_of(rows: pd.DataFrame, keys: Sequence[str]) -> Any:
    """`groupby`, with one group of all the rows if there are no keys."""
    return rows.groupby(list(keys) or np.zeros(len(rows)))


def label_of(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _match(data: TableData, trials: Trials) -> Reduced:
    keys = [name for name in data.columns if name not in data.difference]
    unit = trials.units["response"]
    if not data.difference:
        return Reduced(trials, trials.rows, keys, "Response", unit)
    ((name, sides),) = data.difference.items()
    trials = trials.without(~trials.rows[name].isin(sides), f"{name} is neither of {sides}")
    cell = [*keys, "observer"]
    alone = trials.rows.groupby(cell)[name].transform("nunique") < 2
    trials = trials.without(alone, f"the observer has only one {name} in that condition")
    means = trials.rows.pivot_table("response", cell, name)
    values = (means[sides[0]] - means[sides[1]]).rename("response").reset_index()
    note = f"Each result is the mean response where {name} is {sides[0]}, less that at {sides[1]}."
    return Reduced(trials, values, keys, "Difference", unit, notes=[note])


def _scale(data: TableData, trials: Trials) -> Reduced:
    groups = [name for name in data.columns if name != data.level]

    def at(end: str) -> pd.Series:
        rows = trials.rows
        is_end = rows[data.level] == groups_of(rows, groups)[data.level].transform(end)
        ends = rows.assign(response=rows["response"].where(is_end))
        return ends.groupby([*groups, "observer"])["response"].transform("mean")

    span = (at("max") - at("min")).abs()
    trials = trials.without(~(span > 0), "the observer's scale lacks an end, or is flat")
    scaled = (trials.rows["response"] - at("min")) / (at("max") - at("min")).abs()
    note = (
        "Each scale, a model's too, runs from 0 at its lowest level to 1 at its highest, and those "
        "ends are not scored. Any rising curve has a high r here, so the RMSE decides the rank."
    )
    values = trials.rows.assign(response=scaled)
    keys = [*groups, str(data.level)]
    return Reduced(trials, values, keys, "Scale", "of the range", "offset", notes=[note])


def _choice(data: TableData, trials: Trials) -> Reduced:
    series = _fitted(data, trials, {}, pool=True) if data.level else []
    note = "A model's readout is its response to the second stimulus less that to the first."
    keys, notes = list(data.columns), [note] if data.stimulus else []
    return Reduced(trials, trials.rows, keys, "Second chosen", "share", "probit", series, notes)


def _threshold(data: TableData, trials: Trials) -> Reduced:
    values = trials.rows.assign(response=20 * np.log10(trials.rows["response"]))
    return Reduced(trials, values, list(data.columns), "Threshold", "dB", "offset")


def _staircase(data: TableData, trials: Trials) -> Reduced:
    series = _fitted(data, trials, {"guess": 0.5, "sigmoid": "gumbel", "log": True}, pool=False)
    keys = [name for name in data.columns if name != data.level]
    found = [
        [*each.condition.values(), each.observer, 20 * np.log10(each.fit.threshold)]
        for each in series
        if each.fit and each.fit.is_bounded and each.fit.threshold > 0
    ]
    values = pd.DataFrame(found, columns=[*keys, "observer", "response"])
    reduced = Reduced(trials, values, keys, "Threshold", "dB", "offset", series)
    if len(found) == len(series):
        return reduced
    note = (
        f"{len(series) - len(found)} of {len(series)} psychometric functions give no bounded "
        "threshold, and are left out of the group's results. Their table says why."
    )
    return replace(reduced, notes=[note])


def _fitted(data: TableData, trials: Trials, usual: dict[str, Any], *, pool: bool) -> list[Series]:
    options = usual | data.psychometric.model_dump(exclude_none=True)
    options |= {} if data.log is None else {"log": data.log}
    *less, level = data.level_columns
    label = label_of(" − ".join([level, *less]), trials.units[level])
    groups = [name for name in data.columns if name not in data.level_columns]
    series = []
    for values, rows in groups_of(trials.rows, groups):
        condition = dict(zip(groups, values if groups else (), strict=True))
        observers = list(rows.groupby("observer"))
        for observer, own in observers + [(POOLED, rows)] * (pool and len(observers) > 1):
            levels = (own[level] - own[less[0]]).round(12) if less else own[level]
            series.append(
                fit_series(observer, condition, levels, own["response"], label, **options)
            )
    return series


TASKS: dict[Task, Callable[[TableData, Trials], Reduced]] = {
    "match": _match,
    "scale": _scale,
    "choice": _choice,
    "threshold": _threshold,
    "staircase": _staircase,
}
