"""The crispening display of Bertalmío et al. (2020)."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from vispsy._shared.arrays import Array, Mask
from vispsy._shared.errors import InputError
from vispsy._shared.parameters import Degrees, Luminance, Resolution, Seed, White
from vispsy.stimuli.checks import check_drawable, check_fits, check_levels, to_pixels
from vispsy.stimuli.drawing import disc_diameter, offsets
from vispsy.stimuli.quantities import Luminances
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Percept, Stimulus

_CIRCLES = 11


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
