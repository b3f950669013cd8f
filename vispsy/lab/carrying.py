"""Drawing a user's images and generators into the run's folder, before the first trial."""

import json
import math
import shutil
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vispsy._shared.errors import InputError
from vispsy._shared.files import file_digest
from vispsy._shared.parameters import REQUIRED, parameters_of
from vispsy._shared.progress import Progress
from vispsy._shared.provenance import plain
from vispsy.lab.carried import CARRIED, INDEX, Carried, Index, between, part_key, save_frame
from vispsy.lab.scene import Part, Scene, grey_only
from vispsy.lab.store import Store
from vispsy.stimuli.registry import Generator, draw, files_of, find_generator, is_own, names
from vispsy.stimulus import Stimulus

MOST_FRAMES, MOST_BYTES = 50_000, 20 * 10**9
_PROBES = (0.11, 0.31, 0.5, 0.73, 0.93)
_LINEAR_WITHIN = 1e-6  # Of white.


def carry(store: Store, home: Path, functions: Mapping[str, Generator], progress: Progress) -> None:
    """`home` is the protocol's folder, and `functions` are generators that were given as such."""
    run, conditions = store.run, store.run.protocol.conditions()
    tables = [table for each in conditions for table in (each.stimulus, each.comparison) if table]
    own = [table for table in tables if is_own(table["generator"])]
    if not own or store.saved:
        return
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

    carried = Carried(store.folder.absolute() / CARRIED, index)
    needed: dict[str, tuple[Scene, Part]] = {}
    for each in store.plan:
        scene = replace(store.scene(each), carried=carried)
        intervals = [scene, scene.sample(1)] if run.protocol.kind.shows_reference else [scene]
        for part in (part for one in intervals for part in one.parts([scene.grid[0]] * one.dials)):
            if is_own(part.table["generator"]):
                needed.setdefault(part_key(part.table, part.moved), (scene, part))
    shutil.rmtree(carried.folder, ignore_errors=True)
    carried.folder.mkdir()
    for done, (key, (scene, part)) in enumerate(needed.items(), start=1):
        name = part.table["generator"]
        at = _drawer(name if name in names() else found[name], part, scene, home)
        values = _knots(at, scene, part) if part.moved else [0.0]
        _check_size(len(needed) - done + 1, len(values), at(values[0]), index)
        index.parts[key] = [(value, save_frame(carried.folder, at(value))) for value in values]
        progress(done, len(needed))
    (carried.folder / INDEX).write_text(index.model_dump_json() + "\n", encoding="utf-8")
    store.carried = carried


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
    every = sorted({*every, *[0.0] * scene.protocol.kind.shows_reference})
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
