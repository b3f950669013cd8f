"""Noise fields."""

import math
from functools import lru_cache
from typing import Literal

import numpy as np

from vispsy._shared.messages import InputError
from vispsy.numerics.deferred import fft
from vispsy.stimuli.checks import check_nyquist
from vispsy.stimulus import Array

Spectrum = Literal["white", "pink", "brown", "narrowband"]
_SLOPES = {"white": 0, "pink": 1, "brown": 2}


# Conditions that share a noise sample are usually drawn one after another.
@lru_cache(maxsize=1)
def octave_noise(side: int, ppd: float, frequency: float, seed: int) -> Array:
    """Isotropic noise with random phases, mean 0 and standard deviation 1.

    Its power spectrum is 2^−((f − f0) / (f0/3))², an octave wide at half power (Betz et al. 2015).
    """
    # The phases of white noise are uniform, and have the symmetry that a real image needs.
    spectrum = fft.rfft2(np.random.default_rng(seed).random((side, side)))
    spectrum *= _octave_amplitude(side, ppd, frequency) / np.abs(spectrum)
    noise = fft.irfft2(spectrum, s=(side, side))
    noise /= noise.std()
    noise.flags.writeable = False
    return noise


@lru_cache(maxsize=1)
def _octave_amplitude(side: int, ppd: float, frequency: float) -> Array:
    check_nyquist("the noise band around noise_frequency", frequency * 4 / 3, ppd)
    if frequency < ppd / side:
        raise InputError(
            f"noise_frequency={frequency:g} is under one cycle per image ({ppd / side:.3g} c/deg). "
            "Raise it, or raise size."
        )
    radius = np.hypot(fft.fftfreq(side, 1 / ppd)[:, None], fft.rfftfreq(side, 1 / ppd))
    amplitude = np.exp2(-0.5 * ((radius - frequency) / (frequency / 3)) ** 2)
    amplitude[0, 0] = 0
    return amplitude


def band_noise(
    side: int, frequency: float, octaves: float, orientation: float, spread: float | None, seed: int
) -> Array:
    """Noise with random phases and a flat spectrum in a band: mean 0, standard deviation 1.

    The band is `octaves` wide around `frequency`, in cycles per pixel, and `spread` degrees wide
    around `orientation`. Without a `spread` it takes every orientation.
    """
    down, right = fft.fftfreq(side)[:, None], fft.rfftfreq(side)
    radius = np.hypot(down, right)
    band = (frequency * 2 ** (-octaves / 2) <= radius) & (radius <= frequency * 2 ** (octaves / 2))
    if spread is not None:
        turn = (np.degrees(np.arctan2(down, right)) - orientation + 90) % 180 - 90
        band &= np.abs(turn) <= spread / 2 + 1e-9
    if not band.any():
        raise InputError(
            "no frequency of the image lies in the noise band. Raise masker_frequency, "
            "masker_bandwidth, masker_spread or size."
        )
    spectrum = fft.rfft2(np.random.default_rng(seed).random((side, side)))
    noise = fft.irfft2(band * spectrum / np.abs(spectrum), s=(side, side))
    return noise / noise.std()


@lru_cache(maxsize=1)
def spectral_noise(
    shape: tuple[int, int],
    ppd: float,
    spectrum: Spectrum,
    frequency: float,
    limit: float | None,
    seed: int,
) -> Array:
    """Isotropic noise with random phases, mean 0 and standard deviation 1.

    Its amplitude is exactly 1, 1/f, 1/f², or a Gaussian around `frequency` that is an octave wide
    at half height (Schmittwilken et al. 2024). It is 0 beyond `limit` c/deg along either axis.
    """
    down, right = fft.fftfreq(shape[0], 1 / ppd)[:, None], fft.rfftfreq(shape[1], 1 / ppd)
    radius = np.hypot(down, right)
    radius[0, 0] = math.inf
    if spectrum == "narrowband":
        check_nyquist("the band around noise_frequency", frequency * 4 / 3, ppd)
        if frequency < ppd / max(shape) or frequency > (limit or math.inf):
            raise InputError(
                f"noise_frequency={frequency:g} is under one cycle per image, or over noise_limit. "
                "Change it, or raise size."
            )
        amplitude = np.exp2(-(((radius - frequency) / (frequency / 3)) ** 2))
    else:
        amplitude = radius ** -float(_SLOPES[spectrum])
    amplitude[0, 0] = 0
    if limit is not None:
        check_nyquist("noise_limit", limit, ppd)
        amplitude *= np.maximum(np.abs(down), right) <= limit * (1 + 1e-9)
    if not amplitude.any():
        raise InputError("no frequency of the image lies in the noise. Raise size or noise_limit.")
    # Of Gaussian noise: the phases of uniform noise would keep its short tails in a broad band.
    phases = fft.rfft2(np.random.default_rng(seed).standard_normal(shape))
    noise = fft.irfft2(amplitude * phases / np.abs(phases), s=shape)
    noise /= noise.std()
    noise.flags.writeable = False
    return noise
