"""The irradiation illusion, with the proportions of Bertalmío et al. (2020)."""

from typing import Literal

import numpy as np

from vispsy._shared.arrays import Array, Mask
from vispsy._shared.parameters import Degrees, Luminance, Resolution, White
from vispsy.stimuli.checks import check_drawable, check_fits, check_levels, field_pixels, to_pixels
from vispsy.stimuli.drawing import blend, side_by_side
from vispsy.stimuli.percepts import compare
from vispsy.stimuli.quantities import WHITE, Dimensions
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Stimulus


@GENERATORS.register("irradiation")
def irradiation(
    *,
    light_size: Degrees = 3.125,
    dark_size: Degrees = 3.125,
    dark: Luminance = 0.0,
    light: Luminance = WHITE,
    smooth_edges: bool = False,
    dimensions: Dimensions = 2,
    panel: Literal["both", "light_square", "dark_square"] = "both",
    swap_sides: bool = False,
    size: Degrees = 8.0,
    height: Degrees | None = None,
    white: White = WHITE,
    ppd: Resolution = 32.0,
) -> Stimulus:
    """Irradiation: a light square on a dark ground looks larger than a dark one on light.

    Each panel is `size` wide, and square unless it has a `height`. In one dimension at 128 px/deg,
    a panel is the paper's 1024 points with a step of 400. Sizes round to whole pixels, unless
    `smooth_edges` shades the pixels that a square partly covers.
    """
    check_levels(white, dark=dark, light=light)
    side = field_pixels(size, ppd, panels=2 if panel == "both" else 1, one_row=dimensions == 1)
    rows = side if height is None or dimensions == 1 else to_pixels("height", height, ppd)
    if rows != side:
        check_drawable(rows, 2 * side)
    widths = {}

    def draw(name: str, degrees: float, polarity: int) -> tuple[Array, Mask]:
        whole = to_pixels(name, degrees, ppd)
        check_fits(whole + 2 <= side, name)
        check_fits(whole + 2 <= rows, name, "height")
        widths[name] = width = degrees * ppd if smooth_edges else whole

        def cover(length: int) -> tuple[Array, Mask]:
            start = (length - width) / 2 if smooth_edges else (length - whole) // 2
            edges = np.clip(np.arange(length + 1, dtype=float), start, start + width)
            shares = np.diff(edges)[None, :]
            return shares, shares >= min(0.5, shares.max())

        covered, mask = cover(side)
        if dimensions == 2:
            down, inside = cover(rows)
            covered, mask = covered * down.T, mask & inside.T
        return blend(polarity * (2 * covered - 1), dark, light), mask

    panels = {
        "light_square": draw("light_size", light_size, 1),
        "dark_square": draw("dark_size", dark_size, -1),
    }
    luminance, targets = side_by_side(panels, panel, swap_sides)
    percept = compare(
        "larger",
        "light_square",
        "dark_square",
        illusion=dark < light or None,
        excess=widths["light_size"] - widths["dark_size"],
        shown=targets,
    )
    realised = {"size": side / ppd} | {name: width / ppd for name, width in widths.items()}
    return Stimulus(luminance, ppd, white, targets=targets, percept=percept, realised=realised)
