"""The resolutions and field sizes at which each model holds, and the warning outside them.

A model states its own as the class attribute `holds`. docs/ranges.md says how each was chosen.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from typing import Any

from vispsy._shared.convergence import RangeWarning
from vispsy._shared.registry import Factory
from vispsy.stimulus import Stimulus

# A size is rounded to whole pixels, so one that was asked for at a limit may fall just past it.
_SLACK = 1.03
# A model that builds on another is checked against its own range alone.
_INSIDE_A_MODEL = ContextVar("inside a model", default=False)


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


_FIELDS = Range(ppd=(6, math.inf), field=(2, math.inf))
_LIFTED_FIELDS = Range(ppd=(10, math.inf), field=(2, math.inf))
_PUBLISHED = {
    "lhe2d": _FIELDS,
    "wc2d": _FIELDS,
    "lhe3d": _LIFTED_FIELDS,
    "wc3d": _LIFTED_FIELDS,
    # Their kernels were fitted in pixels, on a display of 64 px/deg.
    "inrf-iq": Range(ppd=(16, math.inf), field=(1, math.inf)),
    "inrf-iq-2023": Range(ppd=(32, math.inf), field=(1, math.inf)),
}
# Sensitivity peaks near 4 c/deg, and its filters reach about a degree.
_BY_KIND = {"contrast": Range(ppd=(8, math.inf), field=(1, math.inf))}


def guard_range(name: str, factory: Factory) -> Factory:
    """Give a model's class its `holds`, and make its `predict` check each stimulus."""
    kind: Any = factory
    if "holds" not in vars(kind) and name in _PUBLISHED:
        kind.holds = _PUBLISHED[name]
    elif not hasattr(kind, "holds"):
        kind.holds = _BY_KIND.get(getattr(kind, "kind", ""), Range())
    for method in ("predict", *vars(kind).keys() & {"_target_means"}):
        setattr(kind, method, _guarded(name, getattr(kind, method)))
    return factory


def _guarded(name: str, unguarded: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(unguarded)
    def guarded(self: Any, stimulus: Stimulus, *more: Any, **options: Any) -> Any:
        for fault in () if _INSIDE_A_MODEL.get() else self.holds.faults(stimulus):
            warnings.warn(f"{name} does not hold {fault}.", RangeWarning, stacklevel=2)
        outside = _INSIDE_A_MODEL.set(True)
        try:
            return unguarded(self, stimulus, *more, **options)
        finally:
            _INSIDE_A_MODEL.reset(outside)

    return guarded
