"""Image-computable models of vision, as frozen dataclasses whose fields are their parameters."""

from vispsy.models.discrimination import (
    distance,
    probability_correct,
    probability_correct_in_noise,
    response_curve,
    threshold,
)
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
    "probability_correct_in_noise",
    "response_curve",
    "threshold",
]
