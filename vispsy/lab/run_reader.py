"""Run folders as `Observations`, once their frames have been drawn again and checked."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from vispsy._shared.errors import InputError
from vispsy._shared.notes import Note, alert, counted
from vispsy._shared.progress import Progress, no_progress
from vispsy.data.observations import Observations
from vispsy.lab.carried import Carried, read_carried
from vispsy.lab.runs import RUN, Run, read_run, read_run_trials
from vispsy.lab.scene import Scene
from vispsy.lab.trials import LATE, TRIALS, UNTOUCHED, Trial

# No factor can have these names.
TRIAL, SCENE = "(trial)", "(scene)"
LEVEL = "level"
"""The value again, where the protocol gives levels. No factor of such a protocol has this name."""


@dataclass(frozen=True, eq=False)
class CheckedRun:
    """`trials` has those that are not practice, each with its scene."""

    folder: Path
    run: Run
    carried: Carried | None
    saved: int
    trials: list[tuple[Trial, Scene]]


def is_run_folder(path: Path) -> bool:
    return (path / RUN).is_file() or (path / TRIALS).is_file()


def read_runs(
    folders: Iterable[Path], progress: Progress = no_progress
) -> list[tuple[Run, Observations]]:
    """One pool per protocol. Calibrated, pilot and each model's simulated runs stay apart.

    Beside the usual columns, a row has its `TRIAL` and its `SCENE`. `response` is the variable's
    value, and a trial with several dials has a row for each `step`.
    """
    pools: list[list[CheckedRun]] = []
    for folder in {folder.resolve(): folder for folder in folders}.values():
        new = _check_run(folder, progress)
        pool = next((pool for pool in pools if all(_poolable(old, new) for old in pool)), [])
        for old in pool:
            if _is_copy(old.run, new.run):
                raise InputError(f"{old.folder} and {folder} hold the same run. Give only one.")
        pool.append(new)
        if len(pool) == 1:
            pools.append(pool)
    return [(pool[0].run, _observations(pool)) for pool in pools]


def _check_run(folder: Path, progress: Progress) -> CheckedRun:
    """Draw every trial's frames again, and refuse the run unless they are those recorded."""
    run, carried = read_run(folder), read_carried(folder)
    saved, conditions = read_run_trials(folder, run), run.protocol.conditions()
    trials = []
    for trial in saved:
        try:
            condition = conditions[trial.condition - 1]
            scene = Scene(run.protocol, condition, run.ppd, trial.seed, trial.swap, carried)
            drawn = [frame.checksum for frame in run.protocol.kind.frames(scene, trial.values)]
        except (IndexError, ValueError) as error:
            if isinstance(error, InputError):
                raise InputError(f"{folder / TRIALS}, trial {trial.trial}: {error}") from None
            drawn = None
        if drawn != list(filter(None, (trial.checksum, trial.reference_checksum))):
            versions = ", ".join(dict.fromkeys(each.versions["vispsy"] for each in run.sittings))
            raise InputError(
                f"{folder / TRIALS}, trial {trial.trial}: the stimulus drawn again does not have "
                f"the recorded checksum. Restore run.json if it was edited, or score with the "
                f"versions that it names (vispsy {versions})."
            )
        if not trial.practice:
            trials.append((trial, scene))
        progress(trial.trial, len(saved))
    return CheckedRun(folder, run, carried, len(saved), trials)


def _poolable(a: CheckedRun, b: CheckedRun) -> bool:
    alike = (a.run.origin, a.run.model) == (b.run.origin, b.run.model)
    same_pixels = not (a.carried and b.carried) or a.carried.agrees_with(b.carried)
    return alike and a.run.protocol.same_as(b.run.protocol) and same_pixels


def _is_copy(a: Run, b: Run) -> bool:
    keys = {"observer", "session", "seed", "model_parameters"}
    return all(getattr(a, k) == getattr(b, k) for k in keys) and a.sittings[:1] == b.sittings[:1]


def _observations(pool: Sequence[CheckedRun]) -> Observations:
    run, protocol = pool[0].run, pool[0].run.protocol
    source = ", ".join(str(each.folder) for each in pool[:3]) + (" and others" if pool[3:] else "")
    rows, places = [], []
    for each in pool:
        for trial, scene in each.trials:
            for step, value in enumerate(trial.values, start=1):
                condition = {"condition": trial.condition, **scene.condition.labels, "step": step}
                answer = {"observer": trial.observer, "response": value, "trials": 1}
                rows.append(condition | answer | {TRIAL: trial, SCENE: scene})
                places.append((str(each.folder / TRIALS), trial.trial + 1))
    if not rows:
        raise InputError(f"{source}: too few trials to give a result. Resume the run.")
    table = pd.DataFrame(rows, pd.MultiIndex.from_tuples(places, names=["file", "line"]))
    units = {"response": protocol.variable.unit}
    if protocol.variable.parameter and protocol.variable.levels:
        table[LEVEL], units[LEVEL] = table["response"], protocol.variable.unit
    observations = Observations(
        source=source,
        rows=table,
        keys=["condition", *protocol.columns, *["step"] * int(table["step"].max() > 1)],
        units=units,
        simulated=run.origin == "simulated",
        notes=_notes(pool),
    )
    late = [trial.response == LATE for trial in table[TRIAL]]
    return observations.without(late, "the answer came after the time limit")


def _notes(pool: Sequence[CheckedRun]) -> list[Note]:
    run, count = pool[0].run, sum(each.saved for each in pool)
    text = f"The frames of all {count} trials were drawn again, and have the recorded checksums."
    notes = [Note(f"{text} Practice is not scored.", "source")]
    if run.origin == "uncalibrated":
        text = "Uncalibrated pilot data: the luminances and sizes shown are unknown."
        notes.insert(0, alert(text, "uncalibrated"))
    variable = run.protocol.variable
    ends = [] if variable.levels else variable.grid[[0, -1]].tolist()
    for each in pool:
        trials, doubts = [trial for trial, _ in each.trials], []
        if each.saved < each.run.planned_trials:
            text = (
                f"Unfinished: {each.folder} has {each.saved} of {each.run.planned_trials} trials."
            )
            notes.append(alert(text, "unfinished"))
        if untouched := [str(trial.trial) for trial in trials if _is_untouched(trial)]:
            text = (
                f"{counted(len(untouched), 'setting')} of {each.folder} stayed at the random start "
                f"(trial {', '.join(untouched[:10])}{', …' * (len(untouched) > 10)}). "
                "They were kept."
            )
            notes.append(alert(text, "doubt"))
        if waived := sorted({name for sitting in each.run.sittings for name in sitting.waived}):
            doubts.append(f"{each.folder} was run though these checks failed: {', '.join(waived)}.")
        if dropped := sum(bool(trial.dropped_frames) for trial in trials):
            doubts.append(f"{dropped} trials of {each.folder} dropped frames. They were kept.")
        if at_end := sum(any(value in ends for value in trial.values) for trial in trials):
            doubts.append(
                f"{at_end} trials of {each.folder} lie at an end of the variable's range."
            )
        notes += [Note(text, "doubt") for text in doubts]
    return notes


def _is_untouched(trial: Trial) -> bool:
    """Runs that are older than the flag show it only by a person's value that never moved."""
    unmoved = trial.origin != "simulated" and trial.start == trial.value
    return (trial.response or "").startswith(UNTOUCHED) or (unmoved and trial.response is None)
