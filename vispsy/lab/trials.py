"""`trials.csv`: a line per trial, each with a check that shows whether it is whole."""

import csv
import io
import json
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from vispsy._shared.errors import InputError
from vispsy._shared.spreadsheet import as_text

TRIALS = "trials.csv"
LATE, UNTOUCHED = "late", "untouched"
"""In `response`: the time ran out; or a dial was accepted as it started."""
Origin = Literal["calibrated", "uncalibrated", "simulated"]
_JSON_COLUMNS = ("start", "value", "parameters", "realised", "reference_parameters")


class Trial(BaseModel):
    """The fields are the columns that docs/runs.md defines."""

    model_config = ConfigDict(frozen=True)

    observer: str
    origin: Origin
    trial: int
    practice: bool
    block: int
    condition: int
    swap: bool
    start: float | list[float] | None = None
    value: float | list[float]
    response: str | None = None
    outcome: int | None = None
    estimate: float | None = None
    estimate_sd: float | None = None
    response_time: float | None = None
    frames: int | None = None
    duration: float | None = None
    reference_duration: float | None = None
    dropped_frames: int | None = None
    time: str
    seed: int
    background: float
    generator: str
    parameters: dict[str, Any]
    realised: dict[str, float]
    checksum: str
    reference_parameters: dict[str, Any] | None = None
    reference_checksum: str | None = None

    @property
    def values(self) -> list[float]:
        return self.value if isinstance(self.value, list) else [self.value]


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
