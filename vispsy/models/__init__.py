"""Image-computable models of vision, as frozen dataclasses whose fields are their parameters."""

from vispsy.models.discrimination import distance, probability_correct, response_curve, threshold
from vispsy.models.kernels import Box, Gaussian
from vispsy.models.loading import make
from vispsy.models.registry import names

__all__ = [
    "Box",
    "Gaussian",
    "distance",
    "make",
    "names",
    "probability_correct",
    "response_curve",
    "threshold",
]
