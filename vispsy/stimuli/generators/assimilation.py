"""Illusions in which a target's brightness moves towards that of most of its border."""

from typing import Annotated

import numpy as np
from pydantic import Field

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Count, Degrees, Luminance, Resolution, White
from vispsy.stimuli.checks import bar_pixels, check_fits, field_pixels, to_pixels
from vispsy.stimuli.drawing import box, offsets, side_by_side
from vispsy.stimuli.illusions import Panel, Patches
from vispsy.stimuli.quantities import DARK, GREY, ILLUSION_PPD, ILLUSION_SIZE, LIGHT, WHITE
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Stimulus

_CHECK_SIZE = 0.625


@GENERATORS.register("white")
def whites_illusion(
    *,
    target_on_dark: Luminance = GREY,
    target_on_light: Luminance = GREY,
    dark: Luminance = DARK,
    light: Luminance = LIGHT,
    bar_width: Degrees = 0.4375,
    target_height: Degrees = 1.75,
    bars_between: Annotated[int, Field(ge=0, multiple_of=2)] = 4,
    swap_sides: bool = False,
    size: Degrees = ILLUSION_SIZE,
    white: White = WHITE,
    ppd: Resolution = ILLUSION_PPD,
) -> Stimulus:
    """White's illusion: a grey target on a light bar of a grating, and one on a dark bar."""
    patches = Patches(target_on_dark, target_on_light, dark, light, white)
    side = field_pixels(size, ppd)
    width = bar_pixels("bar_width", bar_width, ppd)
    height = to_pixels("target_height", target_height, ppd)
    first = round(side / 2 / width) - 1 - bars_between // 2
    second = first + bars_between + 1
    check_fits(first >= 1 and (second + 1) * width < side, "bar_width or bars_between")
    check_fits(height + 2 <= side, "target_height")
    return patches.paint(
        patches.two_tone((np.arange(side) // width - first) % 2 == 0),
        {
            name: box((side, side), (side - height) // 2, bar * width, height, width)
            for name, bar in (("on_dark", second), ("on_light", first))
        },
        ppd,
        lighter="on_dark",
        illusion=patches.assimilates,
        realised={"size": side / ppd, "bar_width": width / ppd, "target_height": height / ppd},
        mirror=swap_sides,
    )


@GENERATORS.register("checkerboard")
def checkerboard(
    *,
    target_on_dark: Luminance = GREY,
    target_on_light: Luminance = GREY,
    dark: Luminance = DARK,
    light: Luminance = LIGHT,
    check_size: Degrees = _CHECK_SIZE,
    swap_sides: bool = False,
    size: Degrees = ILLUSION_SIZE,
    white: White = WHITE,
    ppd: Resolution = ILLUSION_PPD,
) -> Stimulus:
    """The checkerboard illusion: grey in place of one light check, and of one dark check."""
    patches = Patches(target_on_dark, target_on_light, dark, light, white)
    side = field_pixels(size, ppd)
    width = bar_pixels("check_size", check_size, ppd)
    middle = side // 2
    check_fits(middle + 2 * width < side, "check_size")
    check = (np.arange(side) - middle) // width
    return patches.paint(
        patches.two_tone((check[:, None] + check) % 2 == 1),
        {
            "on_dark": box((side, side), middle - width, middle + width, width, width),
            "on_light": box((side, side), middle, middle - width, width, width),
        },
        ppd,
        lighter="on_dark",
        # Large checks give contrast, the opposite effect.
        illusion=patches.assimilates if check_size <= _CHECK_SIZE else None,
        realised={"size": side / ppd, "check_size": width / ppd},
        mirror=swap_sides,
    )


@GENERATORS.register("dungeon")
def dungeon(
    *,
    target_on_dark: Luminance = GREY,
    target_on_light: Luminance = GREY,
    dark: Luminance = DARK,
    light: Luminance = LIGHT,
    cell_size: Degrees = 0.25,
    gap: Degrees = 0.125,
    target_cells: Count = 5,
    panel: Panel = "both",
    swap_sides: bool = False,
    size: Degrees = ILLUSION_SIZE,
    white: White = WHITE,
    ppd: Resolution = ILLUSION_PPD,
) -> Stimulus:
    """The dungeon illusion: grey cells behind a dark grid, and behind a light grid.

    Each panel is `size` wide, and its target is a block `target_cells` cells wide.
    """
    patches = Patches(target_on_dark, target_on_light, dark, light, white)
    side = field_pixels(size, ppd, panels=2 if panel == "both" else 1)
    cell, bar = bar_pixels("cell_size", cell_size, ppd), bar_pixels("gap", gap, ppd)
    index, within = np.divmod(np.arange(side) - side // 2, cell + bar)
    in_cell = within < cell
    first = -(target_cells // 2)
    in_block = in_cell & (first <= index) & (index < first + target_cells)
    check_fits(index[0] < first and index[-1] >= first + target_cells, "target_cells or cell_size")
    cells, block = np.outer(in_cell, in_cell), np.outer(in_block, in_block)
    panels = {
        "on_dark": (patches.two_tone(cells), block),
        "on_light": (patches.two_tone(~cells), block),
    }
    return patches.paint(
        *side_by_side(panels, panel, swap_sides),
        ppd,
        lighter="on_light",
        illusion=patches.assimilates,
        realised={"size": side / ppd, "cell_size": cell / ppd, "gap": bar / ppd},
    )


@GENERATORS.register("hong-shevell")
def hong_shevell(
    *,
    target_on_dark: Luminance = GREY,
    target_on_light: Luminance = GREY,
    dark: Luminance = DARK,
    light: Luminance = LIGHT,
    inner_radius: Degrees = 1.09375,
    ring_width: Degrees = 0.265625,
    rings: Count = 4,
    target_ring: Count = 2,
    panel: Panel = "both",
    swap_sides: bool = False,
    size: Degrees = ILLUSION_SIZE,
    white: White = WHITE,
    ppd: Resolution = ILLUSION_PPD,
) -> Stimulus:
    """Hong and Shevell's rings: one grey ring among others, on a light and on a dark ground.

    Each panel is `size` wide. The rings are a `ring_width` apart, and counted from the centre.
    """
    patches = Patches(target_on_dark, target_on_light, dark, light, white)
    side = field_pixels(size, ppd, panels=2 if panel == "both" else 1)
    bar_pixels("ring_width", ring_width, ppd)
    if target_ring > rings:
        raise InputError(f"target_ring={target_ring} is more than rings={rings}. Lower it.")
    outer = inner_radius + (2 * rings - 1) * ring_width
    check_fits(outer * ppd <= side / 2, "rings, ring_width or inner_radius")
    radius = np.hypot(*offsets(side, side // 2, side // 2))
    band = np.ceil((radius - inner_radius * ppd) / (ring_width * ppd))
    in_ring = (band % 2 == 1) & (band > 0) & (band < 2 * rings)
    target = band == 2 * target_ring - 1
    panels = {
        "on_light": (patches.two_tone(~in_ring), target),
        "on_dark": (patches.two_tone(in_ring), target),
    }
    mean_width = float(target.sum() / (2 * np.pi * radius[target].mean()))
    return patches.paint(
        *side_by_side(panels, panel, swap_sides),
        ppd,
        lighter="on_light",
        illusion=patches.assimilates,
        realised={"size": side / ppd, "ring_width": mean_width / ppd},
    )
