"""The whole design, checked before the first trial."""

from collections.abc import Sequence

import numpy as np

from vispsy._shared.errors import InputError
from vispsy._shared.progress import Progress, no_progress
from vispsy.lab.display import Display
from vispsy.lab.plan import Planned
from vispsy.lab.scene import Scene
from vispsy.lab.store import Store


def check_design(
    store: Store, plan: Sequence[Planned], display: Display | None, progress: Progress = no_progress
) -> None:
    """Draw each trial at both ends of the variable's range, with its own noise sample.

    The generators refuse what pixels cannot hold, such as a frequency above Nyquist, and the
    display refuses what it cannot show. Without a display, each condition is drawn once.
    """
    run, conditions, scenes = store.run, store.run.protocol.conditions(), {}
    for planned in plan:
        condition = conditions[planned.condition - 1]
        scene = Scene(run.protocol, condition, run.ppd, planned.seed, planned.swap, store.carried)
        scenes[planned.condition, planned.seed if display and scene.is_random else 0] = scene
    for done, scene in enumerate(scenes.values()):
        progress(done, len(scenes))
        try:
            _check_scene(scene, display)
        except InputError as error:
            raise InputError(f"{run.name} cannot show {scene.condition}: {error}") from None
    progress(len(scenes), len(scenes))


def brightest(store: Store, plan: Sequence[Planned]) -> float:
    """The highest `white` of the design, which a pilot run takes the screen's white to be."""
    run, conditions = store.run, store.run.protocol.conditions()
    scenes = [
        Scene(run.protocol, conditions[number - 1], run.ppd, seed, False, store.carried)
        for number, seed in {each.condition: each.seed for each in plan}.items()
    ]
    whites = [max(scene.lowest().white, scene.condition.background) for scene in scenes]
    return max(run.protocol.background, *whites)


def _check_scene(scene: Scene, display: Display | None) -> None:
    protocol = scene.protocol
    frames = [scene.lowest(), scene.draw([protocol.variable.grid[-1]] * scene.dials)]
    if frames[0].checksum == frames[1].checksum:
        raise InputError(f"{protocol.variable.parameter} changes nothing. Choose another variable.")
    if protocol.kind.shows_reference:
        frames.append(scene.reference())
    if display is None:
        return
    for frame in frames:
        display.check(frame)
    for background in (scene.condition.background, protocol.background):
        display.check_range(np.array(background))
    if protocol.kind.shows_reference and not protocol.dither:
        faintest, blank = (display.levels(frames[each].luminance) for each in (0, -1))
        if np.abs(faintest.astype(int) - blank).max() < 2:
            raise InputError(
                f"the faintest test spans under two of the display's {display.bits}-bit levels. "
                "Set dither = true, or raise variable.low."
            )
