"""The pixels of a user's images and generators, kept in the run's folder.

The run is shown from these, so that it can be resumed and scored anywhere, without the files or
the code. Along the variable, a stimulus is stored at its two ends if it changes linearly between
them, and otherwise at every step.
"""

import bisect
import hashlib
import json
import math
import shutil
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, Field

from vispsy._shared.files import file_digest, locate, read_document
from vispsy._shared.messages import InputError
from vispsy._shared.parameters import REQUIRED, parameters_of
from vispsy._shared.progress import Progress
from vispsy._shared.software import plain
from vispsy.lab.protocol.scene import Part, Scene, grey_only
from vispsy.stimuli.registry import Generator, draw, files_of, find_generator, is_own, names
from vispsy.stimulus import MAX_SIDE, Stimulus, pixels_digest

SAVED_PIXELS, INDEX = "carried-pixels", "index.json"
_REMEDY = "Restore the run's folder from a copy."
_MOST_FRAME_BYTES = 48 * MAX_SIDE**2

Digest = Annotated[str, Field(pattern=r"^[0-9a-f]{24}$")]
Knots = Annotated[list[tuple[float, Digest]], Field(min_length=1)]
"""Values of the moved parameter, rising, each with its frame."""
MOST_FRAMES, MOST_BYTES = 50_000, 20 * 10**9
_PROBES = (0.11, 0.31, 0.5, 0.73, 0.93)
_LINEAR_WITHIN = 1e-6  # Of white.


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
class SavedPixels:
    folder: Path
    index: Index

    def defaults(self, generator: str) -> dict[str, Any] | None:
        return self.index.generators.get(generator)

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

    def agrees_with(self, other: "SavedPixels") -> bool:
        """Whether a stimulus that both runs showed had the same pixels."""
        theirs = other.index.parts
        return all(theirs.get(key, knots) == knots for key, knots in self.index.parts.items())


def read_saved_pixels(run_folder: Path) -> SavedPixels | None:
    folder = run_folder.absolute() / SAVED_PIXELS
    return (
        SavedPixels(folder, read_document(folder / INDEX, Index, _REMEDY))
        if folder.exists()
        else None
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


def save_pixels(
    run_folder: Path,
    scenes: Sequence[Scene],
    home: Path,
    functions: Mapping[str, Generator],
    progress: Progress,
) -> SavedPixels | None:
    """Draw what the `scenes` of a whole plan take from a user's images and generators, if anything.

    `home` is the protocol's folder, and `functions` are generators that were given as such.
    """
    protocol = scenes[0].protocol
    tables = [table for each in protocol.conditions() for table in (each.stimulus, each.comparison)]
    if not (own := [table for table in tables if table and is_own(table["generator"])]):
        return None
    found = {
        name: functions.get(name) or find_generator(name, home)
        for name in {str(table["generator"]) for table in own}
    }
    index = Index(generators={name: _defaults(function) for name, function in found.items()})
    for table in own:
        known = parameters_of(found[table["generator"]])
        given = {name: value for name, value in table.items() if name in known}
        for name, path in files_of(found[table["generator"]], given, home).items():
            index.files[table[name]] = index.files.get(table[name]) or file_digest(path)

    pixels = SavedPixels(run_folder.absolute() / SAVED_PIXELS, index)
    needed: dict[str, tuple[Scene, Part]] = {}
    for each in scenes:
        scene = replace(each, pixels=pixels)
        intervals = [scene, scene.sample(1)] if protocol.rules.shows_reference else [scene]
        for part in (part for one in intervals for part in one.parts([scene.grid[0]] * one.dials)):
            if is_own(part.table["generator"]):
                needed.setdefault(part_key(part.table, part.moved), (scene, part))
    shutil.rmtree(pixels.folder, ignore_errors=True)
    pixels.folder.mkdir()
    for done, (key, (scene, part)) in enumerate(needed.items(), start=1):
        name = part.table["generator"]
        at = _drawer(name if name in names() else found[name], part, scene, home)
        values = _knots(at, scene, part) if part.moved else [0.0]
        _check_size(len(needed) - done + 1, len(values), at(values[0]), index)
        index.parts[key] = [(value, save_frame(pixels.folder, at(value))) for value in values]
        progress(done, len(needed))
    (pixels.folder / INDEX).write_text(index.model_dump_json() + "\n", encoding="utf-8")
    return pixels


def _defaults(function: Generator) -> dict[str, Any]:
    known = parameters_of(function).items()
    defaults = {name: None if each.default is REQUIRED else each.default for name, each in known}
    return json.loads(json.dumps(defaults, default=plain))


def _drawer(
    generator: str | Generator, part: Part, scene: Scene, home: Path
) -> Callable[[float], Stimulus]:
    # Only what the protocol gave: a default need not survive its trip through JSON.
    table, moved, stated = part.table, part.moved, {*part.stated, "ppd", "seed"}
    given = {name: v for name, v in table.items() if name in stated and name != "generator"}

    def at(value: float) -> Stimulus:
        try:
            stimulus = grey_only(draw(generator, given | ({moved: value} if moved else {}), home))
        except InputError as error:
            raise InputError(f"cannot show {scene.condition}: {error}") from None
        if not math.isclose(stimulus.ppd, scene.ppd, rel_tol=1e-6):
            raise InputError(
                f"{table['generator']} drew at {stimulus.ppd:g} px/deg, and the run is at "
                f"{scene.ppd:g}. Give it a parameter ppd, and draw at that."
            )
        return stimulus

    return at


def _knots(at: Callable[[float], Stimulus], scene: Scene, part: Part) -> list[float]:
    """The values of the moved parameter at which the stimulus has to be stored."""
    every = [scene.parameter([value], part.stated) for value in scene.grid]
    if not isinstance(every[0], float):
        raise InputError(
            f"a run can carry your own generator along one number, and {part.moved} is a list. "
            "Use the built-in crispening for this judgement."
        )
    every = sorted({*every, 0.0} if scene.protocol.rules.shows_reference else set(every))
    if len(every) <= len(_PROBES) + 2:
        return every
    low, high = every[0], every[-1]
    first, last = at(low), at(high)
    probes = {every[round(place * (len(every) - 1))] for place in _PROBES}
    shares = {value: (value - low) / (high - low) for value in probes}
    if all(_same(at(v), between(first, last, share=share)) for v, share in shares.items()):
        return [low, high]
    return every


def _same(a: Stimulus, b: Stimulus) -> bool:
    return (
        (a.luminance.shape, a.white, list(a.targets))
        == (b.luminance.shape, b.white, list(b.targets))
        and np.abs(a.luminance - b.luminance).max() <= _LINEAR_WITHIN * a.white
        and all(np.array_equal(mask, b.targets[name]) for name, mask in a.targets.items())
    )


def _check_size(parts_left: int, frames_each: int, example: Stimulus, index: Index) -> None:
    """The parts that are left are taken to be like this one, so that a refusal comes at once."""
    frames = parts_left * frames_each
    size = frames * example.luminance.nbytes
    if frames + len(index.parts) > MOST_FRAMES or size > MOST_BYTES:
        raise InputError(
            f"the run would carry {frames:,} frames of your stimuli, {size / 1e9:.0f} GB before "
            f"compression. The limits are {MOST_FRAMES:,} and {MOST_BYTES / 1e9:.0f} GB. "
            "Use a coarser variable.step, smaller images, or a fixed seed."
        )
