"""Telling the frame that holds a test from the one that does not."""

import math

import numpy as np

from vispsy.models.discrimination import threshold
from vispsy.models.judgements.judgement import JUDGEMENTS, Adjustable, Judgement
from vispsy.models.registry import Model


@JUDGEMENTS.register("difference")
class Difference(Judgement):
    model_kind = "contrast"
    needs_reference = True

    def setting(self, model: Model, scene: Adjustable) -> list[float]:
        """The threshold, in dB."""
        low, high = scene.grid[[0, -1]]
        contrast = threshold(
            model,
            lambda each: scene.draw([20 * math.log10(each)]) if each else scene.reference(),
            highest=10 ** (high / 20),
        )
        return [float(np.clip(20 * math.log10(contrast), low, high))]
