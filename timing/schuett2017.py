"""Schütt & Wichmann's model on sparse sensors, against every channel at every pixel."""

from collections.abc import Iterator

import numpy as np

from tests.plain_channels import plain_schuett, schuett_filters
from timing.case import Case
from vispsy.models import distance
from vispsy.models.schuett2017 import Schuett2017
from vispsy.stimuli import make
from vispsy.stimulus import Array


def cases() -> Iterator[Case]:
    model, filters = Schuett2017(), schuett_filters()
    pair = [make("edge", contrast=each, width=0.15, noise="pink") for each in (0, 0.01)]
    # The plain version is given its filters, so the fast one builds its own first.
    model.predict(pair[0])

    def plain() -> Array:
        first, second = (plain_schuett(model, each, filters) for each in pair)
        return np.array(np.linalg.norm(first - second))

    yield Case(
        work="schuett2017, d′ of an edge in noise",
        baseline="96 inverse FFTs of 256×256 for each image",
        fast=lambda: np.array(distance(model, *pair)),
        slow=plain,
        reach=20,
        error=lambda fast, slow: float(abs(fast / slow - 1)),
        tolerance=0.05,
    )
