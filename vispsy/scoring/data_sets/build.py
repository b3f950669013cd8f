"""The one place where observations and a task become a benchmark: means, errors and weights."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vispsy._shared.messages import InputError, Note, counted, unknown
from vispsy.data.files.table import left_out_notes
from vispsy.data.observations import Observations, groups_of
from vispsy.data.row_stimulus import TableStimuli
from vispsy.lab.run_folder.reader import RunStimuli
from vispsy.scoring.benchmark import Axes, Benchmark, Measure
from vispsy.scoring.data_sets.recipe import About
from vispsy.scoring.data_sets.trace import trace_of
from vispsy.scoring.links import LINKS, Link
from vispsy.scoring.readouts.readout import Questions, Readout
from vispsy.scoring.readouts.runs import RunQuestions
from vispsy.scoring.readouts.tables import TableQuestions
from vispsy.scoring.tasks.task import Reduced, Task, noise_of_means, variance_of_means
from vispsy.statistics.group import Results, parts
from vispsy.statistics.observers import FEWEST_CONDITIONS, FEWEST_OBSERVERS, noise_ceiling
from vispsy.statistics.series import describe_condition
from vispsy.stimulus import Array, Stimulus

MOST_CONDITIONS = 20_000
_MOST_NAMES_ON_AXIS = 30
MOST_CELLS = 5_000_000
# A few observers' errors are too uncertain to weight by: one near 0 would decide the link.
_FEWEST_TO_WEIGHT = 8
_TRIAL_GROUPS = 10
_UNEVEN = Note(
    "Not everyone saw each condition alike, so the group's results allow for each observer's "
    "overall level. They may differ from plain means."
)


def build_benchmark(
    name: str,
    observations: Observations,
    task: Task,
    about: About,
    axes: Callable[[pd.DataFrame], Axes] | None = None,
) -> Benchmark:
    """`axes` lays out the figure from the conditions, in place of the task."""
    keys, group, stimuli = task.columns(observations), observations.group, observations.stimuli
    measure = task.measure(observations)
    measure = replace(measure, link=_link(measure.link, about, name))
    named = (about.x, about.panel, about.batch, about.families, *about.unscored, *about.labels)
    for column in named:
        if column is not None and column not in keys:
            raise unknown(f"column of {name}", column, keys)
    count = observations.count(keys)
    if count > MOST_CONDITIONS:
        raise InputError(
            f"{name} has {count:,} conditions, over the limit of {MOST_CONDITIONS:,}. Round or bin "
            "a column that differs on every trial, or split the data."
        )
    if observations.is_summary:
        reduced = Reduced(observations, observations.rows)
        summary = GroupResults(published(observations, keys, about))
    else:
        reduced = task.reduce(observations)
        summary = summarised(name, reduced, keys, task, about, pools=measure.link.is_for_shares)
    conditions, observers = summary.conditions, None if group else summary.observers
    conditions["scored"] = task.scored(observations, conditions[keys])
    for column, cells in about.unscored.items():
        conditions["scored"] &= ~conditions[column].isin(cells)
    measure = _with_sign(measure, conditions[conditions["scored"]]["observed"], name)
    is_few = observers is not None and observers.shape[1] < FEWEST_OBSERVERS
    rounds = None
    if is_few and task.shares_noise and len(conditions) >= FEWEST_CONDITIONS:
        rounds = _trial_rounds(reduced.used, task, conditions[keys])
    repeats = summary.repeats and summary.repeats.of(conditions["scored"].to_numpy())
    ceiling = noise_ceiling(repeats) if repeats else math.nan
    readout = task.readout(_questions(observations), observations, conditions) if stimuli else None
    models = measure.default_models if about.models is None else about.models
    people = group.observers if group else reduced.used.rows["observer"].nunique()
    source = about.source or observations.source
    methods = [*map(Note, about.notes), *measure.notes, *(readout.notes() if readout else ())]
    return Benchmark(
        name=name,
        title=about.title or name,
        source=f"{counted(people, 'observer')}, from {source}" if people else source,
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
        within=summary.within,
        trial_rounds=rounds,
        people=people,
        families=_families(conditions[keys], observations, about),
        is_sample=about.families is not None,
        trace=trace_of(about.source, reduced.used, conditions, observers),
        psychometric=reduced.series,
        tables=reduced.tables,
        simulated=observations.simulated,
        drawn_from=stimuli.drawn_from if stimuli else "parameters",
        batch=about.batch or task.batch(keys),
        axes=_axes((axes or task.axes)(conditions[keys]), conditions[keys], observations, about),
        examples=_examples(readout, conditions[keys], name) if readout else {},
        notes=[*methods, *reduced.notes, *summary.notes, *_account(reduced.used)],
    )


def _questions(observations: Observations) -> Questions:
    if isinstance(observations.stimuli, RunStimuli):
        return RunQuestions(observations.stimuli, observations.rows)
    assert isinstance(observations.stimuli, TableStimuli)
    return TableQuestions(observations.stimuli)


def _link(usual: Link, about: About, name: str) -> Link:
    link = LINKS[about.link] if about.link else usual
    if link.is_for_shares != usual.is_for_shares:
        raise InputError(f'{name}: the link "probit" is for choices, and only it. Remove link.')
    return link


def _with_sign(measure: Measure, observed: pd.Series, name: str) -> Measure:
    """Results of both signs about a link's fixed 0 are effects, though no recipe subtracts them."""
    if measure.is_signed or (measure.link.no_effect == 0 and (observed < 0).any()):
        measure = replace(measure, is_signed=True, link=measure.link.for_signed())
    if FEWEST_CONDITIONS <= len(observed) < measure.link.fewest_conditions:
        raise InputError(
            f'{name}: the link "{measure.link.name}" needs {measure.link.fewest_conditions} '
            f"conditions, and these data give {len(observed)}. Choose another link."
        )
    return measure


def _families(
    conditions: pd.DataFrame, observations: Observations, about: About
) -> NDArray[np.intp]:
    """Without a column that names them, a family is the conditions that draw one stimulus."""
    columns, stimuli = list(conditions), observations.stimuli
    if about.families:
        columns = [about.families]
    elif isinstance(stimuli, TableStimuli):
        views = [stimuli.judged, stimuli.judged.without_prefix("second_"), stimuli.first]
        drawn = {column for view in views if view for column in view.columns.values()}
        columns = [column for column in columns if column in drawn]
    return groups_of(conditions, columns).ngroup().to_numpy()


def _trial_rounds(used: Observations, task: Task, conditions: pd.DataFrame) -> Array | None:
    """The results without each tenth of the trials in turn. None if the rest do not give them."""
    rows, keys = used.rows, list(conditions)
    if (counts := rows["trials"].to_numpy(int)).max() > 1:  # Counts are dealt out trial by trial.
        place = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        rows = rows.iloc[np.repeat(np.arange(len(rows)), counts)]
        answers = place < (rows["response"] * rows["trials"]).round()
        rows = rows.assign(response=answers.astype(float), trials=1)
    cell = rows.groupby([*used.keys, "observer"]).ngroup()
    order = np.lexsort((np.random.default_rng(0).random(len(rows)), cell))
    rounds = []
    for number in range(_TRIAL_GROUPS):
        kept = rows.iloc[np.sort(np.delete(order, slice(number, None, _TRIAL_GROUPS)))]
        try:
            results = task.reduce(replace(used, rows=kept)).results
        except InputError:
            return None
        own = results.groupby([*keys, "observer"])["response"].mean()
        rounds.append(conditions.join(own.groupby(keys).mean(), on=keys)["response"])
    return np.array(rounds, dtype=float)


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


@dataclass(frozen=True, eq=False)
class GroupResults:
    """`repeats` tell of the noise: the observers, or one observer's repeats of each condition."""

    conditions: pd.DataFrame
    observers: pd.DataFrame | None = None
    trials: Array | None = None
    repeats: Results | None = None
    notes: Sequence[Note] = ()
    within: tuple[Array, Array] | None = None


def published(observations: Observations, keys: Sequence[str], about: About) -> pd.DataFrame:
    rows = observations.rows.reset_index(drop=True)
    for missing in [key for key in keys if key not in rows]:
        raise InputError(f"{observations.source} has no column {missing}. Add it.")
    errors = rows.get("se_within", rows.get("se", math.nan))
    weight = errors**-2 if about.weighted else rows.get("weight", 1.0)
    if not np.all((weight > 0) & np.isfinite(weight)):
        raise InputError(f"{observations.source} needs an error or weight above 0 in every row.")
    return rows[keys].assign(observed=rows["response"], se=rows.get("se", math.nan), weight=weight)


def summarised(
    name: str, reduced: Reduced, keys: Sequence[str], task: Task, about: About, *, pools: bool
) -> GroupResults:
    """With `pools`, the responses are shares, and each counts by its trials."""
    rows = reduced.results.reset_index(drop=True).astype({"response": float})
    which = groups_of(rows, keys, sort=task.sorts_conditions).ngroup()
    names = sorted(reduced.used.rows["observer"].unique())
    if which.nunique() * len(names) > MOST_CELLS:
        raise InputError(
            f"{name} has {which.nunique():,} conditions and {len(names):,} observers, over the "
            f"limit of {MOST_CELLS:,} pairs. Split the data, or give the group's means."
        )
    counts = rows["trials"] if pools else pd.Series(1, rows.index)
    sums = pd.DataFrame({"total": rows["response"] * counts, "count": counts})
    cells = sums.groupby([which, rows["observer"]]).sum()
    own = rows.groupby([which, rows["observer"]])
    means = cells["total"] / cells["count"]
    observers, trials, variance, freedom = (
        each.unstack().rename_axis(index=None, columns=None).reindex(columns=names).astype(float)
        for each in (means, cells["count"], *noise_of_means(own))
    )
    results = Results(observers.to_numpy(), trials.to_numpy() if pools else None, about.between)
    _check_connected(name, results, names)

    conditions = rows[keys].groupby(which).first().reindex(observers.index)
    conditions["observed"], repeats = results.means(), results
    if len(names) > 1:
        conditions["se"] = results.errors()
    else:
        conditions["se"] = variance_of_means(rows.groupby(which)) ** 0.5
        in_turn = rows["response"].groupby([which, which.groupby(which).cumcount()]).mean()
        repeats = Results(in_turn.unstack().to_numpy(float), between=True)
    conditions["weight"] = task.weights(rows.groupby(which))
    if about.weighted and observers.count(axis=1).min() >= _FEWEST_TO_WEIGHT:
        # An observer's overall level shifts every condition alike, so it is no part of the error.
        errors = pd.DataFrame(results.residuals()[0]).sem(axis=1)
        conditions["weight"] = errors**-2 if (errors > 0).all() else 1.0
    notes = [] if results.is_plain else [_UNEVEN]
    within = variance.to_numpy(), freedom.to_numpy()
    return GroupResults(conditions, observers, results.trials, repeats, notes, within)


def _check_connected(name: str, results: Results, observers: Sequence[str]) -> None:
    groups = [] if results.between else parts(results.weights)
    if len(groups) > 1:
        first, second = (observers[each[0]] for each in groups[:2])
        raise InputError(
            f"{name}: {first} and {second} share no condition, even through other observers, so a "
            "difference between conditions may be one between people. Score them apart; or, if "
            "people were dealt to the conditions at random, set between = true in the recipe."
        )
