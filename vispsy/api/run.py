"""`vispsy.run`."""

import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from vispsy._shared.errors import InputError, unknown
from vispsy._shared.progress import progress_bar
from vispsy._shared.recipes import checked_recipe, find_recipe, read_recipe
from vispsy._shared.settings import Settings
from vispsy.api.calibrate import Calibration, display_of
from vispsy.api.result import FilePath, Result, Summary
from vispsy.lab.carrying import carry
from vispsy.lab.experiment import run_trials
from vispsy.lab.plan import plan_trials
from vispsy.lab.preflight import check_design
from vispsy.lab.protocol import Protocol
from vispsy.lab.runs import Run, read_run_trials
from vispsy.lab.simulated import SimulatedObserver
from vispsy.lab.sitting import seat_person
from vispsy.lab.store import check_observer, open_store
from vispsy.lab.window import EscapePressedError, require_psychopy
from vispsy.models.loading import load_models
from vispsy.models.parameters import describe
from vispsy.report.page import Paragraph
from vispsy.report.style import Figure
from vispsy.stimuli.registry import Generator, label_of

_WAIVABLE = ("ramp", "refresh")


class SavedRun(Result):
    """A run on the disk. It serves as its folder's path, in `vispsy.score` and elsewhere.

    Attributes:
        folder: where each trial was saved as it was made.
        finished: whether every planned trial has been made.
    """

    def __init__(self, folder: Path, run: Run, saved: int) -> None:
        self._run, self._saved = run, saved
        self.folder: Path = folder
        self.finished: bool = run.finished

    def __fspath__(self) -> str:
        return str(self.folder)

    @property
    def trials(self) -> pd.DataFrame:
        """A row for each trial, with the columns of `trials.csv`."""
        conditions = self._run.protocol.conditions()
        return pd.DataFrame(
            trial.model_dump() | conditions[trial.condition - 1].labels
            for trial in (read_run_trials(self.folder, self._run) if self._saved else ())
        )

    def plot(self) -> Figure:
        """The observer's results."""
        from vispsy.api.benchmark import benchmark

        return benchmark(self.folder).plot()

    def _summary(self) -> Summary:
        saved, run = self._saved, self._run
        done = f"Saved {saved} {run.origin} trials in {self.folder}, for `vispsy score`."
        stopped = (
            f"Stopped with {saved} of {run.planned_trials} trials saved. The same command goes on."
        )
        return [Paragraph(done if self.finished else stopped)]


def run(
    protocol: FilePath | Mapping[str, Any],
    *,
    observer: str | int,
    display: FilePath | Calibration | None = None,
    pilot: bool = False,
    simulate: Any = None,
    settings: Settings | None = None,
    seed: int = 0,
    out: FilePath | None = None,
    screen: int = 0,
    waive: Collection[str] = (),
) -> SavedRun:
    """Run an experiment. The same call resumes one that was stopped.

    Args:
        protocol: a shipped protocol's name, a recipe's path, or a recipe's keys. Among keys, a
            `generator` may be a function, and `name` names the run.
        observer: the observer's name or code.
        display: a profile's path, or what `vispsy.calibrate` gave.
        pilot: run without a profile. The data are marked.
        simulate: a model to sit it, with no window. `settings` change its parameters.
        seed: with the observer's name, sets the order and the noise.
        out: the run's folder. By default, runs/PROTOCOL/OBSERVER.
        screen: which screen, from 0.
        waive: "ramp" or "refresh", to run though that check fails. It is recorded.
    """
    check_observer(observer := str(observer))
    functions: dict[str, Generator] = {}
    name, recipe, home = _protocol(protocol, functions)
    _check_options(display is not None, pilot, simulate is not None, bool(settings), waive)
    profile = None if display is None else display_of(display)
    stand_in, label, parameters = None, None, {}
    if simulate is not None:
        ((label, model),) = load_models([simulate], settings).items()
        stand_in, parameters = SimulatedObserver(label, model, recipe), describe(model)
    plan = plan_trials(recipe, observer, seed)
    record = Run(
        name=name,
        observer=observer,
        origin="simulated" if stand_in else "uncalibrated" if pilot else "calibrated",
        model=label,
        model_parameters=parameters,
        seed=seed,
        ppd=profile.ppd if profile else recipe.ppd,
        planned_trials=len(plan),
        protocol=recipe,
        display=profile.model_dump(mode="json") if profile else None,
    )
    mark = "-simulated" if stand_in else "-pilot" if pilot else ""
    folder = Path(out or Path("runs", name, observer + mark))

    with open_store(folder, record, home) as store:
        with progress_bar("Checking the design") as progress:
            carry(store, plan, home, functions, progress)
            check_design(store, plan[store.saved :], profile, progress)
            if not stand_in:
                require_psychopy()
        with suppress(EscapePressedError), progress_bar("Trials") as progress:
            if stand_in:
                run_trials(store, stand_in, progress=progress)
            else:
                seat_person(store, profile, screen, waive, progress)
    return SavedRun(folder, store.run, store.saved)


def _protocol(
    given: FilePath | Mapping[str, Any], functions: dict[str, Generator]
) -> tuple[str, Protocol, Path]:
    """Its name, itself and its folder. Generators given as functions go into `functions`."""
    if not isinstance(given, Mapping):
        path = find_recipe("protocols", os.fspath(given))
        return path.stem, read_recipe(path, Protocol), path.parent

    def plain(value: Any) -> Any:
        if callable(value):
            name = label_of(value)
            while functions.setdefault(name, value) is not value:
                name += "'"
            return name
        if isinstance(value, Mapping):
            return {str(key): plain(each) for key, each in value.items()}
        value = value.tolist() if hasattr(value, "tolist") else value
        if isinstance(value, list | tuple | range):
            return [plain(each) for each in value]
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    keys = plain(given)
    return str(keys.pop("name", "protocol")), checked_recipe(keys, Protocol, "protocol"), Path()


def _check_options(
    display: bool, pilot: bool, simulate: bool, settings: bool, waive: Collection[str]
) -> None:
    if not (display or pilot or simulate):
        raise InputError(
            "a run needs --display, with a profile from `vispsy calibrate`. To try the protocol "
            "without one, add --pilot or --simulate MODEL."
        )
    if pilot and (display or simulate):
        raise InputError("--pilot goes with neither --display nor --simulate. Give one of them.")
    if settings and not simulate:
        raise InputError("--set is for the model of --simulate. To change a protocol, edit a copy.")
    for name in set(waive) - set(_WAIVABLE):
        raise unknown("check to waive", name, _WAIVABLE)
