"""The whole design, checked before the first trial."""

import numpy as np

from vispsy._shared.messages import InputError
from vispsy._shared.progress import Progress, no_progress
from vispsy.lab.display.profile import Display
from vispsy.lab.protocol.scene import Scene
from vispsy.lab.run_folder.writer import RunWriter
from vispsy.lab.screen.stage import centred, photodiode_patch
from vispsy.numerics.deferred import fft
from vispsy.stimulus import Stimulus


def check_design(
    writer: RunWriter,
    display: Display | None,
    photodiode: str | None = None,
    progress: Progress = no_progress,
) -> None:
    """Draw each trial at both ends of the variable's range, with its own noise sample.

    The generators refuse what pixels cannot hold, such as a frequency above Nyquist, and the
    display refuses what it cannot show. Without a display, each condition is drawn once.
    """
    scenes = {}
    for planned in writer.plan[writer.saved :]:
        scene = writer.scene(planned)
        scenes[planned.condition, planned.seed if display and scene.is_random else 0] = scene
    laid_out: set[object] = set()
    # By condition, since its noise samples share their spectrum.
    for done, ((number, _), scene) in enumerate(sorted(scenes.items())):
        progress(done, len(scenes))
        try:
            with fft.set_workers(-1):
                if not _passes_by_parts(number, scene, display, laid_out):
                    _check_scene(scene, display, photodiode)
        except InputError as error:
            raise InputError(f"{writer.run.name} cannot show {scene.condition}: {error}") from None
    progress(len(scenes), len(scenes))
    if writer.run.protocol.noise == "fresh" and not any(s.is_random for s in examples(writer)):
        raise InputError(
            'noise = "fresh" needs a generator that takes a seed, and no seed in the protocol. '
            "Remove one or the other."
        )


def examples(writer: RunWriter) -> list[Scene]:
    """A scene of each condition, in order."""
    last = {planned.condition: planned for planned in writer.plan}
    return [writer.scene(last[number]) for number in sorted(last)]


def brightest(writer: RunWriter) -> float:
    """The highest `white` of the design, which a pilot run takes the screen's white to be."""
    whites = [max(scene.lowest().white, scene.condition.background) for scene in examples(writer)]
    return max(writer.run.protocol.background, *whites)


def _passes_by_parts(
    number: int, scene: Scene, display: Display | None, laid_out: set[object]
) -> bool:
    """Once condition `number` has passed with parts of these sizes, only luminances can fail."""
    if display is None or not scene.is_random or scene.protocol.rules.shows_reference:
        return False
    ends = ([value] * scene.dials for value in scene.grid[[0, -1]])
    parts = [scene.drawn(part) for values in ends for part in scene.parts(values)]
    if (layout := (number, *(part.luminance.shape for part in parts))) not in laid_out:
        laid_out.add(layout)
        return False
    for part in parts:
        display.check_range(part.luminance)
    return True


def _check_scene(scene: Scene, display: Display | None, photodiode: str | None) -> None:
    protocol = scene.protocol
    frames = [scene.lowest(), scene.draw([scene.grid[-1]] * scene.dials)]
    if len(scene.grid) > 1 and _look_alike(*frames):
        raise InputError(f"{protocol.variable.parameter} changes nothing. Choose another variable.")
    if protocol.rules.shows_reference:
        frames += [scene.reference(), scene.blank()]
    if display is None:
        return
    screen = (display.height_px, display.width_px)
    for frame in frames:
        display.check(frame)
        place = centred(frame.luminance.shape, screen)
        if photodiode and photodiode_patch(photodiode, screen).overlaps(place):
            raise InputError("the photodiode's patch would cover a corner of it. Make it smaller.")
    for background in (scene.condition.background, protocol.background):
        display.check_range(np.array(background))
    if protocol.rules.shows_reference and not protocol.dither:
        faintest, blank = (display.levels(frames[each].luminance) for each in (0, -1))
        if np.abs(faintest.astype(int) - blank).max() < 2:
            raise InputError(
                f"the faintest test spans under two of the display's {display.bits}-bit levels. "
                "Set dither = true, or raise the variable's lowest value."
            )


def _look_alike(first: Stimulus, second: Stimulus) -> bool:
    # The means nearly always tell them apart, and cost far less than the checksums.
    apart = abs(first.luminance.mean() - second.luminance.mean()) > 1e-5 * first.white
    return not apart and first.checksum == second.checksum
