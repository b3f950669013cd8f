"""What every built-in model has: checked parameters, and a range outside which it warns."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from vispsy._shared.messages import RangeWarning
from vispsy._shared.parameters import Checked
from vispsy.models.contract.model import MODELS
from vispsy.stimulus import Stimulus

# A size is rounded to whole pixels, so one that was asked for at a limit may fall just past it.
_SLACK = 1.03


@dataclass(frozen=True)
class Range:
    """The lowest and highest px/deg, and degrees along an image's longer side."""

    ppd: tuple[float, float] = (0, math.inf)
    field: tuple[float, float] = (0, math.inf)

    def faults(self, stimulus: Stimulus) -> Iterator[str]:
        """The texts are the same for every image, so that repeats can be merged."""
        field = max(stimulus.luminance.shape) / stimulus.ppd
        if stimulus.ppd * _SLACK < self.ppd[0]:
            yield f"below {self.ppd[0]:g} px/deg. Draw the image at a higher ppd"
        if stimulus.ppd > self.ppd[1] * _SLACK:
            yield f"above {self.ppd[1]:g} px/deg. Draw the image at a lower ppd"
        if field * _SLACK < self.field[0]:
            yield f"in a field under {self.field[0]:g}°. Check ppd, or include the surround"
        if field > self.field[1] * _SLACK:
            yield f"in a field over {self.field[1]:g}°. Check ppd, or crop the image"


# Sensitivity peaks near 4 c/deg, and its filters reach about a degree.
CONTRAST_RANGE = Range(ppd=(8, math.inf), field=(1, math.inf))


@dataclass(frozen=True, kw_only=True)
class BuiltInModel(Checked):
    """A subclass writes its equation as `_predict`, which is also what one model asks of another.

    Attributes:
        holds: where its responses mean something. docs/ranges.md says how each was chosen.
        presets: its named sets of parameters.
    """

    holds: ClassVar[Range] = Range()
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {}

    def predict(self, stimulus: Stimulus) -> Any:
        self.warn_outside_range(stimulus)
        return self._predict(stimulus)

    def warn_outside_range(self, stimulus: Stimulus) -> None:
        for fault in self.holds.faults(stimulus):
            name = next(filter(None, map(MODELS.name_of, type(self).__mro__)))
            warnings.warn(f"{name} does not hold {fault}.", RangeWarning, stacklevel=3)

    def target_means(self, stimulus: Stimulus) -> dict[str, float] | None:
        """The mean response in each target, if there is a quicker way than by `predict`."""
        return None

    def _predict(self, stimulus: Stimulus) -> Any:
        raise NotImplementedError
