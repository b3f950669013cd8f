"""The displays of Robinson, Hammon & de Sa (2007), as they and Allaham (2022) showed them."""

from collections.abc import Callable
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Degrees, Luminance, Resolution, White
from vispsy.stimuli.checks import check_levels, field_pixels
from vispsy.stimuli.generators.from_stimupy import from_stimupy
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Percept, Stimulus

# fmt: off
Display = Literal[
    "WE_thick", "WE_thin_wide", "WE_anderson", "WE_howe", "WE_zigzag", "WE_radial_thick_small",
    "WE_radial_thick", "WE_radial_thin_small", "WE_radial_thin", "WE_circular1", "WE_circular05",
    "WE_circular025", "grating_induction", "sbc_large", "sbc_small", "todorovic_equal",
    "todorovic_in_large", "todorovic_in_small", "todorovic_out", "checkerboard_016",
    "checkerboard_094", "checkerboard_21", "corrugated_mondrian", "benary_cross",
    "todorovic_benary1_2", "todorovic_benary3_4", "bullseye_thin", "bullseye_thick",
]
# fmt: on
Version = Literal["robinson", "allaham"]
Drawing = tuple[NDArray[np.float32], NDArray[np.uint8]]
"""Levels from 0 to 1, and a map that is 1 and 2 in the two targets."""

_SIDE = 1024
_PERCEPT = Percept("The benchmarks allaham2022 and rhs2007 say which target looks lighter.")
# In pixels: the target's side, a ring's width, and the number of rings.
_BULLSEYES = {"bullseye_thin": (7, 3, 7), "bullseye_thick": (13, 6, 5)}
_TRIANGLES = {"todorovic_benary1_2": (1, 4), "todorovic_benary3_4": (2, 3)}


@GENERATORS.register("robinson")
def robinson(
    *,
    display: Display = "WE_thick",
    version: Version = "robinson",
    black: Luminance = 0.0,
    size: Degrees = 32.0,
    white: White = 100.0,
    ppd: Resolution = 32.0,
) -> Stimulus:
    """A display of Robinson, Hammon & de Sa (2007), with two equal grey targets.

    The "robinson" `version` is stimupy's drawing. The "allaham" one follows Allaham (2022), whose
    radial, zigzag, bullseye and Todorović-Benary displays differ; its `target_1` is on the left.
    Each is 1024 px square, and is averaged down or enlarged to any other `size` × `ppd`.
    """
    check_levels(white, black=black)
    side = field_pixels(size, ppd)
    draw = _allahams(display) if version == "allaham" else _published
    levels, numbers = _resized(draw, display, side)
    targets = {f"target_{number}": numbers == number for number in (1, 2)}
    if not all(mask.any() for mask in targets.values()):
        raise InputError(f"the targets of {display} are too small to draw. Raise ppd or size.")
    luminance = black + (white - black) * levels.astype(float)
    realised = {"size": side / ppd}
    return Stimulus(luminance, ppd, white, targets=targets, percept=_PERCEPT, realised=realised)


# stimupy takes up to two seconds over a display, and a fit draws each many times.
@lru_cache(maxsize=48)
def _resized(draw: Callable[[str], Drawing], display: str, side: int) -> Drawing:
    levels, numbers = draw(display)

    def averaged(image: NDArray[np.generic]) -> NDArray[np.float32]:
        picture = Image.fromarray(image.astype(np.float32))
        return np.asarray(picture.resize((side, side), Image.Resampling.BOX)).clip(0, 1)

    # A pixel that mixes a target with its surround belongs to neither target.
    whole = sum(number * (averaged(numbers == number) > 0.999) for number in (1, 2))
    return averaged(levels), np.asarray(whole, np.uint8)


def _published(display: str) -> Drawing:
    drawn = from_stimupy(name=f"RHS2007.{display}", black=0, white=1)
    numbers = sum(number * mask for number, mask in enumerate(drawn.targets.values(), start=1))
    return drawn.luminance.astype(np.float32), np.asarray(numbers, np.uint8)


def _allahams(display: str) -> Callable[[str], Drawing]:
    """What draws Allaham's version. Most are the published one, and so share its cached pixels."""
    if display in _BULLSEYES:
        return _bullseyes
    if display in _TRIANGLES:
        return _triangles
    if "radial" in display:
        return _turned
    return _shortened if display == "WE_zigzag" else _published


def _turned(display: str) -> Drawing:
    levels, numbers = _published(display)
    return np.rot90(levels), np.rot90(numbers)


def _shortened(display: str) -> Drawing:
    levels, numbers = _published(display)
    levels[:288] = levels[-288:] = 0.5
    return levels, numbers


def _bullseyes(display: str) -> Drawing:
    """Square rings around each target. The innermost is black on the left, white on the right."""
    target, ring, rings = _BULLSEYES[display]
    levels, numbers = np.full((_SIDE, _SIDE), 0.5, np.float32), np.zeros((_SIDE, _SIDE), np.uint8)
    row = _SIDE // 2 - 1
    for number, column in enumerate((_SIDE // 4 - 1, 3 * _SIDE // 4 - 1), start=1):
        for index in range(rings, -1, -1):
            reach = target // 2 + index * ring
            square = np.s_[row - reach : row + reach + 1, column - reach : column + reach + 1]
            levels[square] = (index + number) % 2 if index else 0.5
        numbers[square] = number
    return levels, numbers


def _triangles(display: str) -> Drawing:
    """Two of the four triangles. The other two take the level of the ground that they lie on."""
    left, right = _TRIANGLES[display]
    levels, numbers = _published("todorovic_benary1_2_3_4")
    unused = (numbers > 0) & (numbers != left) & (numbers != right)
    is_upper = np.arange(_SIDE)[:, None] < _SIDE // 2
    kept = (numbers == left) + 2 * (numbers == right)
    return np.where(unused, is_upper, levels), kept.astype(np.uint8)
