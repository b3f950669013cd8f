"""Judgements of a quantity that each target has by itself, and that can be matched or scaled."""

from collections.abc import Sequence

from vispsy._shared.arrays import Array, Mask
from vispsy.models.judgements.nulling import Nulling


class Magnitude(Nulling):
    targets = 2
    compares = True

    def magnitude(self, response: Array, target: Mask) -> float:
        raise NotImplementedError

    def mismatch(self, response: Array, masks: Sequence[Mask]) -> float:
        first, second = masks
        return self.magnitude(response, second) - self.magnitude(response, first)
