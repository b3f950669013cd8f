"""Shapes and waves, in pixels. Orientation 0 is vertical stripes, and it grows clockwise."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vispsy.stimulus import Array, Mask


def box(shape: tuple[int, int], top: int, left: int, height: int, width: int) -> Mask:
    mask = np.zeros(shape, dtype=bool)
    mask[top : top + height, left : left + width] = True
    return mask


def offsets(side: int, row: float, column: float) -> tuple[Array, Array]:
    """How far each pixel of a square is below and to the right of a point. They broadcast."""
    index = np.arange(side, dtype=float)
    return index[:, None] - row, index[None, :] - column


def across(down: Array | float, right: Array, orientation: float) -> Array:
    """Distance across stripes of this orientation."""
    angle = np.radians(orientation)
    # Rounded so that horizontal stripes are as exactly level as vertical ones are upright.
    return right * np.cos(angle).round(15) + down * np.sin(angle).round(15)


def square_wave(cycles: Array, cycles_per_pixel: float) -> Array:
    """The sign of cos(2π cycles), averaged over a pixel, so edges may fall between pixels."""
    inside = 0.25 - np.abs(cycles - np.rint(cycles))
    return np.clip(2 * inside / cycles_per_pixel, -1, 1).round(9)


def blend(wave: Array, dark: float, light: float) -> Array:
    """`dark` where the wave is −1 and `light` where it is 1, both exactly."""
    share = (wave + 1) / 2
    return np.clip(dark * (1 - share) + light * share, dark, light)


def disc_diameter(mask: Mask, ppd: float) -> float:
    """The diameter in degrees of a circle with the mask's area."""
    return float(2 * np.sqrt(mask.sum() / np.pi) / ppd)


def side_by_side(
    panels: Mapping[str, tuple[Array, Mask]], shown: str, swap_sides: bool
) -> tuple[NDArray[Any], dict[str, Mask]]:
    """Join images that have one target each. `shown` is the name of one of them, or "both"."""
    names = [name for name in panels if shown in (name, "both")][:: -1 if swap_sides else 1]
    targets = {
        name: np.hstack([panels[each][1] & (each == name) for each in names])
        for name in panels
        if name in names
    }
    return np.hstack([panels[name][0] for name in names]), targets
