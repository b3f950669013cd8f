"""Slow, obvious versions of the sums that `vispsy.numerics` makes fast."""

import numpy as np


def mirrored(index, length):
    index = np.mod(index, 2 * length)
    return np.where(index < length, index, 2 * length - 1 - index)


def kernel_matrix(length, weights):
    """Row x holds the weight of every pixel in the sum for pixel x, with a mirror boundary."""
    offsets = np.arange(len(weights)) - len(weights) // 2
    matrix = np.zeros((length, length))
    for x in range(length):
        np.add.at(matrix[x], mirrored(x + offsets, length), weights)
    return matrix / np.sum(weights)


def gaussian(sigma):
    reach = int(8 * sigma) + 1
    return np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)


def filtered(image, weights):
    down, across = (kernel_matrix(length, weights) for length in image.shape)
    return down @ image @ across.T


def interaction(image, centre, nonlinearity, weights, pixels=None):
    """Σ_y w(x−y) σ(I(y) − c(x)) as an image, or as a list for the given `pixels`."""
    down, across = (kernel_matrix(length, weights) for length in image.shape)
    sums = [
        down[y] @ nonlinearity(image - centre[y, x]) @ across[x]
        for y, x in (np.ndindex(image.shape) if pixels is None else pixels)
    ]
    return np.reshape(sums, image.shape if pixels is None else -1)


def power_law(z, p=0.625, q=0.775):
    return np.where(z >= 0, np.abs(z) ** p, -(np.abs(z) ** q))
