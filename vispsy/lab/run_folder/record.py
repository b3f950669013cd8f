"""`run.json` and `trials.csv`. Each trial's line has a check that shows whether it is whole."""

import csv
import io
import json
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError

from vispsy._shared.files import read_document
from vispsy._shared.messages import InputError
from vispsy._shared.recipes import Strict
from vispsy._shared.tables import as_text
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.protocol.trial import Origin, Trial

RUN = "run.json"
TRIALS = "trials.csv"
_JSON_COLUMNS = ("start", "value", "parameters", "realised", "reference_parameters")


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


def columns(factors: Iterable[str]) -> list[str]:
    names = list(Trial.model_fields)
    after = names.index("condition") + 1
    return [*names[:after], *factors, *names[after:], "check"]


def header_line(factors: Iterable[str]) -> bytes:
    return _line(columns(factors))


def trial_line(trial: Trial, labels: Mapping[str, Any]) -> bytes:
    row = trial.model_dump() | dict(labels)
    cells = [_cell(row[name]) for name in columns(labels)[:-1]]
    return _line([*cells, _check(cells)])


def read_trials(path: Path, factors: Iterable[str]) -> Iterator[tuple[Trial, int]]:
    """Each trial, with the number of bytes up to its end.

    A last line that a crash cut short is passed over. Any other damage is an InputError.
    """
    header, end = columns(factors), 0
    with path.open("rb") as file:
        for number, line in enumerate(file):
            end += len(line)
            cells = _cells(line)
            if number == 0 and cells == header:
                continue
            if number and len(cells) == len(header) and cells[-1] == _check(cells[:-1]):
                yield _trial(path, number, dict(zip(header, cells, strict=True))), end
                continue
            # After a power cut, the blocks that never reached the disk read as zeros.
            torn = not line.endswith(b"\n") or b"\0" in line or len(cells) < len(header)
            if number == 0:
                torn = _line(header).startswith(line.rstrip(b"\0"))
            if torn and not file.read(2**16).strip():
                return
            raise InputError(
                f"{path}, line {number + 1} is not as vispsy wrote it: it is damaged, or was saved "
                "by a spreadsheet or an editor. Restore the file from a copy."
            )


def _trial(path: Path, number: int, cells: Mapping[str, str]) -> Trial:
    try:
        trial = Trial.model_validate(
            {
                name: json.loads(cell) if name in _JSON_COLUMNS else cell
                for name, cell in cells.items()
                if cell
            }
        )
    except (ValueError, ValidationError):
        raise InputError(f"{path}, line {number + 1} is not a trial of this format.") from None
    if trial.trial != number:
        raise InputError(
            f"{path}, line {number + 1} holds trial {trial.trial}, not {number}: lines were "
            "removed or moved. Restore the file from a copy."
        )
    return trial


def _cell(value: Any) -> str:
    if value is None:
        return ""
    return as_text(value) if isinstance(value, str) else json.dumps(value)


def _check(cells: Sequence[str]) -> str:
    # The letter keeps a spreadsheet from taking it for a number.
    return f"c{zlib.crc32(json.dumps(cells).encode()):08x}"


def _line(cells: Sequence[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _cells(line: bytes) -> list[str]:
    try:
        return next(csv.reader([line.decode("utf-8-sig")]), [])
    except (UnicodeDecodeError, csv.Error):
        return []
