"""Two patterns look as strong when the responses in them have one standard deviation."""

from collections.abc import Sequence

from vispsy._shared.arrays import Array, Mask
from vispsy.models.judgements.judgement import JUDGEMENTS
from vispsy.models.judgements.nulling import Nulling


@JUDGEMENTS.register("contrast")
class Contrast(Nulling):
    targets = 2
    compares = True

    def mismatch(self, response: Array, masks: Sequence[Mask]) -> float:
        first, second = masks
        return response[second].std() - response[first].std()
