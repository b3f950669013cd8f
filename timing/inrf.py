"""INRF against the way its authors compute it."""

from collections.abc import Iterator

import numpy as np
from scipy import fft
from skimage import color, data, transform

import vispsy
from tests import oracles
from timing.case import Case
from vispsy.models.inrf import INRF
from vispsy.models.parts.inrf_stages import apply_front_end
from vispsy.stimulus import Array

_PPD, _LEVELS, _PIXELS_CHECKED = 64, 64, 100


def cases() -> Iterator[Case]:
    grey = transform.resize(color.rgb2gray(data.astronaut()), (960, 1280), order=3)
    stimulus, model = vispsy.Stimulus(grey.clip(0, 1) ** 2.2, _PPD), INRF()
    image = apply_front_end(model.front_end, stimulus)
    m, w = (_gains(image.shape, sigma * _PPD) for sigma in (model.sigma_m, model.sigma_w))

    def by_levels() -> Array:
        image = apply_front_end(model.front_end, stimulus)
        levels = np.linspace(image.min(), image.max(), _LEVELS)
        position = (image - levels[0]) / (levels[1] - levels[0])
        interaction = np.zeros(image.shape)
        for index, level in enumerate(levels):
            share = np.maximum(0, 1 - np.abs(position - index))
            interaction += share * _blur(oracles.power_law(image - level), w)
        return _blur(image, m) - model.lam * interaction

    def against_direct_sum(result: Array, _: Array) -> float:
        pixels = np.random.default_rng(0).integers(0, image.shape, (_PIXELS_CHECKED, 2))
        weights = oracles.gaussian(model.sigma_w * _PPD)
        summed = oracles.interaction(image, image, oracles.power_law, weights, pixels)
        direct = _blur(image, m)[tuple(pixels.T)] - model.lam * summed
        return float(np.abs(result[tuple(pixels.T)] - direct).max() / np.ptp(result))

    yield Case(
        work="INRF, 1280×960",
        baseline="a DCT blur per level, 64 levels",
        fast=lambda: model.predict(stimulus),
        slow=by_levels,
        reach=60,
        error=against_direct_sum,
        tolerance=1e-3,
    )


def _gains(shape: tuple[int, ...], sigma: float) -> Array:
    return np.outer(*(np.exp(-0.5 * (sigma * np.pi * np.arange(n) / n) ** 2) for n in shape))


def _blur(image: Array, gains: Array) -> Array:
    return fft.idctn(fft.dctn(image) * gains)
