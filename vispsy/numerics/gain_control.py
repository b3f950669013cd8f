"""Divisive normalization of complex channels, in loops that the compiler can vectorise.

`values` has a row for each orientation, and in it the sensors of each band from its place in
`starts`. Powers are by polynomials, good to 1e-5, because the library's are not vectorised.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from vispsy.numerics.deferred import compiled
from vispsy.stimulus import Array

Complex = NDArray[np.complex64]
Places = NDArray[np.int_]
_vectorised = partial(compiled, fastmath=True, error_model="numpy")
_f, _i = np.float32, np.int32


def channel_energies(values: Complex, starts: Places, weights: Array) -> Array:
    """Σ weight × |value|², over the sensors of each channel."""
    return _energies(values.view(_f), np.append(starts, values.shape[1]), weights)


def normalized(
    values: Complex,
    starts: Places,
    gains: Array,
    pools: Array,
    own: float,
    exponent: float,
    weights: Array,
) -> Array:
    """weight × u^exponent / (pool + own × u²), where u is gain × |value|.

    There is a gain and a pool for each channel, and a weight for each sensor.
    """
    ends, squares = np.append(starts, values.shape[1]), np.square(gains).astype(_f)
    return _normalized(
        values.view(_f), ends, squares, pools.astype(_f), _f(own), _f(exponent / 2), weights
    )


@partial(_vectorised, inline="always")
def _power(x: np.float32, exponent: np.float32) -> np.float32:
    """0 where it would be under 2^−50, which keeps later sums clear of slow denormal numbers."""
    bits = _i(_f(x).view(_i) - _i(0x3F3504F3))
    mantissa = _i(_i(bits & _i(0x7FFFFF)) + _i(0x3F3504F3)).view(_f)
    t = (mantissa - _f(1)) / (mantissa + _f(1))
    log2 = _f(_i(bits >> _i(23))) + t * (
        _f(2.8853913) + t * t * (_f(0.9614706) + t * t * _f(0.598974))
    )
    y = min(max(exponent * log2, _f(-51)), _f(120))
    whole = np.floor(y + _f(0.5))
    z = (y - whole) * _f(0.69314718)
    series = _f(1) + z * (
        _f(1) + z * (_f(0.5) + z * (_f(1 / 6) + z * (_f(1 / 24) + z * _f(1 / 120))))
    )
    return series * _i(_i(_i(whole) + _i(127)) << _i(23)).view(_f) if y > _f(-50) else _f(0)


@partial(_vectorised, inline="always")
def _squared(real: np.float32, imaginary: np.float32) -> np.float32:
    return real * real + imaginary * imaginary


@_vectorised
def _energies(parts: Array, ends: Places, weights: Array) -> Array:
    sums = np.empty((len(parts), len(ends) - 1))
    for row in range(len(parts)):
        for band in range(len(ends) - 1):
            pairs = parts[row, 2 * ends[band] : 2 * ends[band + 1]]
            weight, total = weights[ends[band] : ends[band + 1]], _f(0)
            for at in range(len(weight)):
                total += weight[at] * _squared(pairs[2 * at], pairs[2 * at + 1])
            sums[row, band] = total
    return sums


@_vectorised
def _normalized(
    parts: Array,
    ends: Places,
    squares: Array,
    pools: Array,
    own: np.float32,
    half_exponent: np.float32,
    weights: Array,
) -> Array:
    responses = np.empty((len(parts), len(weights)), _f)
    for row in range(len(parts)):
        for band in range(len(ends) - 1):
            pairs = parts[row, 2 * ends[band] : 2 * ends[band + 1]]
            weight, out = weights[ends[band] : ends[band + 1]], responses[row, ends[band] :]
            square, pool = squares[row, band], pools[row, band]
            for at in range(len(weight)):
                energy = square * _squared(pairs[2 * at], pairs[2 * at + 1])
                out[at] = weight[at] * _power(energy, half_exponent) / (pool + own * energy)
    return responses
