"""What the models with log-Gabor channels share: their sensors, and a pool over their bands.

Such a model has two stages. Its `front_end` is linear in luminance and holds no fitted parameter,
so a readout can keep its result from one contrast to the next, and all through a fit.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from vispsy._shared.arrays import Array
from vispsy._shared.parameters import Checked
from vispsy.models.ranges import Range
from vispsy.numerics.log_gabor import ANGLES, ORIENTATIONS
from vispsy.stimulus import Stimulus


class Band(NamedTuple):
    """The sensors of one frequency: a grid round the image's centre, `spacing` degrees apart."""

    frequency: float
    rows: int
    columns: int
    spacing: float

    def offsets(self) -> tuple[Array, Array]:
        """Degrees below and to the right of the centre. They broadcast."""
        down, right = (self.spacing * (np.arange(n) - n // 2) for n in (self.rows, self.columns))
        return down[:, None], right


@dataclass(frozen=True)
class Grid:
    """Responses have a row for each orientation, and in it each band's sensors in turn."""

    bands: tuple[Band, ...]

    @cached_property
    def sizes(self) -> NDArray[np.int_]:
        return np.array([band.rows * band.columns for band in self.bands])

    @cached_property
    def starts(self) -> NDArray[np.int_]:
        return np.cumsum(self.sizes) - self.sizes

    def eccentricities(self) -> Array:
        """Each sensor's distance from the centre, in cycles of its own frequency."""
        return np.concatenate(
            [band.frequency * np.hypot(*band.offsets()).ravel() for band in self.bands]
        )

    def sums(self, values: Array) -> Array:
        """Over the sensors of each channel."""
        return np.add.reduceat(values, self.starts, axis=-1)

    def spread(self, per_band: Array) -> Array:
        """Each band's value, at each of its sensors."""
        return np.repeat(per_band.astype(np.float32), self.sizes, axis=-1)

    def picture(self, response: Array, stimulus: Stimulus) -> Array:
        """At each pixel, the root of the summed squares of the nearest sensors' responses."""
        total = np.zeros(stimulus.luminance.shape)
        squares = np.split(np.square(response).sum(axis=0), self.starts[1:])
        for band, values in zip(self.bands, squares, strict=True):
            padded = np.pad(values.reshape(band.rows, band.columns), 1)
            steps = ((np.arange(n) - n // 2) / stimulus.ppd / band.spacing for n in total.shape)
            nearest = (
                np.clip(np.rint(each).astype(int) + n // 2, 0, n - 1)
                for each, n in zip(steps, padded.shape, strict=True)
            )
            total += padded[np.ix_(*nearest)]
        return np.sqrt(total)


@dataclass(frozen=True, eq=False)
class Channels:
    """The complex responses to the luminance less its `background`, both in cd/m²."""

    values: NDArray[np.complex64]
    background: float
    grid: Grid

    @classmethod
    def of(cls, bands: Sequence[Band], planes: Sequence[Array], background: float) -> "Channels":
        values = np.hstack([plane.reshape(ORIENTATIONS, -1) for plane in planes])
        return cls(np.ascontiguousarray(values, np.complex64), background, Grid(tuple(bands)))

    def log_contrast(self) -> Array:
        """The logarithm of each amplitude over the background. Powers are quickest through it."""
        amplitude = np.abs(self.values)
        amplitude *= np.float32(1 / self.background)
        # The floor keeps the powers clear of denormal numbers, which are slow.
        amplitude += np.float32(1e-9)
        return np.log(amplitude, out=amplitude)


class FrontEnd(Protocol):
    """It is hashable, and linear in luminance wherever its `background` is."""

    def __hash__(self) -> int: ...

    def background(self, stimulus: Stimulus) -> float: ...

    def __call__(self, stimulus: Stimulus) -> Channels: ...


@dataclass(frozen=True, kw_only=True)
class ChannelModel(Checked):
    """Responses are in units of their noise, so a distance of 1 is a d′ of 1."""

    kind: ClassVar[str] = "contrast"
    criterion: ClassVar[float] = 1.0
    holds: ClassVar[Range]

    @property
    def front_end(self) -> FrontEnd:
        raise NotImplementedError

    def normalize(self, channels: Channels) -> Array:
        raise NotImplementedError

    def predict(self, stimulus: Stimulus) -> Array:
        return self.normalize(self.front_end(stimulus))

    def compare(self, first: Array, second: Array) -> float:
        """The d′ of the best linear decoder."""
        return float(np.linalg.norm(first - second))

    def response_map(self, stimulus: Stimulus) -> Array:
        channels = self.front_end(stimulus)
        return channels.grid.picture(self.normalize(channels), stimulus)


@dataclass(frozen=True, kw_only=True)
class JudgesContrast(ChannelModel):
    """A model in which a pattern's apparent contrast is not just its distance from a blank."""

    def apparent_contrast(self, without: Channels) -> Callable[[Channels], float]:
        """Of whatever is added to the image that gave `without`."""
        raise NotImplementedError


def orientation_weights(sigma: float) -> Array:
    """A Gaussian in the difference of orientation, in radians. Each row sums to 1."""
    turn = (ANGLES[:, None] - ANGLES + np.pi / 2) % np.pi - np.pi / 2
    weights = np.exp(-0.5 * (turn / sigma) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)


def frequency_weights(frequencies: Array, sigma: float) -> Array:
    """A Gaussian in octaves that sums to 1 over all differences. Beyond the bank there is 0."""
    octaves = np.log2(frequencies)
    weights = np.exp(-0.5 * ((octaves[:, None] - octaves) / sigma) ** 2)
    return weights / (2 * weights[0].sum() - 1)
