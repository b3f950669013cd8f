"""Cake wavelets, which lift an image to a stack with a slice for each orientation."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from vispsy.numerics.deferred import compiled, fft, special
from vispsy.stimulus import Array

# The radial profile is Q(13, ρ²), which is a half at about √13 and under 1e-7 beyond 6.5.
_ORDER, _LAST_RHO = 13, 6.5
BAND = _ORDER**0.5 / 20
"""The authors' band, in cycles/px: they take ρ as 20 × the frequency."""


def lift(image: Array, orientations: int, band: float = BAND) -> Array:
    """Slice k holds the lines at k × 180°/`orientations`, anticlockwise from horizontal.

    The slices sum to the image, less its detail above `band` cycles/px. The boundary is a mirror.
    """
    rows, columns = image.shape
    even, odd = _wavelets(rows, columns, orientations, band)
    spectrum = fft.dctn(image)[: even.shape[1], : even.shape[2]].astype(np.float32)
    stack = np.empty((orientations, rows, columns), np.float32)
    # A wavelet's even part takes cosines to cosines, and its odd part takes them to sines. Its
    # mirror image differs only in the sign of the second.
    for k in range(len(even)):
        stack[k] = stack[-k] = _inverse(fft.idct, even[k] * spectrum, rows, columns)
        if k != -k % orientations and min(spectrum.shape) > 1:
            oblique = _inverse(fft.idst, (odd[k] * spectrum)[1:, 1:], rows, columns)
            stack[k] -= oblique
            stack[-k] += oblique
    return stack


def periodic_lift(image: Array, orientations: int) -> Array:
    """The lift in the code of Bertalmío et al. (2020), in which the image is periodic.

    Its band is in cycles per image, its wedges are a third wider than those of `lift`, and the
    mean counts as horizontal.
    """
    down, across = np.ix_(*(np.rint(fft.fftfreq(length) * length) for length in image.shape))
    kept = (down >= -50) & (down < 50) & (across >= -50) & (across < 50)
    spectrum = fft.fft2(image) * kept * special.gammaincc(_ORDER, (down**2 + across**2) / 100)
    angle = np.arctan2(across, down) * orientations / np.pi
    stack = np.empty((orientations, *image.shape))
    for k in range(orientations):
        ahead = (angle - k) % orientations
        u = np.array([ahead, orientations - ahead]) / 2
        wedge = np.where(u < 0.5, 0.5 - u**2, np.maximum(1 - u, 0) ** 2).sum(axis=0)
        stack[k] = fft.ifft2(spectrum * wedge).real
    return stack


def project(stack: Array) -> Array:
    """The inverse of `lift`, within its band."""
    return stack.sum(axis=0)


@compiled
def project_onto(image: Array, stack: Array) -> tuple[float, float]:
    """`image[:] = project(stack)`. Returns the L² norms of the old image and of its change."""
    line = np.empty(image.shape[1], image.dtype)
    # Totals by column, since a single one would have to be added up in order.
    size, change = np.zeros(line.size), np.zeros(line.size)
    for row in range(len(image)):
        line[:] = 0
        for k in range(len(stack)):
            for x in range(line.size):
                line[x] += stack[k, row, x]
        for x in range(line.size):
            old, moved = image[row, x], line[x] - image[row, x]
            size[x] += old * old
            change[x] += moved * moved
            image[row, x] = line[x]
    return np.sqrt(size.sum()), np.sqrt(change.sum())


def _inverse(transform: Callable[..., Array], spectrum: Array, rows: int, columns: int) -> Array:
    return transform(transform(spectrum, n=rows, axis=0), n=columns, axis=1)


@lru_cache(maxsize=2)
def _wavelets(rows: int, columns: int, orientations: int, band: float) -> tuple[Array, Array]:
    """The even and odd parts of the wavelets from 0° to 90°, at each cosine's frequency."""
    rho_y, rho_x = (np.arange(n) / (2 * n) * _ORDER**0.5 / band for n in (rows, columns))
    rho_y, rho_x = rho_y[rho_y < _LAST_RHO, None], rho_x[rho_x < _LAST_RHO]
    radial = special.gammaincc(_ORDER, rho_y**2 + rho_x**2)
    angle = np.arctan2(rho_x, rho_y) * orientations / np.pi
    even, odd = np.empty((2, orientations // 2 + 1, *radial.shape), np.float32)
    for k in range(len(even)):
        own, mirrored = (_wedge(each - k, orientations) for each in (angle, -angle))
        even[k], odd[k] = radial * (own + mirrored) / 2, radial * (own - mirrored) / 2
    even[:, 0, 0] = 1 / orientations
    return even, odd


def _wedge(offset: Array, orientations: int) -> Array:
    """A quadratic B-spline of an `offset` in slices, which wraps round."""
    ahead = offset % orientations
    distance = np.array([ahead, orientations - ahead])
    spline = np.where(distance < 0.5, 0.75 - distance**2, np.maximum(1.5 - distance, 0) ** 2 / 2)
    return spline.sum(axis=0)
