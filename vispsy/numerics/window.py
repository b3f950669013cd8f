"""The interaction sum taken directly, for a Gaussian so narrow that a grid would save nothing."""

from collections.abc import Callable

import numpy as np

from vispsy._shared.arrays import Array
from vispsy.numerics.compiled import compiled
from vispsy.numerics.gaussian import gaussian_weights

_ENTRIES_PER_SIDE = 2048
_NEGLIGIBLE_WEIGHT = 1e-5


def window_sum(
    image: Array, centre: Array, nonlinearity: Callable[[Array], Array], sigma: float, reach: int
) -> Array:
    """Σ_y w(x−y) σ(I(y) − c(x)) out to `reach` px, with a mirror boundary."""
    down, across = (reach if length > 1 else 0 for length in image.shape)
    padded = np.pad(image, ((down, down), (across, across)), mode="symmetric")
    weights = np.outer(gaussian_weights(sigma, down), gaussian_weights(sigma, across))
    weights[weights < _NEGLIGIBLE_WEIGHT * weights.max()] = 0
    # The table is even in the square root of the difference, which rounds off a cusp at 0.
    span = max(image.max() - centre.min(), centre.max() - image.min()) or 1.0
    roots = np.arange(-_ENTRIES_PER_SIDE - 1, _ENTRIES_PER_SIDE + 2) / _ENTRIES_PER_SIDE
    table = np.asarray(nonlinearity(span * roots * np.abs(roots)), float)
    scale = _ENTRIES_PER_SIDE**2 / span
    return _sum(padded, np.ascontiguousarray(centre), weights / weights.sum(), table, scale)


@compiled
def _sum(padded: Array, centre: Array, weights: Array, table: Array, scale: float) -> Array:
    result, place = np.zeros(centre.shape), np.empty(centre.shape[1])
    middle, slope = table.size // 2, table[1:] - table[:-1]
    last = np.uint32(slope.size - 1)
    for row in range(centre.shape[0]):
        own, out = centre[row], result[row]
        for (y, x), weight in np.ndenumerate(weights):
            if weight == 0:
                continue
            neighbours = padded[row + y, x:]
            for column in range(place.size):
                z = neighbours[column] - own[column]
                place[column] = middle + np.copysign(np.sqrt(np.abs(z) * scale), z)
            for column in range(place.size):
                entry = min(np.uint32(place[column]), last)  # Even for a user's NaN.
                out[column] += weight * (table[entry] + (place[column] - entry) * slope[entry])
    return result
