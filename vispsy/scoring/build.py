"""The one place where observations and a task become a benchmark."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from vispsy._shared.errors import InputError, unknown
from vispsy._shared.notes import Note, counted
from vispsy.data.left_out import left_out_notes
from vispsy.data.observations import Observations, groups_of
from vispsy.scoring.benchmark import Axes, Benchmark
from vispsy.scoring.readouts import Readout
from vispsy.scoring.recipe import About
from vispsy.scoring.tasks.task import Reduced, Task, variance_of_means
from vispsy.statistics.observers import group_means, noise_ceiling, within_errors
from vispsy.statistics.series import describe_condition
from vispsy.stimulus import Stimulus

# A few observers' errors are too uncertain to weight by: one near 0 would decide the link.
_FEWEST_TO_WEIGHT = 8
_MOST_NAMES_ON_AXIS = 30


def build_benchmark(name: str, observations: Observations, task: Task, about: About) -> Benchmark:
    keys, measure, group = (
        task.columns(observations),
        task.measure(observations),
        observations.group,
    )
    for column in (about.x, about.panel, about.batch, *about.unscored, *about.labels):
        if column is not None and column not in keys:
            raise unknown(f"column of {name}", column, keys)
    if observations.is_summary:
        reduced, observers, repeats = Reduced(observations, observations.rows), None, None
        conditions = _published(observations, keys, about)
    else:
        reduced = task.reduce(observations)
        conditions, observers, repeats = _summarised(reduced, keys, task, about)
    conditions["scored"] = task.scored(conditions[keys])
    for column, cells in about.unscored.items():
        conditions["scored"] &= ~conditions[column].isin(cells)
    ceiling = math.nan if repeats is None else noise_ceiling(repeats[conditions["scored"]])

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
        observers=None if group else observers,
        psychometric=reduced.series,
        simulated=observations.simulated,
        batch=about.batch or task.batch(keys),
        axes=_axes(task.axes(conditions[keys]), conditions[keys], observations, about),
        examples=_examples(readout, conditions[keys], name) if readout else {},
        notes=[*map(Note, about.notes), *measure.notes, *reduced.notes, *_account(reduced.used)],
    )


def _published(observations: Observations, keys: Sequence[str], about: About) -> pd.DataFrame:
    rows = observations.rows.reset_index(drop=True)
    for missing in [key for key in keys if key not in rows]:
        raise InputError(f"{observations.source} has no column {missing}. Add it.")
    errors = rows.get("se_within", rows.get("se", math.nan))
    weight = errors**-2 if about.weighted else rows.get("weight", 1.0)
    return rows[keys].assign(observed=rows["response"], se=rows.get("se", math.nan), weight=weight)


def _summarised(
    reduced: Reduced, keys: Sequence[str], task: Task, about: About
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The conditions, each observer's results, and the repeats that tell of the noise."""
    results = reduced.results.reset_index(drop=True).astype({"response": float})
    which = groups_of(results, keys, sort=task.sorts_conditions).ngroup()
    by_observer = results.groupby([which, results["observer"]])
    observers = by_observer["response"].mean().unstack().rename_axis(index=None, columns=None)
    observers = observers.reindex(columns=sorted(reduced.used.rows["observer"].unique()))
    means, repeats = group_means(observers), observers
    if observers.shape[1] == 1:
        repeats = (
            results["response"].groupby([which, which.groupby(which).cumcount()]).mean().unstack()
        )
        means["se"] = variance_of_means(by_observer).to_numpy() ** 0.5
    conditions = results[keys].groupby(which).first().join(means, how="right")
    conditions["weight"] = task.weights(results.groupby(which))
    if about.weighted and observers.count(axis=1).min() >= _FEWEST_TO_WEIGHT:
        # An observer's overall level shifts every condition alike, and the link absorbs that.
        errors = within_errors(observers)
        conditions["weight"] = errors**-2 if (errors > 0).all() else 1.0
    return conditions, observers, repeats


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
