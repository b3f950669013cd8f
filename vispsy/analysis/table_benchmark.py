"""A `Benchmark` from a user's table and its mapping."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from vispsy._shared.errors import InputError
from vispsy._shared.parameters import parameters_of
from vispsy.analysis.benchmark import Benchmark, Readout
from vispsy.analysis.observers import group_means, noise_ceiling
from vispsy.analysis.recipe import TableData
from vispsy.analysis.series import describe_condition
from vispsy.analysis.table_readouts import Brightness, Row, Scale, Threshold, View, no_stimulus
from vispsy.analysis.table_tasks import TASKS, Reduced, groups_of, label_of
from vispsy.analysis.table_trials import read_trials
from vispsy.data.mapping import Column
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Stimulus

_MOST_PANELS = 9


def table_benchmark(data: TableData, path: Path, name: str, seeds: range) -> Benchmark:
    """`seeds` are the noise samples that a model's readout is averaged over."""
    reduced = TASKS[data.task](data, read_trials(data, path))
    conditions, observers, ceiling = _summary(data, reduced)
    kinds, usual = (("contrast",), ["dn"]) if data.is_threshold else (("brightness",), ["inrf"])
    predict: Readout = no_stimulus
    examples = {}
    if data.stimulus is not None:
        view, less = _views(data, data.stimulus, seeds)
        predict = _readout(data, view, less, conditions)
        draw = predict.example if isinstance(predict, Threshold) else view.draw
        examples = _examples(draw, conditions[list(view.columns.values())], name)
    x, panel = _axes(data, conditions[list(reduced.keys)])
    shares_images = data.task in ("choice", "scale")
    others = [key for key in reduced.keys if key not in data.level_columns]
    count, unmapped = observers.shape[1], [key for key in data.conditions if key in reduced.keys]
    notes = [*data.notes, *reduced.notes, *reduced.trials.account()]
    if data.observer is None:
        notes.append("The recipe names no observer, so all rows count as one observer's.")
    if data.stimulus and unmapped:
        notes.append(f"A model does not see {', '.join(unmapped)}: it is no part of the stimulus.")
    return Benchmark(
        name=name,
        title=data.title or name,
        source=f"{count} observer{'s' * (count != 1)}, from {data.source or path.name}",
        measure=data.measure or reduced.measure,
        unit=reduced.unit or "the table's units",
        conditions=conditions,
        ceiling=ceiling,
        predict=predict,
        default_models=(usual if data.models is None else data.models) if data.stimulus else (),
        observers=observers,
        psychometric=reduced.series,
        simulated=data.simulated,
        batch=others[0] if shares_images and others else None,
        kinds=kinds if data.stimulus else (),
        link=reduced.link,
        x=x,
        log_x=data.is_threshold if data.log is None else data.log,
        panel=panel,
        labels={key: label_of(key, reduced.trials.units[key]) for key in reduced.keys},
        examples=examples,
        notes=notes,
    )


def _summary(data: TableData, reduced: Reduced) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """The conditions, each observer's results, and the noise ceiling."""
    values, keys = reduced.values.reset_index(drop=True), list(reduced.keys)
    which = groups_of(values, keys).ngroup().rename("condition")
    response = values["response"].astype(float)
    observers = response.groupby([which, values["observer"]]).mean().unstack()
    observers = observers.reindex(columns=sorted(reduced.trials.rows["observer"].unique()))
    # With one observer, repeats of a condition are all that tells of the noise.
    repeats = observers
    if observers.shape[1] == 1:
        repeats = response.groupby([which, values.groupby(which).cumcount()]).mean().unstack()
    conditions = values[keys].groupby(which).first()
    conditions = conditions.join(group_means(repeats), how="right").assign(weight=1.0, scored=True)
    if data.task == "choice":
        conditions["weight"] = response.groupby(which).size().astype(float)
    if data.task == "scale":
        levels = groups_of(conditions, [key for key in keys if key != data.level])[data.level]
        inside = conditions[data.level].between(*map(levels.transform, ("min", "max")), "neither")
        conditions["scored"] = inside
    ceiling = noise_ceiling(repeats[conditions["scored"]])
    return conditions.reset_index(drop=True), observers.reset_index(drop=True), ceiling


def _views(data: TableData, generator: str, seeds: range) -> tuple[View, View | None]:
    """The stimulus that is judged, and the one whose response is taken from its own."""

    def view(prefix: str, own: Mapping[str, Any]) -> View:
        given = {**data.parameters, **own}
        fixed = {name: value for name, value in given.items() if not isinstance(value, Column)}
        columns = {name: prefix * (name in own) + name for name in given if name not in fixed}
        if data.task == "staircase":
            columns.pop(str(data.level), None)
        is_random = "seed" in parameters_of(GENERATORS[generator]) and "seed" not in given
        return View(generator, fixed, columns, [{"seed": s} for s in seeds] if is_random else [{}])

    for name, (side, other) in data.difference.items():
        if name in data.conditions:
            raise InputError(f"{name} is no part of the stimulus. Move it under parameters.")
        return view("", {name: side}), view("", {name: other})
    if data.first or data.second:
        return view("second_", data.second), view("first_", data.first)
    return view("", {}), None


def _readout(data: TableData, view: View, less: View | None, conditions: pd.DataFrame) -> Readout:
    level = str(data.level)
    if data.task == "scale":
        groups = [name for name in data.columns if name != level]
        ends = {
            tuple(values) if groups else (): (float(rows[level].min()), float(rows[level].max()))
            for values, rows in groups_of(conditions, groups)
        }
        return Scale(view, level, groups, ends)
    return Threshold(view, level) if data.is_threshold else Brightness(view, less)


def _examples(
    draw: Callable[[Row], Stimulus], conditions: pd.DataFrame, name: str
) -> dict[str, Stimulus]:
    rows = conditions.to_dict("records")
    examples = {}
    for row in [rows[(len(rows) - 1) * step // 3] for step in range(4)] if rows else []:
        shown = describe_condition(row)
        try:
            examples[shown.replace(", ", "\n")] = draw(row)
        except InputError as error:
            raise InputError(f"{name}: cannot draw the stimulus for {shown}: {error}") from None
    return examples


def _axes(data: TableData, conditions: pd.DataFrame) -> tuple[str | None, str | None]:
    """The columns along the figure's axis and across its panels, if two at most vary."""
    counts = conditions.nunique()
    varying = [name for name in conditions if counts[name] > 1]
    varying.sort(key=lambda name: (name not in data.level_columns, -counts[name]))
    if len(varying) == 1:
        return varying[0], None
    if len(varying) == 2 and counts[varying[1]] <= _MOST_PANELS:
        return varying[0], varying[1]
    return None, None
