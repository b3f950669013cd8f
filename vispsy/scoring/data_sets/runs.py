"""Run folders as benchmarks. The protocol says what a table's recipe would."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import pandas as pd

from vispsy._shared.messages import unknown
from vispsy._shared.parameters import parameters_of
from vispsy._shared.progress import progress_bar
from vispsy.data.observations import Observations, groups_of
from vispsy.lab.procedures.procedure import Procedure, procedure_of
from vispsy.lab.protocol.conditions import Condition, Label, label_column
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.run_folder.reader import read_runs
from vispsy.lab.run_folder.record import Run
from vispsy.scoring.benchmark import Axes, Benchmark
from vispsy.scoring.data_sets.build import build_benchmark
from vispsy.scoring.data_sets.recipe import About, RunData
from vispsy.scoring.tasks.match import Match
from vispsy.scoring.tasks.task import TASKS, Task
from vispsy.stimuli.registry import GENERATORS, is_own

_SUFFIXES = {"calibrated": "run", "uncalibrated": "pilot", "simulated": "simulated"}
_DEFAULT_MODELS = {"brightness": ["inrf", "odog"], "contrast": ["dn", "contrast-energy"]}
_MOST_PANELS = 24


def run_benchmarks(entries: Iterable[RunData]) -> list[Benchmark]:
    """Runs that are alike, and are to be scored alike, are pooled."""
    folders: dict[tuple[str | None, str | None], list[Path]] = {}
    for entry in entries:
        folders.setdefault((entry.task, entry.link), []).extend(entry.runs)
    uses, benchmarks = Counter[str](), []
    for (task, link), runs in folders.items():
        with progress_bar("Checking stimuli") as progress:
            pools = read_runs(runs, progress)
        for run, observations in pools:
            name = f"{run.name}-{_SUFFIXES[run.origin]}"
            uses[name] += 1
            numbered = f"{name}-{uses[name]}" if uses[name] > 1 else name
            benchmarks.append(_benchmark(numbered, run, observations, task, link))
    return benchmarks


def _benchmark(
    name: str, run: Run, observations: Observations, chosen: str | None, link: str | None
) -> Benchmark:
    procedure = procedure_of(run.protocol)
    keys, level = _task_keys(procedure, chosen or procedure.tasks[0]), procedure.level_column
    who = f"simulated by {run.model}" if run.model else f"{run.origin} display"
    about = About(
        title=f"{run.name} ({who})",
        source=f"{observations.source} ({who})",
        measure=keys.pop("measure", None),
        notes=keys.pop("notes", []),
        models=_DEFAULT_MODELS[run.protocol.judge.model_kind],
        link=link,
        batch="condition",
    )
    observations = replace(observations, units=_factor_units(run.protocol) | {**observations.units})
    task = TASKS[keys["task"]](**keys)
    if level and level in task.wanted(observations.keys).ratios:  # A run holds contrasts in dB.
        rows = observations.rows.assign(**{level: 10 ** (observations.rows[level] / 20)})
        observations = replace(observations, rows=rows, units={**observations.units, level: ""})
    return build_benchmark(name, observations, task, about, partial(_axes, level))


def _factor_units(protocol: Protocol) -> dict[str, str]:
    """Each factor has the unit of the parameter whose values are its levels."""
    found: dict[str, set[str]] = {}
    for condition in protocol.conditions():
        for factor, label in condition.labels.items():
            found.setdefault(factor, set()).add(_unit(condition, factor, label))
    return {factor: units.pop() for factor, units in found.items() if len(units) == 1}


def _unit(condition: Condition, factor: str, label: Label) -> str:
    try:
        value = float(label)
    except ValueError:
        return ""
    units = {label_column("background"): "cd/m²"} if value == condition.background else {}
    for owner, table in (("stimulus", condition.stimulus), ("comparison", condition.comparison)):
        # A user's generator is never imported to read a run, so its units are unknown.
        if table and not is_own(table["generator"]):
            for name, parameter in parameters_of(GENERATORS[table["generator"]]).items():
                if table.get(name) == value:
                    unit = "" if " | " in parameter.hint else parameter.hint
                    units = {name: unit, f"{owner}_{name}": unit} | units
    # Levels that are tables may set a parameter of another name.
    return units.get(factor, next(iter(units.values())) if len({*units.values()}) == 1 else "")


def _task_keys(procedure: Procedure, task: str) -> dict[str, Any]:
    protocol = procedure.protocol
    if task not in procedure.tasks:
        raise unknown(f"task for a run of {protocol.procedure}", task, procedure.tasks)
    keys: dict[str, Any] = {"task": task, "level": procedure.level_column}
    keys |= procedure.task_keys() if task == procedure.tasks[0] else {}
    if protocol.difference and issubclass(cast(type[Task], TASKS[task]), Match):
        first, second = protocol.factors[protocol.difference]
        keys["difference"] = {protocol.difference: (first, second)}
        if "measure" in keys:
            keys["measure"] += f", {first} less {second}"
    return keys


def _axes(level: str | None, conditions: pd.DataFrame) -> Axes:
    """The last factor runs along the axis, and the others across the panels."""
    is_idle = level in conditions and conditions[level].nunique() == 1
    names = [name for name in conditions if name != "condition" and not (is_idle and name == level)]
    if not names or groups_of(conditions, names[:-1]).ngroups > _MOST_PANELS:
        return Axes()
    *panels, x = names
    values = conditions[x]
    is_positive = values.dtype.kind in "if" and values.min() >= 0 and values.max() > 0
    is_wide = is_positive and values.max() >= 10 * values[values > 0].min()
    return Axes(x, panels, log_x=bool(is_wide) and x != level)
