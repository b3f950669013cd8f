"""`vispsy.run`."""

import os
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd

from vispsy._shared.messages import InputError, unknown
from vispsy._shared.parameters import Settings
from vispsy._shared.progress import progress_bar
from vispsy._shared.recipes import checked_recipe, find_recipe, read_recipe, shipped_recipes
from vispsy.api.calibrate import Calibration, display_of
from vispsy.api.result import FilePath, Result, Summary
from vispsy.lab.observers.observer import check_model
from vispsy.lab.protocol.plan import plan_trials
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.run_folder.record import RUN, Run, read_run, read_run_trials
from vispsy.lab.run_folder.writer import check_observer, open_run
from vispsy.lab.screen.controls import EscapePressedError
from vispsy.lab.screen.installation import require_psychopy
from vispsy.lab.screen.stage import check_corner
from vispsy.lab.session.checks import check_design
from vispsy.lab.session.sitting import WAIVABLE, seat_model, seat_person
from vispsy.models.contract.entrant import load_entrants
from vispsy.models.contract.parameters import describe
from vispsy.report.page import Paragraph
from vispsy.report.style import Figure, Place, Size
from vispsy.stimuli.registry import Generator, label_of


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

    @property
    def results(self) -> pd.DataFrame:
        """The observer's result in each condition, with d′ and criterion or a scale's noise."""
        from vispsy.scoring.data_sets.recipe import RunData
        from vispsy.scoring.data_sets.runs import run_benchmarks

        (built,) = run_benchmarks([RunData(runs=[self.folder])])
        means = built.conditions.drop(columns=["weight", "scored"])
        return next(iter(built.tables.values()), means)

    def plot(self, *, ax: Place = None, size: Size = None) -> Figure:
        """The observer's results."""
        from vispsy.api.benchmark import benchmark

        return benchmark(self.folder).plot(ax=ax, size=size)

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
    observer: str | int | None = None,
    session: int | None = None,
    participant: Mapping[str, Any] | None = None,
    display: FilePath | Calibration | None = None,
    pilot: bool = False,
    simulate: Any = None,
    settings: Settings | None = None,
    seed: int | None = None,
    out: FilePath | None = None,
    screen: int = 0,
    photodiode: str | None = None,
    waive: Collection[str] = (),
    jobs: int = 0,
) -> SavedRun:
    """Run an experiment. The same call resumes one that was stopped.

    Args:
        protocol: a shipped protocol's name, a recipe's path, or a recipe's keys. Among keys, a
            `generator` may be a function, `conditions` a DataFrame, and `name` names the run. Or
            an unfinished run's folder, to finish it by the protocol that it began with.
        observer: the observer's name or code.
        session: which of this observer's sessions, from 1. Each has its own folder and order.
        participant: details to keep with the run, such as {"age": 24}.
        display: a profile's path, or what `vispsy.calibrate` gave.
        pilot: run without a profile. The data are marked.
        simulate: a model to sit it, with no window. `settings` change its parameters.
        seed: with the observer's name and the session, sets the order and the noise. 0 by default.
        out: the run's folder. By default, runs/PROTOCOL/OBSERVER.
        screen: which screen, from 0.
        photodiode: the corner for a patch that is white while a stimulus is on, such as "top-left".
        waive: "ramp", "refresh" or "sound", to run though that check fails. It is recorded.
        jobs: worker processes for a simulated observer; 0 is one for each core.
    """
    functions: dict[str, Generator] = {}
    if not isinstance(protocol, Mapping) and Path(protocol, RUN).is_file():
        begun, folder, home = read_run(Path(protocol)), Path(protocol), None
        if out is not None and Path(out).resolve() != folder.resolve():
            raise InputError(f"the run goes on in its own folder, {folder}. Leave out --out.")
        name, recipe = begun.name, begun.protocol
        observer = begun.observer if observer is None else observer
        session, seed = session or begun.session, begun.seed if seed is None else seed
    else:
        name, recipe, home = given_protocol(protocol, functions)
    if observer is None:
        raise InputError("a run needs --observer, with a name or a code.")
    check_observer(observer := str(observer))
    session, seed = _counted("session", session, 1), _counted("seed", seed, 0)
    _check_options(display is not None, pilot, simulate is not None, bool(settings), waive)
    check_corner(photodiode)
    if home is not None:
        mark = "-simulated" if simulate is not None else "-pilot" if pilot else ""
        numbered = f"{observer}-session-{session}" if session > 1 else observer
        folder = Path(out or Path("runs", name, numbered + mark))
        recipe = _as_begun(folder, name, home) or recipe

    profile = None if display is None else display_of(display)
    label, model = None, None
    if simulate is not None:
        (entrant,) = load_entrants([simulate], settings)
        label, model = entrant.label, entrant.model
        check_model(label, model, recipe)
    record = Run(
        name=name,
        observer=observer,
        session=session,
        participant=_details(participant or {}),
        origin="simulated" if label else "uncalibrated" if pilot else "calibrated",
        model=label,
        model_parameters={} if model is None else describe(model),
        seed=seed,
        ppd=profile.ppd if profile else recipe.ppd,
        planned_trials=len(plan_trials(recipe, observer, seed, session)),
        protocol=recipe,
        display=profile.model_dump(mode="json") if profile else None,
    )
    if model is None:
        require_psychopy()
    with open_run(folder, record, home) as writer:
        with progress_bar("Checking the design") as progress:
            writer.save_pixels(home or Path(), functions, progress)
            check_design(writer, profile, photodiode, progress)
        with suppress(EscapePressedError), progress_bar("Trials") as progress:
            if model is not None:
                seat_model(writer, model, jobs, progress)
            else:
                seat_person(writer, profile, screen, waive, photodiode, progress)
    return SavedRun(folder, writer.run, writer.saved)


def _as_begun(folder: Path, name: str, home: Path) -> Protocol | None:
    """A shipped recipe may change with vispsy itself, so a run of one keeps to its own copy."""
    shipped = shipped_recipes("protocols").get(name)
    if not (shipped and home.resolve() == shipped.parent.resolve() and (folder / RUN).is_file()):
        return None
    begun = read_run(folder)
    return begun.protocol if begun.name == name else None


def _counted(name: str, value: Any, first: int) -> int:
    if value is None:
        return first
    if not isinstance(value, Integral) or int(value) < first:
        raise InputError(f"{name} must be a whole number from {first}, not {value!r}.")
    return int(value)


def _details(participant: Mapping[str, Any]) -> dict[str, str]:
    for key, value in participant.items():
        if not re.fullmatch(r"[A-Za-z]\w*", str(key), re.ASCII) or not str(value).isprintable():
            raise InputError(
                f"--participant {key!r} cannot be a column of a table. Name it with letters, "
                "digits and _, and keep its value on one line."
            )
    return {key: str(value) for key, value in participant.items()}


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
    for name in set(waive) - set(WAIVABLE):
        raise unknown("check to waive", name, WAIVABLE)


def given_protocol(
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
