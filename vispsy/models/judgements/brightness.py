"""Two targets look as light when the mean responses in them are equal."""

from vispsy._shared.arrays import Array, Mask
from vispsy.models.judgements.judgement import JUDGEMENTS
from vispsy.models.judgements.magnitude import Magnitude


@JUDGEMENTS.register("brightness")
class Brightness(Magnitude):
    def magnitude(self, response: Array, target: Mask) -> float:
        return response[target].mean()
