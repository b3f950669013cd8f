"""Stimulus generators, parametric in degrees and cd/m²."""

from vispsy.stimuli.generators.in_noise import add_noise
from vispsy.stimuli.registry import make, names
from vispsy.stimuli.sets.stored_set import load_set

__all__ = ["add_noise", "load_set", "make", "names"]
