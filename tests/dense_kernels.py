"""The interaction kernel as the dense matrix that the papers write."""

import numpy as np


def dense_gaussian_kernel(layout, sigma_px, sigma_octaves=1.1, sigma_degrees=30, dtype=float):
    """H^ws, a block for each pair of bands. `sigma_px` is one width, or one for each level."""
    sigmas = np.broadcast_to(sigma_px, len(layout.grids))
    places = [np.indices(grid).reshape(2, -1) * 2**n for n, grid in enumerate(layout.grids)]
    spatial = {}
    for to, (y, x) in enumerate(places):
        for of, (v, u) in enumerate(places):
            squares = ((y[:, None] - v) ** 2 + (x[:, None] - u) ** 2) / sigmas[to] ** 2
            weights = np.exp(-0.5 * (squares - squares.min(axis=1, keepdims=True)))
            # Denormal numbers would slow the product, and so flatter the operator.
            weights[weights < 1e-14] = 0
            spatial[to, of] = (weights / weights.sum(axis=1, keepdims=True)).astype(dtype)
    starts = layout.starts
    matrix = np.empty((starts[-1], starts[-1]), dtype)
    for i, to in enumerate(layout.bands):
        for j, of in enumerate(layout.bands):
            weight = _between(layout, to, of, sigma_octaves, sigma_degrees)
            block = matrix[starts[i] : starts[i + 1], starts[j] : starts[j + 1]]
            np.multiply(spatial[to.level, of.level], weight, out=block)
    return matrix


def dense_reweighted_kernel(layout, left, right, dtype=float):
    """D_l H^ws D_r at the published widths, for weights given by band."""
    matrix = dense_gaussian_kernel(layout, 0.02 * 64, dtype=dtype)
    matrix *= layout.spread(np.asarray(left), dtype)[:, None]
    matrix *= layout.spread(np.asarray(right), dtype)
    return matrix


def _between(layout, to, of, sigma_octaves, sigma_degrees):
    def gaussian(offset, sigma):
        return np.exp(-0.5 * (np.asarray(offset) / sigma) ** 2)

    octaves = np.arange(-1, layout.scales + 1)
    weight = gaussian(to.octave - of.octave, sigma_octaves)
    weight /= gaussian(to.octave - octaves, sigma_octaves).sum()
    if of.orientation is None:
        return float(weight)
    if to.orientation is None:
        return float(weight / 4)
    turn = abs(to.orientation - of.orientation)
    share = gaussian(min(turn, 180 - turn), sigma_degrees)
    return float(weight * share / gaussian([0, 45, 90, 45], sigma_degrees).sum())
