"""The displays of the INRF paper (Bertalmío et al. 2020): crispening, irradiation, ON and OFF."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Degrees, Luminance, Resolution, Seed, White
from vispsy.stimuli.checks import (
    bar_pixels,
    check_drawable,
    check_fits,
    check_levels,
    field_pixels,
    to_pixels,
)
from vispsy.stimuli.drawing import blend, box, disc_diameter, offsets, side_by_side
from vispsy.stimuli.illusions import compare
from vispsy.stimuli.quantities import GREY, WHITE, Dimensions, Luminances
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Array, Mask, Percept, Stimulus

_CIRCLES = 11
_PERCEPT = Percept("A uniform centre between bars. It probes a cell, and no illusion is claimed.")


@GENERATORS.register("crispening")
def crispening(
    *,
    luminances: Luminances | None = None,
    surround: Literal["uniform", "salt-and-pepper"] = "uniform",
    mean: Luminance = 37.83,
    grain: Degrees | None = None,
    diameter: Degrees = 1.0,
    gap: Degrees = 1.0,
    width: Degrees = 24.0,
    height: Degrees = 12.0,
    black: Luminance = 0.65,
    white: White = 75.0,
    ppd: Resolution = 32.0,
    seed: Seed = 0,
) -> Stimulus:
    """Crispening: a row of circles on a uniform or a salt-and-pepper surround.

    `luminances` gives the circles from the left: by default eleven equal steps from `black` to
    `white`. `mean` is the surround's. A `grain` of salt or pepper is one pixel by default.
    """
    check_levels(white, mean=mean, black=black, luminances=max(luminances or [0]))
    levels = luminances or np.linspace(black, white, _CIRCLES).tolist()
    shape = (to_pixels("height", height, ppd), to_pixels("width", width, ppd))
    check_drawable(*shape, targets=len(levels))
    across = to_pixels("diameter", diameter, ppd)
    pitch = across + to_pixels("gap", gap, ppd)
    span = pitch * (len(levels) - 1) + across
    check_fits(span <= shape[1], "diameter, gap or the number of luminances", "width")
    check_fits(across <= shape[0], "diameter", "height")

    disc = np.hypot(*offsets(across, (across - 1) / 2, (across - 1) / 2)) <= across / 2
    top, left = (shape[0] - across) // 2, (shape[1] - span) // 2
    targets = {}
    for index in range(len(levels)):
        targets[f"circle_{index + 1}"] = mask = np.zeros(shape, dtype=bool)
        mask[top : top + across, left + index * pitch :][:, :across] = disc
    realised = {
        "width": shape[1] / ppd,
        "height": shape[0] / ppd,
        "diameter": disc_diameter(disc, ppd),
        "gap": (pitch - across) / ppd,
    }

    luminance: Array = np.full(shape, mean)
    if surround == "salt-and-pepper":
        if mean < black or black == white:
            raise InputError(f"mean={mean:g} must lie between black={black:g} and white={white:g}.")
        pixels = 1 if grain is None else to_pixels("grain", grain, ppd)
        salt = _salt(shape, pixels, (mean - black) / (white - black), seed)
        luminance = np.where(salt, white, black)
        outside = ~np.logical_or.reduce(list(targets.values()))
        realised |= {"grain": pixels / ppd, "mean": float(luminance.mean(where=outside))}
    for mask, level in zip(targets.values(), levels, strict=True):
        luminance[mask] = level
    uniform = surround == "uniform" or mean in (black, white)
    percept = _percept(dict(zip(targets, levels, strict=True)), mean, uniform)
    return Stimulus(luminance, ppd, white, targets=targets, percept=percept, realised=realised)


def _salt(shape: tuple[int, int], grain: int, share: float, seed: int) -> Mask:
    """Which pixels are white. The number of white grains is fixed, and only their places vary."""
    rows, columns = (-(-length // grain) for length in shape)
    # Ranked floats, since numpy keeps `random` the same between versions, but not its shuffles.
    draws = np.random.default_rng(seed).random(rows * columns)
    count = round(share * draws.size)
    salt = draws < (np.partition(draws, count)[count] if count < draws.size else 1)
    return salt.reshape(rows, columns).repeat(grain, 0).repeat(grain, 1)[: shape[0], : shape[1]]


def _percept(levels: Mapping[str, float], mean: float, uniform: bool) -> Percept:
    effect = (
        "Steps of luminance look largest near the surround's luminance."
        if uniform
        else "On salt and pepper, steps near the surround's mean look no larger than others."
    )
    above = [name for name, level in levels.items() if level > mean]
    below = [name for name, level in levels.items() if level <= mean]
    if not (above and below):
        return Percept(effect)
    lighter, darker = min(above, key=levels.__getitem__), max(below, key=levels.__getitem__)
    sentence = f"Target {lighter} looks lighter than {darker}. {effect}"
    return Percept(sentence, lighter, "lighter", darker)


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


@GENERATORS.register("on-off")
def on_off(
    *,
    centre: Luminance = GREY,
    bar_width: Degrees = 0.5,
    centre_width: Degrees = 2.0,
    dark: Luminance = 0.0,
    light: Luminance = WHITE,
    dimensions: Dimensions = 1,
    size: Degrees = 16.0,
    white: White = WHITE,
    ppd: Resolution = 32.0,
) -> Stimulus:
    """The ON/OFF stimulus: a uniform centre on dark and light bars.

    The bars start with a dark one at the left. The defaults are the paper's 512 points with a
    centre of 64.
    """
    check_levels(white, centre=centre, dark=dark, light=light)
    side = field_pixels(size, ppd, one_row=dimensions == 1)
    bar = bar_pixels("bar_width", bar_width, ppd)
    width = to_pixels("centre_width", centre_width, ppd)
    check_fits(width + 2 <= side, "centre_width")
    rows = 1 if dimensions == 1 else side
    mask = box((rows, side), 0, (side - width) // 2, rows, width)
    luminance = np.where(mask, centre, np.where(np.arange(side) // bar % 2, light, dark))
    realised = {"size": side / ppd, "bar_width": bar / ppd, "centre_width": width / ppd}
    targets = {"centre": mask}
    return Stimulus(luminance, ppd, white, targets=targets, percept=_PERCEPT, realised=realised)
