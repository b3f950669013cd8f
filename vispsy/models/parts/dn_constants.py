"""The cascade's constants for each band and each channel.

All but e* are from scripts by the authors' group (alviur/information_wc).
e* is estimated here.
"""

from typing import NamedTuple

import numpy as np

from vispsy.numerics.pyramid import Layout
from vispsy.stimulus import Array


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
WC_KAPPA_FACTOR = Profile(1e-4, 1e-4, 0.07, 0.1, 0.1)


class Channel(NamedTuple):
    """What differs between the opponent channels.

    Attributes:
        adaptation, scale: β and s of the first layer.
        contrast, masking: the semisaturations of layers 2 and 3, over the achromatic channel's.
        energy: the mean of |y|^γ over vispsy.data.photographs, in the high-pass residual and then
            in each scale.
        low_pass: the same in the low-pass residual, with 3 to 6 scales.
    """

    adaptation: float
    scale: float
    contrast: float
    masking: float
    energy: tuple[float, ...]
    low_pass: tuple[float, ...]


ACHROMATIC = Channel(
    5, 260, 1, 1, (0.0882, 0.129, 0.542, 1.58, 2.52, 2.82, 4.14), (4.27, 5.34, 8.87, 17.1)
)
RED_GREEN = Channel(
    2,
    23,
    230 / 30,
    0.15,
    (0.0139, 0.021, 0.0889, 0.26, 0.519, 0.822, 1.16),
    (0.868, 1.35, 1.92, 2.76),
)
YELLOW_BLUE = Channel(
    2,
    35,
    350 / 30,
    0.15,
    (0.00675, 0.0116, 0.0629, 0.217, 0.467, 0.759, 1.08),
    (0.774, 1.25, 1.83, 2.72),
)


def natural_energy(layout: Layout, channel: Channel = ACHROMATIC) -> Array:
    """e*: the mean energy of natural images in each band."""
    energies = [*channel.energy[: layout.scales + 1], channel.low_pass[layout.scales - 3]]
    return _per_band(energies, layout)


def pivot(layout: Layout) -> Array:
    """A coefficient of one moderate amplitude in each band. The pyramid gains 4 in each octave."""
    return 0.1 * 4.0 ** np.array([max(band.octave, 0) for band in layout.bands])


def tilt(layout: Layout, slope: float) -> Array:
    """A factor for each band: 1 at 4 c/deg, and 2**slope for each octave below."""
    return 2.0 ** (slope * np.array([band.octave - 2 for band in layout.bands]))


def _per_band(per_octave: list[float], layout: Layout) -> Array:
    return np.array([per_octave[band.octave + 1] for band in layout.bands], dtype=float)
