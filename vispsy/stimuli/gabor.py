"""A Gabor patch or a grating on a plain field, at any mean luminance."""

from typing import Literal

from vispsy._shared.parameters import Degrees, Frequency, Resolution, White
from vispsy.stimuli.checks import check_range, field_pixels
from vispsy.stimuli.gabor_masker import Window, grating, half_height
from vispsy.stimuli.quantities import GREY, Angle, Contrast
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Percept, Stimulus

_SIGMAS_IN_FIELD, _SMALLEST_FIELD = 6, 1.0
_PERCEPT = Percept("Faint stripes are easiest to see at 2 to 4 c/deg, and at less in dim light.")


@GENERATORS.register("gabor")
def gabor(
    *,
    contrast: Contrast = 0.5,
    frequency: Frequency = 2.0,
    orientation: Angle = 0.0,
    phase: Angle = 0.0,
    envelope: Literal["gaussian", "full-field"] = "gaussian",
    sigma: Degrees = 0.5,
    mean: White = GREY,
    size: Degrees | None = None,
    white: White | None = None,
    ppd: Resolution = 32.0,
) -> Stimulus:
    """A Gabor patch, or a grating that fills the field, at any mean luminance.

    Luminance is mean × (1 + contrast × cos(2π frequency x + phase) × envelope). Unless they are
    given, `size` is six times `sigma` but at least 1°, and `white` is twice the mean.
    """
    size = size or max(_SIGMAS_IN_FIELD * sigma, _SMALLEST_FIELD)
    side, white = field_pixels(size, ppd), white or 2 * mean
    window = Window("", envelope, sigma, 0, 0, side, ppd)
    luminance = mean * (1 + contrast * grating(window, frequency, orientation, phase))
    check_range(luminance, white, "mean or contrast")
    targets, realised = {"test": half_height(window)}, {"size": side / ppd}
    return Stimulus(luminance, ppd, white, targets=targets, percept=_PERCEPT, realised=realised)
