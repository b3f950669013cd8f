"""Divisive normalization with H as an operator, against H as a matrix."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from tests.dense_kernels import dense_reweighted_kernel
from timing.case import Case
from vispsy.models.dn import DN
from vispsy.models.parts.dn_constants import LEFT, RIGHT
from vispsy.numerics.pyramid import Layout
from vispsy.replication.photographs import patches
from vispsy.stimulus import Array


def cases() -> Iterator[Case]:
    model, (patch,) = DN(), patches(1, 64)
    # Both sides use the pyramid, so neither is charged for importing pyrtools.
    model.linear_response(patches(1, 40)[0])

    @cache
    def matrix(layout: Layout) -> Array:
        left, right = (each.per_band(layout) / max(each) for each in (LEFT, RIGHT))
        return dense_reweighted_kernel(layout, left, right, np.float32)

    def dense() -> Array:
        y = model.linear_response(patch)
        layout, e = y.layout, model.energy(y)
        b, k = map(layout.spread, (model.semisaturation(layout), model.dynamic_range(layout)))
        return np.sign(y.values) * k * e / (b + matrix(layout) @ e)

    yield Case(
        work="DN, 64×64, 4 scales",
        baseline="the dense H, in single precision",
        fast=lambda: model.predict(patch).values,
        slow=dense,
        reach=20,
        error=lambda fast, slow: float(np.max(np.abs(fast - slow) / (np.abs(slow) + 1e-12))),
        tolerance=1e-5,
    )
