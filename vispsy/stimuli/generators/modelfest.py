"""The ModelFest patterns (Carney et al. 1999), which come with stimupy, at any contrast."""

from functools import cache
from typing import Annotated

import numpy as np
from pydantic import Field

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Resolution, White
from vispsy.stimuli.generators.from_stimupy import import_stimupy
from vispsy.stimuli.quantities import Contrast
from vispsy.stimuli.registry import GENERATORS, make
from vispsy.stimulus import Array, Stimulus

PATTERNS = 43
_PPD = 120.0
_FROM_IMAGE_FILES = ("Noise35", "NaturalScene43")
# Pixels of the background round each pattern. They make the field 2.25°, a quick size for FFTs.
_MARGIN = 7


@GENERATORS.register("modelfest-pattern")
def modelfest(
    *,
    stimulus: Annotated[int, Field(ge=1, le=PATTERNS)] = 4,
    contrast: Contrast = 1.0,
    mean: White = 30.0,
    ppd: Resolution = _PPD,
) -> Stimulus:
    """One of the 43 ModelFest patterns (Carney et al. 1999), by its number."""
    if ppd != _PPD:
        raise InputError(f"its patterns are defined at ppd={_PPD:g}. Leave ppd out.")
    return Stimulus(mean * contrast * _pattern(stimulus).astype(float) + mean, ppd, 2 * mean)


def pattern_names() -> list[str]:
    return list(import_stimupy("papers.modelfest").__all__)


@cache
def _pattern(number: int) -> Array:
    """Contrast from −1 to 1."""
    name = pattern_names()[number - 1]
    image = make("stimupy", name=f"modelfest.{name}", black=0, white=1).luminance
    # In the 8-bit files the background is level 128, a little over half.
    contrast = (255 * image - 128) / 127 if name in _FROM_IMAGE_FILES else 2 * image - 1
    return np.pad(contrast.clip(-1, 1), _MARGIN).astype(np.float32)
