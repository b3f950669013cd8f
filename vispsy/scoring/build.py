"""The one place where observations and a task become a benchmark."""

import math
from dataclasses import replace

import pandas as pd

from vispsy._shared.errors import InputError, unknown
from vispsy._shared.notes import Note, counted
from vispsy.data.left_out import left_out_notes
from vispsy.data.observations import Observations, groups_of
from vispsy.scoring.benchmark import Axes, Benchmark
from vispsy.scoring.group_results import Summary, published, summarised
from vispsy.scoring.link import Link
from vispsy.scoring.provenance import trace_of
from vispsy.scoring.readouts import Readout
from vispsy.scoring.recipe import About
from vispsy.scoring.tasks.task import Reduced, Task
from vispsy.statistics.observers import noise_ceiling
from vispsy.statistics.series import describe_condition
from vispsy.stimulus import Stimulus

MOST_CONDITIONS = 20_000
_MOST_NAMES_ON_AXIS = 30


def build_benchmark(name: str, observations: Observations, task: Task, about: About) -> Benchmark:
    keys, measure, group = (
        task.columns(observations),
        task.measure(observations),
        observations.group,
    )
    measure = replace(measure, link=_link(measure.link, about, name))
    for column in (about.x, about.panel, about.batch, *about.unscored, *about.labels):
        if column is not None and column not in keys:
            raise unknown(f"column of {name}", column, keys)
    if (count := groups_of(observations.rows, keys).ngroups) > MOST_CONDITIONS:
        raise InputError(
            f"{name} has {count:,} conditions, over the limit of {MOST_CONDITIONS:,}. Round or bin "
            "a column that differs on every trial, or split the data."
        )
    if observations.is_summary:
        reduced = Reduced(observations, observations.rows)
        summary = Summary(published(observations, keys, about))
    else:
        reduced = task.reduce(observations)
        summary = summarised(name, reduced, keys, task, about, pools=measure.link == "probit")
    conditions, observers = summary.conditions, None if group else summary.observers
    conditions["scored"] = task.scored(conditions[keys])
    for column, cells in about.unscored.items():
        conditions["scored"] &= ~conditions[column].isin(cells)
    ceiling = (
        noise_ceiling(summary.repeats.of(conditions["scored"].to_numpy()))
        if summary.repeats
        else math.nan
    )

    readout = task.readout(observations, conditions)
    models = measure.default_models if about.models is None else about.models
    count = group.observers if group else reduced.used.rows["observer"].nunique()
    source = about.source or observations.source
    return Benchmark(
        name=name,
        title=about.title or name,
        source=f"{counted(count, 'observer')}, from {source}" if count else source,
        measure=replace(
            measure,
            name=about.measure or measure.name,
            unit=measure.unit or "the table's units",
            default_models=models if readout else (),
        ),
        conditions=conditions,
        ceiling=group.ceiling if group and group.ceiling else ceiling,
        predict=readout,
        observers=observers,
        trials=summary.trials,
        between=about.between,
        trace=trace_of(about.source, reduced.used, conditions, observers),
        psychometric=reduced.series,
        tables=reduced.tables,
        simulated=observations.simulated,
        batch=about.batch or task.batch(keys),
        axes=_axes(task.axes(conditions[keys]), conditions[keys], observations, about),
        examples=_examples(readout, conditions[keys], name) if readout else {},
        notes=[
            *map(Note, about.notes),
            *measure.notes,
            *reduced.notes,
            *summary.notes,
            *_account(reduced.used),
        ],
    )


def _link(usual: Link, about: About, name: str) -> Link:
    if about.link and (about.link == "probit") != (usual == "probit"):
        raise InputError(f'{name}: the link "probit" is for choices, and only it. Remove link.')
    return about.link or usual


def _axes(usual: Axes, conditions: pd.DataFrame, observations: Observations, about: About) -> Axes:
    x, panels = (about.x, filter(None, [about.panel])) if about.x else (usual.x, usual.panels)
    names = conditions[x] if x and not pd.api.types.is_numeric_dtype(conditions[x]) else ()
    labels = {key: observations.label(key) for key in conditions} | about.labels
    is_crowded = len(set(names)) > _MOST_NAMES_ON_AXIS
    return Axes(None if is_crowded else x, list(panels), usual.log_x, labels)


def _examples(readout: Readout, conditions: pd.DataFrame, name: str) -> dict[str, Stimulus]:
    rows, examples = conditions.to_dict("records"), {}
    for row in [rows[(len(rows) - 1) * step // 3] for step in range(4)] if rows else []:
        shown = describe_condition({k: v for k, v in row.items() if k not in ("condition", "step")})
        try:
            examples[shown.replace(", ", "\n")] = readout.example(row)
        except InputError as error:
            raise InputError(f"{name}: cannot draw the stimulus for {shown}: {error}") from None
    return examples


def _account(used: Observations) -> list[Note]:
    if used.is_summary:
        return list(used.notes)
    rows, files = used.rows.index.nunique(), used.rows.index.get_level_values("file").nunique()
    text = f"Used {counted(rows, 'row')} of {counted(files, 'file')} ({used.source})."
    return [*used.notes, Note(text, "source"), *left_out_notes(used.left_out)]
