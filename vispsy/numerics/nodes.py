"""A Gaussian blur along one axis, as two narrower ones with a few nodes between them.

After the first, a few nodes for each width hold all that is left. So the blur is Aᵀ A for a banded
matrix A with a row for each node, and its cost per pixel grows with neither the image nor the blur.
"""

from dataclasses import dataclass

import numpy as np

from vispsy._shared.arrays import Array


@dataclass(frozen=True, eq=False)
class Nodes:
    """A Gaussian of `width` px and height `gain` at each of `places`, cut off at `reach` px.

    Pixel i is at i + ½. There are mirrors at 0 and at `mirror`, unless that is None.
    """

    places: Array
    width: float
    reach: float
    gain: float
    mirror: int | None

    def weights(self, x: Array, sharpening: float = 0.0) -> tuple[slice, Array]:
        """The nodes within reach of the ascending points `x`, and their rows of A there.

        `sharpening` is a variance, in px², that the caller will add by interpolating.
        """
        near = slice(*np.searchsorted(self.places, [x[0] - self.reach, x[-1] + self.reach]))
        images = x[None]
        if self.mirror:
            turns = int(self.reach / (2 * self.mirror)) + 1
            shifts = 2 * self.mirror * np.arange(-turns, turns + 1)[:, None]
            images = np.concatenate([shifts + x, shifts - x])
        offsets = np.abs(self.places[near, None, None] - images)
        width = np.sqrt(self.width**2 - sharpening)
        heights = np.exp(-0.5 * (offsets / width) ** 2) * (offsets <= self.reach)
        return near, self.gain * self.width / width * heights.sum(axis=1)


def widths_to(error: float) -> float:
    """How many widths from its middle a Gaussian has fallen to `error` of its peak."""
    return float(np.sqrt(-2 * np.log(error)))


def nodes_for(length: int, sigma: float, error: float, *, mirror: bool = True) -> Nodes:
    """For a blur of `sigma` px whose aliasing and cut tails are both about `error`.

    Without a `mirror`, the image is 0 beyond its ends.
    """
    # Between mirrors, a kernel three lengths wide is already flat.
    width = (min(sigma, 3 * length) if mirror else sigma) / 2**0.5
    reach = widths_to(error) * width
    margin = 0 if mirror else reach
    span = length + 2 * margin
    count = int(np.ceil(span / width * np.sqrt(np.log(2 / error)) / np.pi))
    places = (np.arange(count) + 0.5) * span / count - margin
    gain = float(np.sqrt(span / count / (2 * np.pi)) / width)
    return Nodes(places, width, reach, gain, length if mirror else None)
