"""A front end's channels at any contrast of a test, from those at two contrasts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vispsy.models.channels import Channels, FrontEnd
from vispsy.stimulus import Stimulus

# Of the test's own size. A few clipped pixels of noise stay under it.
_BENT = 0.005
_SHARES_OF_HIGHEST = (1, 1 / 2, 1 / 4, 1 / 8)


@dataclass(frozen=True, eq=False)
class Ramp:
    """It holds for contrasts up to `reach`. The slopes are per unit of contrast."""

    start: Channels
    slope: NDArray[np.complex64]
    background_slope: float
    reach: float

    def __call__(self, contrast: float) -> Channels:
        if not contrast:
            return self.start
        # As real numbers, the product is twice as quick.
        values = (self.slope.view(np.float32) * np.float32(contrast)).view(np.complex64)
        values += self.start.values
        background = self.start.background + contrast * self.background_slope
        return Channels(values, background, self.start.grid)


def ramp_of(front_end: FrontEnd, draw: Callable[[float], Stimulus], highest: float) -> Ramp | None:
    """None unless luminance is linear in contrast, up to an eighth of `highest` at least."""
    blank = draw(0.0)
    for reach in (share * highest for share in _SHARES_OF_HIGHEST):
        # An irrational share, so that no periodic or symmetric dependence passes for a line.
        if _is_between(front_end, blank, draw(reach * 0.5**0.5), full := draw(reach), 0.5**0.5):
            start, end = front_end(blank), front_end(full)
            slope = (end.values - start.values) / np.float32(reach)
            return Ramp(start, slope, (end.background - start.background) / reach, reach)
    return None


def _is_between(
    front_end: FrontEnd, first: Stimulus, middle: Stimulus, last: Stimulus, share: float
) -> bool:
    if len({(each.luminance.shape, each.ppd) for each in (first, middle, last)}) > 1:
        return False
    change = last.luminance - first.luminance
    miss = middle.luminance - first.luminance - share * change
    start, between, end = map(front_end.background, (first, middle, last))
    allowed = _BENT * np.sqrt(np.mean(change**2))
    return bool(
        max(np.sqrt(np.mean(miss**2)), abs(between - start - share * (end - start))) <= allowed
    )
