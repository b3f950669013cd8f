"""Run folders as benchmarks."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from vispsy._shared.errors import InputError
from vispsy._shared.parallel import Progress, no_progress
from vispsy.analysis.benchmark import Benchmark
from vispsy.analysis.observers import group_means, noise_ceiling
from vispsy.analysis.run_readout import MOST_SAMPLES, RunReadout, distinct_samples
from vispsy.analysis.run_results import FEWEST_IN_STAIRCASE, CheckedRun, check_run, observer_results
from vispsy.analysis.series import Series, fit_series
from vispsy.data.protocol import Protocol
from vispsy.data.runs import RUN
from vispsy.data.scene import Scene
from vispsy.data.trials import TRIALS
from vispsy.stimulus import Stimulus

_SUFFIXES = {"calibrated": "run", "uncalibrated": "pilot", "simulated": "simulated"}
_DEFAULT_MODELS = {"brightness": ("inrf", "odog"), "contrast": ("dn", "contrast-energy")}


def is_run_folder(path: Path) -> bool:
    return (path / RUN).is_file() or (path / TRIALS).is_file()


def run_benchmarks(folders: Iterable[Path], progress: Progress = no_progress) -> list[Benchmark]:
    """A benchmark per protocol. Calibrated, pilot and each model's simulated runs stay apart."""
    pools: list[list[CheckedRun]] = []
    for folder in {folder.resolve(): folder for folder in folders}.values():
        new = check_run(folder, progress)
        pool = next((pool for pool in pools if _poolable(pool[0], new)), [])
        for old in pool:
            if _is_copy(old, new):
                raise InputError(f"{old.folder} and {folder} hold the same run. Give only one.")
        pool.append(new)
        if len(pool) == 1:
            pools.append(pool)
    uses, benchmarks = Counter[str](), []
    for pool in pools:
        name = f"{pool[0].run.name}-{_SUFFIXES[pool[0].run.origin]}"
        uses[name] += 1
        benchmarks.append(_benchmark(name if uses[name] == 1 else f"{name}-{uses[name]}", pool))
    return benchmarks


def _poolable(a: CheckedRun, b: CheckedRun) -> bool:
    alike = (a.run.origin, a.run.model) == (b.run.origin, b.run.model)
    return alike and a.run.protocol.same_as(b.run.protocol)


def _is_copy(a: CheckedRun, b: CheckedRun) -> bool:
    first, second = (
        (run.observer, run.seed, run.model_parameters, run.sittings[:1]) for run in (a.run, b.run)
    )
    return first == second


def _benchmark(name: str, pool: Sequence[CheckedRun]) -> Benchmark:
    run, protocol = pool[0].run, pool[0].run.protocol
    terms = _terms(protocol)
    values, variances = _by_observer(pool, terms)
    conditions = _conditions(protocol, values, variances)
    scenes = {
        number: [scene for each in pool for _, scene in each.trials.get(number, ())]
        for first in conditions["condition"].unique()
        for number in terms[first]
    }
    readout = RunReadout(
        {
            first: [distinct_samples(scenes[number]) for number in terms[first]]
            for first in conditions["condition"].unique()
        }
    )
    *panels, x = [c for c in conditions if c in (*protocol.factors, "step")] or [None]
    if len(panels) > 1:
        conditions[", ".join(panels)] = conditions[panels].astype(str).agg(", ".join, axis=1)
    measure = protocol.variable.label
    if protocol.difference:
        measure += ", {} less {}".format(*protocol.factors[protocol.difference])
    count = values.shape[1]
    who = f"simulated by {run.model}" if run.model else f"{run.origin} display"
    return Benchmark(
        name=name,
        title=f"{run.name} ({who})",
        source=f"{count} observer{'s' * (count != 1)} ({who}), in {_listed(pool)}",
        measure=measure,
        unit=protocol.variable.unit,
        conditions=conditions,
        ceiling=noise_ceiling(values),
        predict=readout,
        default_models=_DEFAULT_MODELS[protocol.model_kind],
        observers=values.reset_index(drop=True),
        psychometric=_psychometric(pool),
        simulated=run.origin == "simulated",
        batch="condition",
        kinds=(protocol.model_kind,),
        link="offset",
        x=x,
        log_x=x is not None and _spans_a_decade(conditions[x]),
        panel=", ".join(panels) or None,
        labels={", ".join(panels): panels[0]} if panels else {},
        examples=_examples([each[0] for each in scenes.values()]),
        notes=_notes(pool),
    )


def _terms(protocol: Protocol) -> dict[int, list[int]]:
    """The conditions that make each row, under the first's number: one, or two to subtract."""
    rows: dict[str, list[int]] = {}
    for number, condition in enumerate(protocol.conditions(), start=1):
        others = {k: v for k, v in condition.labels.items() if k != protocol.difference}
        rows.setdefault(repr(others), []).append(number)
    return {numbers[0]: numbers for numbers in rows.values()}


def _by_observer(
    pool: Sequence[CheckedRun], terms: dict[int, list[int]]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Values and their variances, with a row per condition and step, and a column per observer."""
    results, rows = observer_results(pool), {}
    tested = set(results.index.get_level_values("condition"))
    for first, numbers in terms.items():
        if tested.issuperset(numbers):
            row, *subtracted = (results.loc[number] for number in numbers)
            for other in subtracted:
                row = row + other.assign(value=-other["value"])
            rows[first] = row
    table = pd.concat(rows, names=["condition"]).dropna(subset="value") if rows else pd.DataFrame()
    if table.empty:
        raise InputError(
            f"{_listed(pool)}: too few trials to give a result in any condition. Resume the run."
        )
    return table["value"].unstack("observer"), table["variance"].unstack("observer")


def _conditions(protocol: Protocol, values: pd.DataFrame, variances: pd.DataFrame) -> pd.DataFrame:
    every = protocol.conditions()
    table = pd.DataFrame(
        {"condition": number, **every[number - 1].labels, "step": step}
        for number, step in values.index
    )
    unused = [protocol.difference, None if protocol.judgement == "equal-steps" else "step"]
    means = group_means(values).reset_index(drop=True)
    if values.shape[1] == 1:
        means["se"] = variances.iloc[:, 0].to_numpy() ** 0.5
    return table.drop(columns=list(filter(None, unused))).assign(**means, weight=1.0, scored=True)


def _psychometric(pool: Sequence[CheckedRun]) -> list[Series]:
    protocol = pool[0].run.protocol
    if protocol.procedure == "adjustment":
        return []
    weibull = {"guess": 0.5, "sigmoid": "gumbel", "criterion": 0.76}
    answers: dict[tuple[str, int], list[tuple[float, int]]] = {}
    for each in pool:
        for number, pairs in sorted(each.trials.items()):
            answers.setdefault((each.run.observer, number), []).extend(
                (trial.values[0], trial.outcome or 0) for trial, _ in pairs
            )
    conditions = protocol.conditions()
    return [
        fit_series(
            observer,
            conditions[number - 1].labels,
            [value for value, _ in pairs],
            [outcome for _, outcome in pairs],
            f"{protocol.variable.parameter} ({protocol.variable.unit})",
            **(weibull if protocol.procedure == "two-interval" else {}),
        )
        for (observer, number), pairs in answers.items()
    ]


def _spans_a_decade(levels: pd.Series) -> bool:
    if levels.dtype.kind not in "if" or levels.min() < 0 or not (levels > 0).any():
        return False
    return bool(levels.max() / levels[levels > 0].min() >= 10)


def _examples(scenes: Sequence[Scene]) -> dict[str, Stimulus]:
    examples = {}
    for scene in (scenes[0], scenes[len(scenes) // 2], scenes[-1]):
        grid, count = scene.protocol.variable.grid, scene.dials
        spread = [grid[len(grid) * (dial + 1) // (count + 1)] for dial in range(count)]
        examples[str(scene.condition).replace(", ", "\n")] = scene.draw(spread)
    return examples


def _listed(pool: Sequence[CheckedRun]) -> str:
    return ", ".join(str(each.folder) for each in pool[:3]) + (" and others" if pool[3:] else "")


def _notes(pool: Sequence[CheckedRun]) -> list[str]:
    run, protocol = pool[0].run, pool[0].run.protocol
    notes = [
        f"The frames of all {sum(each.saved for each in pool)} trials were drawn again, and have "
        "the recorded checksums. Practice is not scored.",
        "A model's prediction is the answer that it would give, without noise and within the "
        f"protocol's range, in the scenes that were shown (at most {MOST_SAMPLES} noise samples a "
        "condition).",
    ]
    if run.origin == "uncalibrated":
        notes.insert(0, "Uncalibrated pilot data: the luminances and sizes shown are unknown.")
    if protocol.procedure != "adjustment":
        notes.append(
            "An observer's result is the posterior mean of QUEST+. The psychometric functions are "
            "fitted separately, as a check on it."
        )
    ends = protocol.variable.grid[[0, -1]].tolist()
    for each in pool:
        trials = [trial for pairs in each.trials.values() for trial, _ in pairs]
        if each.saved < each.run.planned_trials:
            notes.append(
                f"Unfinished: {each.folder} has {each.saved} of {each.run.planned_trials} trials."
            )
        if short := max(0, each.saved - protocol.practice) - len(trials):
            notes.append(
                f"Left out {short} trials of {each.folder}: their staircases have fewer than "
                f"{FEWEST_IN_STAIRCASE}."
            )
        if waived := sorted({name for sitting in each.run.sittings for name in sitting.waived}):
            notes.append(f"{each.folder} was run though these checks failed: {', '.join(waived)}.")
        if dropped := sum(bool(trial.dropped_frames) for trial in trials):
            notes.append(f"{dropped} trials of {each.folder} dropped frames. They were kept.")
        if at_end := sum(any(value in ends for value in trial.values) for trial in trials):
            notes.append(f"{at_end} trials of {each.folder} lie at an end of the variable's range.")
    return notes
