"""Run folders as `Observations`, once their frames have been drawn again and checked."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from vispsy._shared.messages import InputError, Note, alert, counted
from vispsy._shared.progress import Progress, no_progress
from vispsy.data.observations import CUT_SHORT, ESTIMATE, ESTIMATE_SD, Observations
from vispsy.data.row_stimulus import Stimuli
from vispsy.lab.procedures.procedure import procedure_of
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.protocol.scene import Scene
from vispsy.lab.protocol.trial import LATE, UNTOUCHED, Trial
from vispsy.lab.run_folder.record import RUN, TRIALS, Run, read_run, read_run_trials
from vispsy.lab.run_folder.saved_pixels import SavedPixels, read_saved_pixels

# With `seed` and `swap`, these columns give a row's scene. No factor can have such names.
_RUN, _CONDITION = "(run)", "(condition)"
_NO_KEYS = ("response", ESTIMATE, ESTIMATE_SD, CUT_SHORT)


@dataclass(frozen=True, eq=False)
class CheckedRun:
    """`trials` has those that are not practice."""

    folder: Path
    run: Run
    pixels: SavedPixels | None
    saved: int
    trials: list[Trial]


@dataclass(frozen=True, kw_only=True)
class RunStimuli(Stimuli):
    """`runs` has the resolution and the saved pixels of each run in a pool."""

    protocol: Protocol
    runs: Sequence[tuple[float, SavedPixels | None]]

    def scenes(self, rows: pd.DataFrame) -> list[Scene]:
        """What was shown in each of these rows of the observations."""
        conditions, scenes = self.protocol.conditions(), []
        for run, number, seed, swap in rows[[_RUN, _CONDITION, "seed", "swap"]].itertuples(False):
            ppd, pixels = self.runs[run]
            scenes.append(Scene(self.protocol, conditions[number - 1], ppd, seed, swap, pixels))
        return scenes


def run_folders(path: Path, remedy: str) -> list[Path]:
    """This run folder, or those below it."""
    found = [path] if is_run_folder(path) else sorted(filter(is_run_folder, path.rglob("*")))
    if not found:
        raise InputError(f"{path} is no run folder, and holds none. {remedy}")
    return found


def is_run_folder(path: Path) -> bool:
    return (path / RUN).is_file() or (path / TRIALS).is_file()


def read_runs(
    folders: Iterable[Path], progress: Progress = no_progress
) -> list[tuple[Run, Observations]]:
    """One pool per protocol. Calibrated, pilot and each model's simulated runs stay apart."""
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
    run, pixels = read_run(folder), read_saved_pixels(folder)
    saved, conditions = read_run_trials(folder, run), run.protocol.conditions()
    procedure, trials = procedure_of(run.protocol), []
    for trial in saved:
        try:
            condition = conditions[trial.condition - 1]
            scene = Scene(run.protocol, condition, run.ppd, trial.seed, trial.swap, pixels)
            drawn = [frame.checksum for frame in procedure.frames(scene, trial.values)]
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
            trials.append(trial)
        progress(trial.trial, len(saved))
    return CheckedRun(folder, run, pixels, len(saved), trials)


def _poolable(a: CheckedRun, b: CheckedRun) -> bool:
    alike = (a.run.origin, a.run.model) == (b.run.origin, b.run.model)
    same_pixels = not (a.pixels and b.pixels) or a.pixels.agrees_with(b.pixels)
    return alike and a.run.protocol.same_as(b.run.protocol) and same_pixels


def _is_copy(a: Run, b: Run) -> bool:
    keys = {"observer", "session", "seed", "model_parameters"}
    return all(getattr(a, k) == getattr(b, k) for k in keys) and a.sittings[:1] == b.sittings[:1]


def _observations(pool: Sequence[CheckedRun]) -> Observations:
    run, protocol = pool[0].run, pool[0].run.protocol
    source = ", ".join(str(each.folder) for each in pool[:3]) + (" and others" if pool[3:] else "")
    rows, places, keys, late = [], [], [], []
    for number, each in enumerate(pool):
        procedure = procedure_of(protocol)
        if procedure.may_skip:
            for trial in each.trials:
                procedure.recall(trial)
        for trial in each.trials:
            who = {"observer": trial.observer, "trials": 1, _RUN: number}
            scene = {_CONDITION: trial.condition, "seed": trial.seed, "swap": trial.swap}
            for row in procedure.observed(trial):
                keys = [name for name in row if name not in _NO_KEYS]
                rows.append(row | who | scene)
                places.append((str(each.folder / TRIALS), trial.trial + 1))
                late.append(trial.response == LATE)
    if not rows:
        raise InputError(f"{source}: too few trials to give a result. Resume the run.")
    table = pd.DataFrame(rows, pd.MultiIndex.from_tuples(places, names=["file", "line"]))
    if protocol.difference:
        table["condition"] = table["condition"].map(_first_of_pair(protocol))
    variable, level = protocol.variable, procedure.level_column
    units = {"response": f"1 to {len(protocol.ratings)}" if protocol.ratings else variable.unit}
    observations = Observations(
        source=source,
        rows=table,
        keys=keys,
        serial="condition",
        units=units | ({level: variable.unit} if level else {}),
        captions={level: variable.parameter} if level else {},
        stimuli=RunStimuli(
            protocol=protocol,
            runs=[(each.run.ppd, each.pixels) for each in pool],
            model_kind=protocol.judge.model_kind,
        ),
        simulated=run.origin == "simulated",
        notes=_notes(pool),
    )
    return observations.without(late, "the answer came after the time limit")


def _first_of_pair(protocol: Protocol) -> dict[int, int]:
    """Two conditions that are subtracted go by the number of the first."""
    firsts: dict[str, int] = {}
    numbers = {}
    for number, condition in enumerate(protocol.conditions(), start=1):
        others = {k: v for k, v in condition.labels.items() if k != protocol.difference}
        numbers[number] = firsts.setdefault(repr(others), number)
    return numbers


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
        trials, doubts = each.trials, []
        if each.saved < each.run.planned_trials:
            text = (
                f"Unfinished: {each.folder} has {each.saved} of {each.run.planned_trials} trials."
            )
            notes.append(alert(text, "unfinished"))
        if untouched := [str(trial.trial) for trial in trials if _is_untouched(trial)]:
            shown = [*untouched[:10], "…"] if len(untouched) > 10 else untouched
            text = (
                f"{counted(len(untouched), 'setting')} of {each.folder} stayed at the random start "
                f"(trial {', '.join(shown)}). They were kept."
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
