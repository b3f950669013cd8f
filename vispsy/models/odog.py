"""Oriented differences of Gaussians, under three kinds of normalisation."""

import math
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from vispsy._shared.memory import check_memory
from vispsy._shared.parameters import Degrees, Luminance, Positive
from vispsy.models.contract.built_in import BuiltInModel, Range
from vispsy.models.contract.model import MODELS
from vispsy.numerics.blur import blurred_rows
from vispsy.numerics.padded import Blob, Filter, filter_bank
from vispsy.numerics.pieces import by_rows
from vispsy.stimulus import Array, Stimulus

_EPSILON = 1e-6


@dataclass(frozen=True, kw_only=True)
class _OrientedFilters(BuiltInModel):
    """A round Gaussian less one twice as long, at scales an octave apart from `sigma` down.

    `surround` is the luminance beyond the image's edges. Without it, that is what the benchmark
    gives, or else half of white.
    """

    takes_surround: ClassVar[bool] = True
    # Below 8 px/deg the three finest scales are lost, and FLODOG's effects change by half or more.
    holds: ClassVar[Range] = Range(ppd=(8, math.inf), field=(2, 64))

    orientations: Annotated[int, Field(ge=1, le=36)] = 6
    scales: Annotated[int, Field(ge=1, le=12)] = 7
    sigma: Degrees = 3 / 2**0.5
    slope: Annotated[float, Field(ge=-4, le=4)] = 0.1
    surround: Luminance | None = None

    def _contrast(self, stimulus: Stimulus, bytes_per_pixel: float) -> Array:
        """The filters sum to 0, so padding with a level is subtracting it and padding with 0."""
        check_memory(stimulus.luminance.shape, bytes_per_pixel)
        padding = 0.5 if self.surround is None else self.surround / stimulus.white
        return (stimulus.luminance / stimulus.white - padding).astype(np.float32)

    def _widths(self, ppd: float) -> list[float]:
        return [self.sigma * ppd / 2**scale for scale in range(self.scales)]

    def _filters(self, ppd: float) -> list[list[Filter]]:
        """By orientation and scale, weighted by frequency to the power `slope`."""
        weights = 2.0 ** (self.slope * (np.arange(self.scales) - (self.scales - 1) / 2))
        return [
            [
                (Blob(weight, width, width), Blob(-weight, width, 2 * width, angle))
                for weight, width in zip(weights, self._widths(ppd), strict=True)
            ]
            for angle in np.arange(self.orientations) * 180 / self.orientations
        ]

    def _summed_over_scales(self, ppd: float) -> tuple[Filter, ...]:
        return tuple(sum(scales, ()) for scales in self._filters(ppd))


@MODELS.register("odog")
@dataclass(frozen=True, kw_only=True)
class ODOG(_OrientedFilters):
    """Oriented differences of Gaussians (Blakeslee & McCourt 1999).

    Each orientation's response, summed over the scales, is divided by its RMS over the image.
    """

    def _predict(self, stimulus: Stimulus) -> Array:
        image = self._contrast(stimulus, 170 + 8 * self.orientations)
        total = np.zeros_like(image)
        for response in filter_bank(image, self._summed_over_scales(stimulus.ppd)):
            energy = np.einsum("ij,ij->i", response, response).sum(dtype=float)
            if energy > 0:
                total += response / float(np.sqrt(energy / response.size))
        return total.astype(float)


@MODELS.register("lodog")
@dataclass(frozen=True, kw_only=True)
class LODOG(_OrientedFilters):
    """ODOG with local normalisation (Robinson, Hammon & de Sa 2007).

    The RMS is taken in a Gaussian window of width `sigma_window`.
    """

    sigma_window: Degrees = 4.0

    def _predict(self, stimulus: Stimulus) -> Array:
        image = self._contrast(stimulus, 170 + 8 * self.orientations)
        total = np.zeros_like(image)
        for response in filter_bank(image, self._summed_over_scales(stimulus.ppd)):
            _add_normalised(total, response, response, self.sigma_window * stimulus.ppd)
        return total.astype(float)


@MODELS.register("flodog")
@dataclass(frozen=True, kw_only=True)
class FLODOG(_OrientedFilters):
    """ODOG with normalisation that is local in space and scale (Robinson, Hammon & de Sa 2007).

    Each filter's response is divided by the local RMS, in a window `window` times the filter's
    width, of a Gaussian mean over its orientation's scales, `sigma_scale` octaves wide.
    """

    window: Positive = 4.0
    sigma_scale: Positive = 0.5

    def _predict(self, stimulus: Stimulus) -> Array:
        image = self._contrast(stimulus, 130 + 8 * self.scales * (self.orientations + 1))
        scales = np.arange(self.scales)
        pooling = np.exp(-0.5 * ((scales[:, None] - scales) / self.sigma_scale) ** 2)
        pooling = np.round(pooling / pooling.sum(axis=1, keepdims=True), 9).astype(np.float32)
        filters = tuple(each for row in self._filters(stimulus.ppd) for each in row)
        bank = filter_bank(image, filters)

        total = np.zeros_like(image)
        responses, pools = np.empty((2, self.scales, *image.shape), np.float32)
        for _ in range(self.orientations):
            for scale, response in enumerate(islice(bank, self.scales)):
                responses[scale] = response
            np.matmul(
                pooling, responses.reshape(self.scales, -1), out=pools.reshape(self.scales, -1)
            )
            for response, pool, width in zip(
                responses, pools, self._widths(stimulus.ppd), strict=True
            ):
                _add_normalised(total, response, pool, self.window * width)
        return total.astype(float)


def _add_normalised(total: Array, response: Array, pool: Array, sigma: float) -> None:
    """Add `response` over the RMS of `pool` in a window of `sigma` px."""

    def add(so_far: Array, own: Array, energy: Array) -> Array:
        return so_far + own / (np.sqrt(energy + _EPSILON) + _EPSILON)

    by_rows(add, total, response, blurred_rows(np.square(pool), sigma, mirror=False), out=total)
