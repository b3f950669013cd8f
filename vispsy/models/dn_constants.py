"""The cortical layer's constants for each band.

b, l and r are from a script by the authors' group (alviur/information_wc). e* is estimated here.
"""

from typing import NamedTuple

import numpy as np

from vispsy._shared.arrays import Array
from vispsy.numerics.pyramid import Layout


class Profile(NamedTuple):
    """With four scales "fine" repeats, and with more "coarse" does too."""

    high_pass: float
    fine: float
    middle: float
    coarse: float
    low_pass: float

    def per_band(self, layout: Layout) -> Array:
        fine = [self.fine] * (1 if layout.scales == 3 else 2)
        scales = [*fine, self.middle, *[self.coarse] * layout.scales][: layout.scales]
        return _per_band([self.high_pass, *scales, self.low_pass], layout)


GAMMA = 0.6
SEMISATURATION = Profile(0.005, 0.005, 0.05, 0.5, 0.16)
LEFT = Profile(50, 50, 0.1, 0.05, 0.01)
RIGHT = Profile(50, 50, 0.1, 0.05, 0.001)
WC_SEMISATURATION_FACTOR = Profile(30, 30, 4, 1, 1)

# The mean of |y|^γ over vispsy.data.photographs: the high-pass residual and then each scale, and
# the low-pass residual for each number of scales.
_NATURAL_ENERGY = (0.0882, 0.129, 0.542, 1.58, 2.52, 2.82, 4.14)
_NATURAL_LOW_PASS = {3: 4.27, 4: 5.34, 5: 8.87, 6: 17.1}


def natural_energy(layout: Layout) -> Array:
    """e*: the mean energy of natural images in each band."""
    energies = [*_NATURAL_ENERGY[: layout.scales + 1], _NATURAL_LOW_PASS[layout.scales]]
    return _per_band(energies, layout)


def pivot(layout: Layout) -> Array:
    """A coefficient of one moderate amplitude in each band. The pyramid gains 4 in each octave."""
    return 0.1 * 4.0 ** np.array([max(band.octave, 0) for band in layout.bands])


def tilt(layout: Layout, slope: float) -> Array:
    """A factor for each band: 1 at 4 c/deg, and 2**slope for each octave below."""
    return 2.0 ** (slope * np.array([band.octave - 2 for band in layout.bands]))


def _per_band(per_octave: list[float], layout: Layout) -> Array:
    return np.array([per_octave[band.octave + 1] for band in layout.bands], dtype=float)
