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

from vispsy.models.contract.built_in import CONTRAST_RANGE, BuiltInModel, Range
from vispsy.numerics.log_gabor import ANGLES, ORIENTATIONS
from vispsy.stimulus import Array, Stimulus

# Of the test's own size. A few clipped pixels of noise stay under it.
_BENT = 0.005
_SHARES_OF_HIGHEST = (1, 1 / 2, 1 / 4, 1 / 8)


class SensorBand(NamedTuple):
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
class SensorGrid:
    """Responses have a row for each orientation, and in it each band's sensors in turn."""

    bands: tuple[SensorBand, ...]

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
    grid: SensorGrid

    @classmethod
    def of(
        cls, bands: Sequence[SensorBand], planes: Sequence[Array], background: float
    ) -> "Channels":
        values = np.hstack([plane.reshape(ORIENTATIONS, -1) for plane in planes])
        return cls(np.ascontiguousarray(values, np.complex64), background, SensorGrid(tuple(bands)))

    def log_contrast(self) -> Array:
        """The logarithm of each amplitude over the background. Powers are quickest through it."""
        amplitude = np.abs(self.values)
        amplitude *= np.float32(1 / self.background)
        # The floor keeps the powers clear of denormal numbers, which are slow.
        amplitude += np.float32(1e-9)
        return np.log(amplitude, out=amplitude)


class LinearStage(Protocol):
    """It is hashable, and linear in luminance wherever its `background` is."""

    def __hash__(self) -> int: ...

    def background(self, stimulus: Stimulus) -> float: ...

    def __call__(self, stimulus: Stimulus) -> Channels: ...


@dataclass(frozen=True, kw_only=True)
class ChannelModel(BuiltInModel):
    """Responses are in units of their noise, so a distance of 1 is a d′ of 1."""

    kind: ClassVar[str] = "contrast"
    criterion: ClassVar[float] = 1.0
    holds: ClassVar[Range] = CONTRAST_RANGE

    @property
    def front_end(self) -> LinearStage:
        raise NotImplementedError

    def normalize(self, channels: Channels) -> Array:
        raise NotImplementedError

    def _predict(self, stimulus: Stimulus) -> Array:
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


def ramp_of(
    front_end: LinearStage, draw: Callable[[float], Stimulus], highest: float
) -> Ramp | None:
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
    front_end: LinearStage, first: Stimulus, middle: Stimulus, last: Stimulus, share: float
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
