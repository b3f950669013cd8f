"""PSNR and SSIM from scikit-image, on luminance encoded as sRGB grey levels from 0 to 1.

Both rise with likeness. `compare` turns each into a distance, and `reading` turns it back.
"""

from dataclasses import dataclass
from itertools import product
from typing import ClassVar

import numpy as np

from vispsy._shared.memory import check_memory
from vispsy._shared.messages import InputError
from vispsy.models.contract.built_in import BuiltInModel
from vispsy.models.contract.model import MODELS
from vispsy.numerics.pieces import by_rows, few_rows
from vispsy.stimuli.colour_spaces import srgb_levels
from vispsy.stimulus import Array, Stimulus

_SSIM_WINDOW, _TILE = 11, 256
_WANG_ET_AL = {"data_range": 1, "gaussian_weights": True, "use_sample_covariance": False}


@dataclass(frozen=True, kw_only=True)
class _OnGreyLevels(BuiltInModel):
    kind: ClassVar[str] = "metric"

    def _predict(self, stimulus: Stimulus) -> Array:
        check_memory(stimulus.luminance.shape, bytes_per_pixel=24)

        def encode(luminance: Array) -> Array:
            return srgb_levels(luminance / stimulus.white)

        return by_rows(encode, stimulus.luminance, out=np.empty_like(stimulus.luminance))


@MODELS.register("psnr")
@dataclass(frozen=True, kw_only=True)
class PSNR(_OnGreyLevels):
    """Peak signal-to-noise ratio in dB. As a distance it is negated."""

    def compare(self, first: Array, second: Array) -> float:
        from skimage.metrics import mean_squared_error

        pieces = [(first[rows], second[rows]) for rows in few_rows(first)]
        total = sum(one.size * mean_squared_error(one, other) for one, other in pieces)
        with np.errstate(divide="ignore"):
            return float(10 * np.log10(total / first.size))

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
        # The mean over all the windows inside the images, in tiles that stay in the cache.
        rim, total = _SSIM_WINDOW - 1, 0.0
        rows, columns = (length - rim for length in first.shape)
        for top, left in product(range(0, rows, _TILE), range(0, columns, _TILE)):
            tile = np.s_[top : top + _TILE + rim, left : left + _TILE + rim]
            windows = min(_TILE, rows - top) * min(_TILE, columns - left)
            total += windows * structural_similarity(first[tile], second[tile], **_WANG_ET_AL)
        return float(1 - total / (rows * columns))

    def reading(self, distance: float) -> float:
        return 1 - distance
