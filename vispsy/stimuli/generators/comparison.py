"""What an observer compares a stimulus with, and the two in one frame."""

from typing import Any

import numpy as np

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Count, Degrees, Luminance, NonNegative, Resolution, White
from vispsy.stimuli.checks import check_range, to_pixels
from vispsy.stimuli.registry import GENERATORS, is_own, make
from vispsy.stimulus import Stimulus, check_size

ROLES = {2: ("standard", "comparison"), 3: ("standard", "middle", "comparison")}


@GENERATORS.register("matching-patch")
def matching_patch(
    *,
    luminance: Luminance = 44.0,
    size: Degrees = 1.0,
    checks: Count = 2,
    dark: Luminance = 33.0,
    light: Luminance = 55.0,
    white: White = 88.0,
    ppd: Resolution = 32.0,
) -> Stimulus:
    """A square patch on a small checkerboard, for matching by adjustment.

    The checks are half the patch wide, and `checks` of them lie on each side of it. So the patch
    borders as much dark as light.
    """
    check = to_pixels("size", size / 2, ppd)
    side = (2 * checks + 2) * check
    check_size(side, side)
    index = np.arange(side) // check
    image = np.where((index[:, None] + index) % 2, light, dark)
    inside = (index == checks) | (index == checks + 1)
    patch = inside[:, None] & inside
    image[patch] = luminance
    check_range(image, white, "luminance, dark or light")
    return Stimulus(image, ppd, white, targets={"patch": patch}, realised={"size": 2 * check / ppd})


@GENERATORS.register("side-by-side")
def side_by_side(
    *,
    standard: dict[str, Any] | None = None,
    comparison: dict[str, Any] | None = None,
    middle: dict[str, Any] | None = None,
    swap: bool = False,
    gap: NonNegative = 1.0,
    background: Luminance = 44.0,
    ppd: Resolution = 32.0,
) -> Stimulus:
    """Two stimuli in one frame, `gap` degrees apart: the standard on the left, unless `swap`.

    Each is a table of `generator` and its parameters. Their targets are named `standard-NAME` and
    `comparison-NAME`. The default is White's illusion in noise beside a matching patch. A third
    stimulus, `middle`, may stand between them.
    """
    first = _part("standard", standard or {"generator": "white-noise"}, ppd)
    second = _part("comparison", comparison or {"generator": "matching-patch"}, ppd)
    between = [_part("middle", middle, ppd)] if middle else []
    return beside(first, *between, second, swap=swap, gap=gap, background=background, ppd=ppd)


def beside(
    *stimuli: Stimulus,
    swap: bool,
    gap: float,
    background: float,
    ppd: float,
) -> Stimulus:
    parts = dict(zip(ROLES[len(stimuli)], stimuli, strict=True))
    space = round(gap * ppd)
    rows = max(part.luminance.shape[0] for part in parts.values())
    columns = space * (len(parts) - 1) + sum(part.luminance.shape[1] for part in parts.values())
    check_size(rows, columns)
    image, targets, left = np.full((rows, columns), background), {}, 0
    realised: dict[str, float] = {}
    for role in reversed(parts) if swap else parts:
        part = parts[role]
        height, width = part.luminance.shape
        top = (rows - height) // 2
        place = np.s_[top : top + height, left : left + width]
        image[place] = part.luminance
        for name, mask in part.targets.items():
            targets[f"{role}-{name}"] = placed = np.zeros(image.shape, dtype=bool)
            placed[place] = mask
        realised |= {f"{role}-{name}": value for name, value in part.realised.items()}
        left += width + space
    white = max(part.white for part in parts.values())
    check_range(image, white, "background")
    return Stimulus(image, ppd, white, targets=targets, realised=realised)


def _part(role: str, table: dict[str, Any], ppd: float) -> Stimulus:
    parameters = table | {"ppd": ppd}
    generator = parameters.pop("generator", None)
    if not isinstance(generator, str):
        raise InputError(f"{role} names no generator. Give it one from `vispsy list stimuli`.")
    if is_own(generator):  # A stored run may hold this table, and must not reach code or files.
        raise InputError(f"{role} takes a built-in pattern. In a protocol, use [comparison].")
    if (stimulus := make(generator, **parameters)).is_colour:
        raise InputError(f"{role} is in colour, and only grey stimuli can be joined. Draw it grey.")
    return stimulus
