"""Two targets look as light when the mean responses in them are equal."""

from collections.abc import Sequence

from vispsy._shared.arrays import Array, Mask
from vispsy.models.judgements.judgement import JUDGEMENTS
from vispsy.models.judgements.nulling import Nulling


@JUDGEMENTS.register("brightness")
class Brightness(Nulling):
    targets = 2
    compares = True

    def mismatch(self, response: Array, masks: Sequence[Mask]) -> float:
        first, second = masks
        return response[second].mean() - response[first].mean()
