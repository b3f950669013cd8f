"""PSNR and SSIM from scikit-image, on luminance encoded as sRGB grey levels from 0 to 1.

Both rise with likeness. `compare` turns each into a distance, and `reading` turns it back.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.memory import check_memory
from vispsy._shared.parameters import Checked
from vispsy.models.registry import MODELS
from vispsy.stimulus import Stimulus

_SSIM_WINDOW = 11


@dataclass(frozen=True, kw_only=True)
class _OnGreyLevels(Checked):
    kind: ClassVar[str] = "metric"

    def predict(self, stimulus: Stimulus) -> Array:
        check_memory(stimulus.luminance.shape, bytes_per_pixel=140)
        linear = stimulus.luminance / stimulus.white
        return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


@MODELS.register("psnr")
@dataclass(frozen=True, kw_only=True)
class PSNR(_OnGreyLevels):
    """Peak signal-to-noise ratio in dB. As a distance it is negated."""

    def compare(self, first: Array, second: Array) -> float:
        from skimage.metrics import peak_signal_noise_ratio

        with np.errstate(divide="ignore"):
            return -float(peak_signal_noise_ratio(first, second, data_range=1))

    def reading(self, distance: float) -> float:
        return -distance


@MODELS.register("ssim")
@dataclass(frozen=True, kw_only=True)
class SSIM(_OnGreyLevels):
    """Structural similarity, with the window of Wang et al. (2004). As a distance, 1 − SSIM."""

    def compare(self, first: Array, second: Array) -> float:
        from skimage.metrics import structural_similarity

        if min(first.shape) < _SSIM_WINDOW:
            raise InputError(
                f"SSIM's window is {_SSIM_WINDOW} px. Give larger images, or leave ssim out."
            )
        return 1 - float(
            structural_similarity(
                first, second, data_range=1, gaussian_weights=True, use_sample_covariance=False
            )
        )

    def reading(self, distance: float) -> float:
        return 1 - distance
