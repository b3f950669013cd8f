"""Stimulus generators, parametric in degrees and cd/m²."""

from vispsy.stimuli.registry import make, names

__all__ = ["make", "names"]
