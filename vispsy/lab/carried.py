"""The pixels of a user's images and generators, kept in the run's folder.

The run is shown from these, so that it can be resumed and scored anywhere, without the files or
the code. Along the variable, a stimulus is stored at its two ends if it changes linearly between
them, and otherwise at every step.
"""

import bisect
import hashlib
import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, Field

from vispsy._shared.documents import read_document
from vispsy._shared.errors import InputError
from vispsy._shared.files import file_digest, locate
from vispsy.stimulus import MAX_SIDE, Stimulus, pixels_digest

CARRIED, INDEX = "carried-pixels", "index.json"
_REMEDY = "Restore the run's folder from a copy."
_MOST_FRAME_BYTES = 48 * MAX_SIDE**2

Digest = Annotated[str, Field(pattern=r"^[0-9a-f]{24}$")]
Knots = Annotated[list[tuple[float, Digest]], Field(min_length=1)]
"""Values of the moved parameter, rising, each with its frame."""


class Index(BaseModel):
    """Attributes:
    generators: each one's parameters, with their defaults or None.
    files: the SHA-256 of each of the user's files, by the protocol's name for it.
    parts: the frames of each stimulus, by `part_key`.
    """

    format_version: Literal[1] = 1
    generators: dict[str, dict[str, Any]]
    files: dict[str, str] = Field(default_factory=dict)
    parts: dict[str, Knots] = Field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Carried:
    folder: Path
    index: Index

    def draw(self, table: Mapping[str, Any], moved: str | None) -> Stimulus:
        if (knots := self.index.parts.get(part_key(table, moved))) is None:
            raise InputError(f"{self.folder / INDEX} lacks a stimulus of this run. {_REMEDY}")
        if moved is None or len(knots) == 1:
            return _load_frame(self.folder, knots[0][1])
        value = table[moved]
        after = min(max(bisect.bisect_left(knots, (value, "")), 1), len(knots) - 1)
        (low, first), (high, second) = knots[after - 1 : after + 1]
        ends = (_load_frame(self.folder, digest) for digest in (first, second))
        return between(*ends, share=(value - low) / (high - low))

    def check_files(self, home: Path) -> None:
        """Refuse to go on with a run whose images are no longer those that it began with."""
        found = locate(home, self.index.files)
        for name, digest in self.index.files.items():
            if name not in found or file_digest(found[name]) != digest:
                fault = "has changed" if name in found else "has gone"
                raise InputError(
                    f"{home / name} {fault} since this run began. Restore it, or choose another "
                    "--out."
                )

    def agrees_with(self, other: "Carried") -> bool:
        """Whether a stimulus that both runs showed had the same pixels."""
        theirs = other.index.parts
        return all(theirs.get(key, knots) == knots for key, knots in self.index.parts.items())


def read_carried(run_folder: Path) -> Carried | None:
    folder = run_folder.absolute() / CARRIED
    return (
        Carried(folder, read_document(folder / INDEX, Index, _REMEDY)) if folder.exists() else None
    )


def part_key(table: Mapping[str, Any], moved: str | None) -> str:
    rest = {name: value for name, value in table.items() if name != moved}
    return hashlib.sha256(json.dumps([rest, moved], sort_keys=True).encode()).hexdigest()[:24]


def between(first: Stimulus, second: Stimulus, *, share: float) -> Stimulus:
    """The stimulus `share` of the way from one to the other; the nearer, if their sizes differ."""
    nearer = first if share < 0.5 else second
    if not 0 < share < 1 or first.luminance.shape != second.luminance.shape:
        return nearer
    luminance = first.luminance + share * (second.luminance - first.luminance)
    realised = {k: v + share * (second.realised.get(k, v) - v) for k, v in first.realised.items()}
    return Stimulus(luminance, first.ppd, nearer.white, targets=nearer.targets, realised=realised)


def save_frame(folder: Path, stimulus: Stimulus) -> str:
    """Named by its content, so that equal frames share a file."""
    digest = _digest(stimulus)
    if not (path := folder / f"{digest}.npz").exists():
        masks = np.array(list(stimulus.targets.values()), dtype=bool)
        np.savez_compressed(path, luminance=stimulus.luminance, masks=masks, about=_about(stimulus))
    return digest


@lru_cache(maxsize=6)
def _load_frame(folder: Path, digest: str) -> Stimulus:
    path = folder / f"{digest}.npz"
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(each.file_size for each in archive.infolist()) > _MOST_FRAME_BYTES:
                raise ValueError
        with np.load(path) as arrays:
            ppd, white, names, realised = json.loads(str(arrays["about"]))
            targets = dict(zip(names, arrays["masks"], strict=True))
            stimulus = Stimulus(arrays["luminance"], ppd, white, targets=targets, realised=realised)
    except Exception:  # zipfile, zlib and numpy each have their own.
        fault = "damaged" if path.exists() else "missing"
        raise InputError(f"{path} is {fault}. {_REMEDY}") from None
    if _digest(stimulus) != digest:
        raise InputError(f"{path} has been changed. {_REMEDY}")
    return stimulus


def _about(stimulus: Stimulus) -> str:
    realised = {name: float(value) for name, value in stimulus.realised.items()}
    return json.dumps([stimulus.ppd, stimulus.white, list(stimulus.targets), realised])


def _digest(stimulus: Stimulus) -> str:
    return hashlib.sha256(f"{pixels_digest(stimulus)} {_about(stimulus)}".encode()).hexdigest()[:24]
