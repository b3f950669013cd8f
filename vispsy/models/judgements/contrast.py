"""Two patterns look as strong when the responses in them have one standard deviation."""

from vispsy._shared.arrays import Array, Mask
from vispsy.models.judgements.judgement import JUDGEMENTS
from vispsy.models.judgements.magnitude import Magnitude


@JUDGEMENTS.register("contrast")
class Contrast(Magnitude):
    def magnitude(self, response: Array, target: Mask) -> float:
        return response[target].std()
