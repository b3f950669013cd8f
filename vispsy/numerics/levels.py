"""The grey levels at which the interaction sum evaluates its nonlinearity.

INRF's nonlinearity has infinite slope at 0, so evenly spaced levels go wrong wherever many pixels
share nearly one value. An image with few distinct values uses those, which is exact. Any other
gets levels that crowd where some neighbourhood has much of its mass, unless the nonlinearity is
smooth enough for even ones.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from vispsy.numerics.deferred import compiled
from vispsy.stimulus import Array

_MOST_EXACT = 1024
_MOST_ADAPTIVE = 2048
_SAMPLES_PER_BLOCK = 512
_TABLE_SIZE = 2**14
# Interpolating across a cusp |z|^0.6 errs by about (share of pixels near it) × (spacing)^0.6.
_CUSP_EXPONENT = 0.6
_TOLERANCE = 1.5e-3
# Of a smooth nonlinearity's range: how far it may stray from straight between even levels.
_SMOOTH_TOLERANCE, _MOST_EVEN = 1e-4, 512
_EDGES = np.array([-2.0, -0.5, 1.5, 3.0])


def choose_levels(
    image: Array, centre: Array, nonlinearity: Callable[[Array], Array], neighbourhood: float
) -> Array:
    """At least two ascending levels that span both arrays. `neighbourhood` is a width in px."""
    levels = _distinct(image.ravel(), _MOST_EXACT)
    if levels.size and centre is not image:
        more = _distinct(centre.ravel(), _MOST_EXACT)
        levels = np.union1d(levels, more) if more.size else more
    if levels.size:
        levels = np.unique(levels)
        return levels if levels.size > 1 else np.append(levels, levels + 1 + np.abs(levels))

    low, high = image.min(), image.max()
    if centre is not image:
        low, high = min(low, centre.min()), max(high, centre.max())
    if spacing := _smooth_spacing(nonlinearity, high - low):
        return np.unique(even_levels(low, high, spacing).clip(low, high))
    samples = image.ravel()[_block_samples(*image.shape, neighbourhood)]
    samples = np.sort((samples - low) / (high - low), axis=1)
    tolerance = _TOLERANCE
    while (fractions := _bisect(samples, tolerance)).size > _MOST_ADAPTIVE:
        tolerance *= 1.5
    return np.unique(np.append(np.minimum(low + (high - low) * fractions, high), high))


def even_levels(low: float, high: float, spacing: float) -> Array:
    """The multiples of `spacing` that span `low` to `high`."""
    return spacing * np.arange(np.floor(low / spacing), np.floor(high / spacing) + 2)


@compiled
def positions(values: Array, levels: Array) -> NDArray[np.float32]:
    """Where each value of a 2-D array lies among `levels`, as a fractional index."""
    low, last = levels[0], levels.size - 2
    scale = (_TABLE_SIZE - 1) / (levels[-1] - low)
    # A table gives the level at or below each slice of the range, which saves a search per pixel.
    table = np.empty(_TABLE_SIZE, np.uint16)
    below = 0
    for entry in range(_TABLE_SIZE):
        while below < last and (levels[below + 1] - low) * scale < entry:
            below += 1
        table[entry] = below
    upper_ends = np.append(levels[1:-1], np.inf)
    inverse_spacing = 1 / (levels[1:] - levels[:-1])

    result = np.empty(values.shape, np.float32)
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            value = values[row, column]
            index = np.uint32(table[np.uint32(np.int32((value - low) * scale))])
            while upper_ends[index] < value:
                index = np.uint32(index + 1)
            result[row, column] = index + (value - levels[index]) * inverse_spacing[index]
    return result


def _smooth_spacing(nonlinearity: Callable[[Array], Array], span: float) -> float | None:
    """The widest spacing that follows the nonlinearity, or None if it has too sharp a bend.

    It is a power of 2, so that like images get the same levels, and their errors cancel.
    """
    step = 2.0 ** np.ceil(np.log2(span)) / (2 * _MOST_EVEN)
    curve = nonlinearity(step * np.arange(-int(span / step), int(span / step) + 1))
    allowed, spacing = _SMOOTH_TOLERANCE * np.ptp(curve), None
    for half in (1, 2, 4, 8, 16):
        chord = (curve[: -2 * half] + curve[2 * half :]) / 2
        if not np.abs(chord - curve[half:-half]).max() <= allowed:
            break
        spacing = 2 * half * step
    return spacing


@compiled
def _distinct(values: Array, most: int) -> Array:
    """The distinct values in any order, or none as soon as there prove to be more than `most`."""
    slots = np.full(2**13, np.nan)
    bits = values.view(np.uint64)
    count = 0
    for index in range(values.size):
        slot = np.int64((bits[index] * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(51))
        while slots[slot] != values[index]:
            if np.isnan(slots[slot]):
                slots[slot] = values[index]
                count += 1
                if count > most:
                    return slots[:0]
            else:
                slot = (slot + 1) % slots.size
    return slots[~np.isnan(slots)]


@lru_cache(maxsize=8)
def _block_samples(rows: int, columns: int, side: float) -> NDArray[np.intp]:
    """Flat indices of a fixed random sample of each block of about `side` px, a row per block."""
    down, across = max(1, round(rows / side)), max(1, round(columns / side))
    y, x = np.random.default_rng(0).random((2, down, across, _SAMPLES_PER_BLOCK))
    y = ((y + np.arange(down)[:, None, None]) * rows / down).astype(np.intp)
    x = ((x + np.arange(across)[:, None]) * columns / across).astype(np.intp)
    return (y * columns + x).reshape(down * across, -1)


@compiled
def _bisect(samples: Array, tolerance: float) -> Array:
    """Halve [0, 1] until each interval's likely error is tolerable; return the lower ends."""
    lower_ends = []
    pending = [(0.0, 1.0)]
    while pending:
        start, width = pending.pop()
        most_nearby = tolerance * samples.shape[1] / width**_CUSP_EXPONENT
        bounds = start + width * _EDGES
        crowded = width > 1 / 32
        for block in samples:
            if crowded:
                break
            # The curve still bends a few widths from its cusp, which matters beside a flat patch.
            edges = np.searchsorted(block, bounds)
            crowded = max(edges[2] - edges[1], (edges[3] - edges[0]) / 16) > most_nearby
        if crowded:
            pending.append((start + width / 2, width / 2))
            pending.append((start, width / 2))
        else:
            lower_ends.append(start)
    return np.array(lower_ends)
