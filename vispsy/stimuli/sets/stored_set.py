"""A set that `vispsy stimuli` wrote, read back one stimulus at a time."""

import json
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, ValidationError

from vispsy._shared.messages import InputError, newer_format
from vispsy.stimulus import Percept, Stimulus

# A line for each stimulus. The manifest says the same, but people edit that in spreadsheets.
INDEX = "stimuli.jsonl"
FORMAT_VERSION = 1
_REMEDY = "Export the set again."


class _Entry(BaseModel):
    name: str
    generator: str
    parameters: dict[str, Any]
    realised: dict[str, float]
    ppd: float
    white: float
    percept: Percept | None
    checksum: str
    luminance_file: str
    chromaticity_file: str | None = None
    masks: dict[str, str]


def load_set(folder: str | PathLike[str]) -> Mapping[str, Stimulus]:
    """The stimuli that `vispsy stimuli` wrote to `folder`, by name and in order.

    Each is read from disk when it is asked for, and checked against its checksum.
    """
    return _StoredSet(Path(folder))


def read_index(folder: Path) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each stimulus's record, with the position of its line in the file."""
    path = folder / INDEX
    if not path.is_file():
        raise InputError(f"{folder} has no {INDEX}. Give a folder that `vispsy stimuli` wrote.")
    position = 0
    with path.open("rb") as lines:
        for number, line in enumerate(lines, 1):
            if line.strip():
                yield position, _checked_record(line, f"{path}, line {number},")
            position += len(line)


def _checked_record(line: bytes, where: str) -> dict[str, Any]:
    try:
        record = json.loads(line)
        version = record["format_version"]
        if version == FORMAT_VERSION:
            _Entry.model_validate(record)
            return record
    except (ValueError, KeyError, TypeError, ValidationError):
        raise InputError(f"{where} is not as vispsy wrote it. {_REMEDY}") from None
    raise newer_format(where, version, FORMAT_VERSION)


class _StoredSet(Mapping[str, Stimulus]):
    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()
        self._positions = {record["name"]: position for position, record in read_index(folder)}
        if not self._positions:
            raise InputError(f"{folder / INDEX} is empty. {_REMEDY}")

    def __len__(self) -> int:
        return len(self._positions)

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __contains__(self, name: object) -> bool:
        return name in self._positions

    def __repr__(self) -> str:
        return f"<set of {len(self)} stimuli in {self._folder}>"

    def __getitem__(self, name: str) -> Stimulus:
        path = self._folder / INDEX
        with path.open("rb") as lines:
            lines.seek(self._positions[name])
            entry = _Entry.model_validate(_checked_record(lines.readline(), str(path)))
        stimulus = Stimulus(
            self._read(entry.luminance_file),
            entry.ppd,
            entry.white,
            chromaticity=self._read(entry.chromaticity_file) if entry.chromaticity_file else None,
            targets={target: self._read(file) for target, file in entry.masks.items()},
            percept=entry.percept,
            generator=entry.generator,
            parameters={
                key: tuple(value) if isinstance(value, list) else value
                for key, value in entry.parameters.items()
            },
            realised=entry.realised,
        )
        if stimulus.checksum != entry.checksum:
            files = filter(None, [entry.luminance_file, entry.chromaticity_file])
            changed = " or ".join(str(self._folder / each) for each in files)
            raise InputError(f"{changed} does not match its checksum. {_REMEDY}")
        return stimulus

    def _read(self, file: str) -> Any:
        import tifffile
        from PIL import Image

        path = self._folder / file
        if Path(file).is_absolute() or ".." in Path(file).parts:
            raise InputError(f"{self._folder / INDEX} names {file}, outside the set. {_REMEDY}")
        try:
            if path.suffix == ".npy":
                return np.load(path)
            if path.suffix == ".tiff":
                return tifffile.imread(path)
            with Image.open(path) as image:
                return np.asarray(image)
        except (OSError, ValueError, EOFError, RuntimeError):
            fault = "damaged" if path.exists() else "missing"
            raise InputError(f"{path} is {fault}. {_REMEDY}") from None
