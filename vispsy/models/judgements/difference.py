"""Telling the frame that holds a test from the one that does not."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from vispsy.models.contract.model import Model
from vispsy.models.judgements.judgement import JUDGEMENTS, Adjustable, Judgement
from vispsy.models.readouts.discrimination import (
    probability_correct,
    probability_correct_in_noise,
    threshold,
)
from vispsy.numerics.deferred import special
from vispsy.stimulus import Stimulus


@JUDGEMENTS.register("difference")
class Difference(Judgement):
    model_kind = "contrast"
    needs_reference = True

    def setting(self, model: Model, scene: Adjustable) -> list[float]:
        return [threshold_in(model, [scene])]


def threshold_in(model: Model, samples: Sequence[Adjustable], d_prime: float = 1.0) -> float:
    """In dB. Several `samples` are of noise that differs between the intervals."""
    low, high = samples[0].grid[[0, -1]]

    def draw(contrast: float, seed: int = 0) -> Stimulus:
        scene = samples[seed]
        return scene.draw([20 * math.log10(contrast)]) if contrast else scene.blank()

    search = partial(threshold, model, draw, d_prime=d_prime, highest=10 ** (high / 20))
    contrast = search(samples=len(samples) if samples[1:] else None)
    return float(np.clip(20 * math.log10(contrast), low, high))


def chance_correct(model: Model, samples: Sequence[Adjustable], value: float) -> float:
    """Between two intervals, with the variable at `value`. `samples` are as for a threshold."""
    if len(samples) == 1:
        return probability_correct(model, samples[0].draw([value]), samples[0].blank())

    def draw(has_test: float, seed: int) -> Stimulus:
        return samples[seed].draw([value]) if has_test else samples[seed].blank()

    return probability_correct_in_noise(model, draw, 1.0, samples=len(samples))


def d_prime(chance: float) -> float:
    """That of an observer who is right this often between two intervals."""
    return float(math.sqrt(2) * special.ndtri(chance))
