"""`run.json`: what a run folder says about its trials."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from vispsy._shared.documents import read_document
from vispsy._shared.errors import InputError
from vispsy._shared.recipes import Strict
from vispsy.lab.protocol import Protocol
from vispsy.lab.trials import TRIALS, Origin, Trial, read_trials

RUN = "run.json"


class Sitting(Strict):
    """One start of the command. A resumed run has several."""

    started: str
    first_trial: int
    versions: dict[str, str]
    refresh_hz: float | None = None
    waived: tuple[str, ...] = ()
    photodiode: str | None = None


class Run(Strict):
    format_version: Literal[1] = 1
    name: str
    observer: str
    session: int = 1
    participant: dict[str, str] = Field(default_factory=dict)
    origin: Origin
    model: str | None = None
    model_parameters: dict[str, Any] = Field(default_factory=dict)
    seed: int
    ppd: float
    planned_trials: int
    finished: bool = False
    sittings: tuple[Sitting, ...] = ()
    protocol: Protocol
    display: dict[str, Any] | None = None

    def check_count(self, folder: Path, trials: int) -> None:
        """Refuse a folder that has lost trials which this record knows were saved."""
        started = self.sittings[-1].first_trial - 1 if self.sittings else 0
        saved = self.planned_trials if self.finished else started
        if not saved <= trials <= self.planned_trials:
            raise InputError(
                f"{folder / TRIALS} has {trials} trials, and {RUN} says that {saved} were saved. "
                "Restore the folder from a copy."
            )


def read_run(folder: Path) -> Run:
    return read_document(folder / RUN, Run, "Give a folder as `vispsy run` wrote it.")


def read_run_trials(folder: Path, run: Run) -> list[Trial]:
    trials = [trial for trial, _ in read_trials(folder / TRIALS, run.protocol.columns)]
    run.check_count(folder, len(trials))
    if any((trial.observer, trial.origin) != (run.observer, run.origin) for trial in trials):
        raise InputError(
            f"{folder / TRIALS} and {RUN} disagree on the observer, or on the data's origin. "
            "Restore the folder from a copy."
        )
    return trials
