"""Image-computable models of vision, as frozen dataclasses whose fields are their parameters."""

from vispsy.models.contract.check import check
from vispsy.models.contract.entrant import make
from vispsy.models.contract.model import Model, names
from vispsy.models.parts.inrf_stages import Box, Gaussian
from vispsy.models.readouts.discrimination import (
    distance,
    probability_correct,
    probability_correct_in_noise,
    response_curve,
    threshold,
)

__all__ = [
    "Box",
    "Gaussian",
    "Model",
    "check",
    "distance",
    "make",
    "names",
    "probability_correct",
    "probability_correct_in_noise",
    "response_curve",
    "threshold",
]
