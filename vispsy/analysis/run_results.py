"""A run folder, read and checked, and what its observer did in each condition."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from vispsy._shared.errors import InputError
from vispsy._shared.parallel import Progress
from vispsy.data.runs import Run, read_run, read_run_trials
from vispsy.data.scene import Scene
from vispsy.data.trials import TRIALS, Trial

FEWEST_IN_STAIRCASE = 10


@dataclass(frozen=True, eq=False)
class CheckedRun:
    """`trials` has those of each condition, without practice, each with its scene."""

    folder: Path
    run: Run
    saved: int
    trials: dict[int, list[tuple[Trial, Scene]]]


def check_run(folder: Path, progress: Progress) -> CheckedRun:
    """Draw every trial's frames again, and refuse the run unless they are those recorded."""
    run = read_run(folder)
    saved, conditions = read_run_trials(folder, run), run.protocol.conditions()
    trials = defaultdict(list)
    for trial in saved:
        try:
            scene = Scene(
                run.protocol, conditions[trial.condition - 1], run.ppd, trial.seed, trial.swap
            )
            reference = scene.reference().checksum if trial.reference_checksum else None
            drawn = (scene.draw(trial.values).checksum, reference)
        except (InputError, IndexError):
            drawn = None
        if drawn != (trial.checksum, trial.reference_checksum):
            versions = ", ".join(dict.fromkeys(each.versions["vispsy"] for each in run.sittings))
            raise InputError(
                f"{folder / TRIALS}, trial {trial.trial}: the stimulus drawn again does not have "
                f"the recorded checksum. Restore run.json if it was edited, or score with the "
                f"versions that it names (vispsy {versions})."
            )
        if not trial.practice:
            trials[trial.condition].append((trial, scene))
        progress(trial.trial, len(saved))
    if run.protocol.procedure != "adjustment":
        trials = defaultdict(
            list, {k: v for k, v in trials.items() if len(v) >= FEWEST_IN_STAIRCASE}
        )
    return CheckedRun(folder, run, len(saved), dict(trials))


def observer_results(runs: Sequence[CheckedRun]) -> pd.DataFrame:
    """`value` and its `variance`, indexed by condition, step and observer.

    The value is the mean setting, or the mean of the staircases' last estimates.
    """
    rows = []
    for each in runs:
        for condition, pairs in each.trials.items():
            trials = [trial for trial, _ in pairs]
            last = trials[-1]
            if last.estimate is not None and last.estimate_sd is not None:
                rows.append((condition, 1, last.observer, last.estimate, last.estimate_sd**2))
                continue
            rows += [
                (condition, step, trial.observer, value, np.nan)
                for trial in trials
                for step, value in enumerate(trial.values, start=1)
            ]
    keys = ["condition", "step", "observer"]
    groups = pd.DataFrame(rows, columns=[*keys, "value", "posterior"]).groupby(keys)
    variance = groups["posterior"].mean().fillna(groups["value"].var()) / groups.size()
    return pd.DataFrame({"value": groups["value"].mean(), "variance": variance})
