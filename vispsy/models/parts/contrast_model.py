"""What the models of contrast vision share: a contrast sensitivity function and a read-out."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Frequency
from vispsy.models.contract.built_in import CONTRAST_RANGE, BuiltInModel, Range
from vispsy.models.readouts.discrimination import (
    ANCHOR_CONTRAST,
    anchor_distance,
    minkowski_between,
)
from vispsy.numerics.deferred import fft
from vispsy.stimulus import Array

PoolingExponent = Annotated[float, Field(ge=1, le=20)]


@dataclass(frozen=True, kw_only=True)
class ContrastModel(BuiltInModel):
    """The CSF is the Standard Spatial Observer's, scaled to a peak of 1:

        [exp(−f/high) − dip · exp(−f²/low²)] · [1 − 4 (1 − exp(−f/oblique)) fx² fy²/f⁴]

    `anchor_contrast` is the model's threshold for a 4 c/deg Gabor patch, and so sets `criterion`.
    """

    kind: ClassVar[str] = "contrast"
    holds: ClassVar[Range] = CONTRAST_RANGE

    csf_high: Frequency = 7.28
    csf_low: Frequency = 1.809
    csf_dip: Annotated[float, Field(ge=0, le=1)] = 0.837
    csf_oblique: Frequency = 6.664
    minkowski: PoolingExponent = 2.0
    anchor_contrast: Annotated[float, Field(gt=0, le=1)] = ANCHOR_CONTRAST

    def compare(self, first: Any, second: Any) -> float:
        """The distance between two responses."""
        return minkowski_between(first, second, self.minkowski)

    @cached_property
    def criterion(self) -> float:
        """The distance at which d′ is 1."""
        return anchor_distance(self, self.anchor_contrast)

    def _filter_by_csf(self, image: Array, ppd: float) -> Array:
        """The result takes the place of `image`."""
        shape = (self.csf_high, self.csf_low, self.csf_dip, self.csf_oblique)
        spectrum = fft.dctn(image, overwrite_x=True)
        spectrum *= _csf(image.shape, ppd, *shape)
        return fft.idctn(spectrum, overwrite_x=True)


@lru_cache(maxsize=4)
def _csf(
    shape: tuple[int, int], ppd: float, high: float, low: float, dip: float, oblique: float
) -> Array:
    """The gain on each cosine of the DCT."""

    def radial(f: Array) -> Array:
        return np.exp(-f / high) - dip * np.exp(-((f / low) ** 2))

    fy, fx = np.ix_(*(np.arange(length) * ppd / (2 * length) for length in shape))
    f = np.hypot(fx, fy)
    obliqueness = 4 * (fx * fy) ** 2 / np.maximum(f, 1e-9) ** 4
    peak = np.abs(radial(np.linspace(0, 32, 3201))).max()
    return (radial(f) * (1 - (1 - np.exp(-f / oblique)) * obliqueness) / peak).astype(np.float32)


def background_of(luminance: Array) -> float:
    """The plain field round a pattern, or the image's mean if the pattern reaches the border.

    The border counts as plain if it varies by no more than it differs from the mean. So where the
    choice is in doubt, the two answers are close.
    """
    border = np.concatenate([luminance[[0, -1]].ravel(), luminance[:, [0, -1]].ravel()])
    mean, around = float(luminance.mean()), float(np.median(border))
    background = around if around > 0 and np.ptp(border) <= abs(mean - around) else mean
    if not background > 0:
        raise InputError("the image is black, so it has no contrast. Raise its luminance.")
    return background
