"""Stimulus generators, parametric in degrees and cd/m²."""

from vispsy.stimuli.registry import make, names
from vispsy.stimuli.stored_set import load_set

__all__ = ["load_set", "make", "names"]
