"""The baseline for detection: contrast energy after the contrast sensitivity function."""

from dataclasses import dataclass

from vispsy._shared.memory import check_memory
from vispsy.models.contract.model import MODELS
from vispsy.models.parts.contrast_model import ContrastModel
from vispsy.numerics.pieces import by_rows, staggered
from vispsy.stimulus import Array, Stimulus

_BYTES_PER_PIXEL = 50


@MODELS.register("contrast-energy")
@dataclass(frozen=True, kw_only=True)
class ContrastEnergy(ContrastModel):
    """Contrast energy after the CSF: a linear baseline, with no masking.

    Contrast is taken against a background at half of white.
    """

    def _predict(self, stimulus: Stimulus) -> Array:
        check_memory(stimulus.luminance.shape, _BYTES_PER_PIXEL)
        contrast = staggered(stimulus.luminance.shape)
        by_rows(lambda each: 2 * each / stimulus.white - 1, stimulus.luminance, out=contrast)
        # Each pixel counts by its area, so that a distance does not depend on the resolution.
        return self._filter_by_csf(contrast, stimulus.ppd) * stimulus.ppd ** (-2 / self.minkowski)
