"""ODOG and FLODOG against one padded convolution for each filter and each window."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.signal import fftconvolve
from skimage import data, transform

import vispsy
from timing.case import Case, share_of_range
from vispsy.stimulus import Array

SIDE, PPD = 1024, 32
WIDTHS = PPD * 3 / 2**0.5 / 2.0 ** np.arange(7)
WEIGHTS = (WIDTHS / WIDTHS[3]) ** -0.1


def gaussian(width: float, length: float, angle: float = 0, reach: int = SIDE // 2) -> Array:
    y, x = np.ogrid[-reach : reach + 1, -reach : reach + 1]
    along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    kernel = np.exp(-0.5 * ((along / length) ** 2 + (across / width) ** 2))
    return kernel / (2 * np.pi * width * length)


@cache
def kernels() -> tuple[list[list[Array]], list[Array]]:
    """Built once, outside the timing. Each is the size of the image, as is usual."""
    filters = [
        [
            weight * (gaussian(width, width) - gaussian(width, 2 * width, angle))
            for weight, width in zip(WEIGHTS, WIDTHS, strict=True)
        ]
        for angle in np.arange(6) * np.pi / 6
    ]
    # The widest window is cut short unless it reaches right across the image.
    reaches = [SIDE // 2 if 16 * width < SIDE else SIDE - 1 for width in WIDTHS]
    windows = [gaussian(4 * w, 4 * w, reach=r) for w, r in zip(WIDTHS, reaches, strict=True)]
    return filters, windows


def responses(image: Array) -> Iterator[Array]:
    for scales in kernels()[0]:
        yield np.array([fftconvolve(image - 0.5, kernel, "same") for kernel in scales])


def odog(image: Array) -> Array:
    summed = (scales.sum(axis=0) for scales in responses(image))
    return sum(each / np.sqrt(np.mean(each**2)) for each in summed)


def flodog(image: Array) -> Array:
    total = np.zeros(image.shape)
    for scales in responses(image):
        for index, window in enumerate(kernels()[1]):
            pool = np.average(scales, 0, np.exp(-0.5 * ((np.arange(7) - index) / 0.5) ** 2))
            total += scales[index] / (np.sqrt(fftconvolve(pool**2, window, "same") + 1e-6) + 1e-6)
    return total


def cases() -> Iterator[Case]:
    image = transform.resize(data.camera(), (SIDE, SIDE))
    stimulus = vispsy.Stimulus(image, ppd=PPD)
    kernels()
    for name, slow, baseline, reach, tolerance in [
        ("odog", odog, "42 padded fftconvolve calls", 50, 1e-3),
        ("flodog", flodog, "the same, and 42 more for its windows", 15, 1e-2),
    ]:
        yield Case(
            work=f"{name.upper()}, 1024×1024",
            baseline=baseline,
            fast=lambda name=name: vispsy.models.make(name).predict(stimulus),
            slow=lambda slow=slow: slow(image),
            reach=reach,
            error=share_of_range,
            tolerance=tolerance,
        )
