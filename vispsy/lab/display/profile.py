"""The display profile: the one place where luminance becomes drive levels."""

import math
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import PositiveInt, model_validator

from vispsy._shared.files import read_document
from vispsy._shared.messages import InputError
from vispsy._shared.parameters import NonNegative, Positive
from vispsy._shared.recipes import Strict
from vispsy.stimulus import Array, Stimulus

PROFILE = "display.json"
Levels = NDArray[np.uint16]
# Errors are taken as a share of the luminance plus this share of white, because near black a
# photometer's error stops shrinking with the luminance.
FLOOR = 0.01
_ROUNDING = 1e-9
_PPD_TOLERANCE = 0.005


class Geometry(Strict):
    """The screen, and where the observer sits. Pixels are taken to be square."""

    width_px: PositiveInt
    height_px: PositiveInt
    width_cm: Positive
    distance_cm: Positive
    refresh_hz: Positive
    bits: Literal[8, 10]

    @property
    def ppd(self) -> float:
        """Pixels in the degree at the centre of the screen."""
        return 2 * self.distance_cm * math.tan(math.radians(0.5)) * self.width_px / self.width_cm


class GammaFit(Strict):
    """black + (white − black) × drive^gamma. It describes a display, and never drives one."""

    black: float
    white: float
    gamma: float

    def __call__(self, drive: Array) -> Array:
        return self.black + (self.white - self.black) * drive**self.gamma


class Display(Geometry):
    """`display.json`. `luminance` is the measured curve: cd/m² at each drive level."""

    format_version: Literal[1] = 1
    date: str
    source: str
    notes: tuple[str, ...] = ()
    gamma_fit: GammaFit
    luminance: tuple[NonNegative, ...]

    @model_validator(mode="after")
    def _check_curve(self) -> "Display":
        if len(self.luminance) != 2**self.bits:
            raise ValueError(
                f"luminance has {len(self.luminance)} values, and {self.bits} bits need "
                f"{2**self.bits}"
            )
        if (np.diff(self.luminance) < 0).any() or self.black == self.white:
            raise ValueError("luminance must rise with the drive level")
        return self

    @property
    def black(self) -> float:
        return self.luminance[0]

    @property
    def white(self) -> float:
        return self.luminance[-1]

    def check(self, stimulus: Stimulus) -> None:
        """Refuse a stimulus that this display cannot show as it is."""
        if stimulus.is_colour:
            raise InputError(
                "the stimulus is in colour, and the profile is for grey. Draw it grey."
            )
        if not math.isclose(stimulus.ppd, self.ppd, rel_tol=_PPD_TOLERANCE):
            raise InputError(
                f"the stimulus is drawn at {stimulus.ppd:.4g} px/deg, and the display has "
                f"{self.ppd:.4g}. Leave ppd to the display, or change the viewing distance."
            )
        rows, columns = stimulus.luminance.shape
        if columns > self.width_px or rows > self.height_px:
            raise InputError(
                f"the stimulus is {columns / self.ppd:.3g}°×{rows / self.ppd:.3g}° "
                f"({columns}×{rows} px), and the screen is {self.width_px}×{self.height_px} px. "
                "Make it smaller, or sit closer."
            )
        self.check_range(stimulus.luminance)

    def check_range(self, luminance: Array) -> None:
        low, high, slack = luminance.min(), luminance.max(), _ROUNDING * self.white
        if not (low >= self.black - slack and high <= self.white + slack):
            needed = f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}"
            raise InputError(
                f"{needed} cd/m² is needed, and the display gives {self.black:.4g} to "
                f"{self.white:.4g}. Change the luminances, or use another display."
            )

    def levels(self, luminance: Array, *, dither: np.random.Generator | None = None) -> Levels:
        """The drive level of each pixel: the nearest in luminance. Nothing is clipped.

        With `dither`, each pixel takes one of the two levels around it, at the odds that make its
        expected luminance exact (the noisy-bit method of Allard & Faubert 2008).
        """
        self.check_range(luminance)
        steps, levels = np.unique(self.luminance, return_index=True)
        position = np.interp(luminance, steps, np.arange(len(steps)))
        below = position.astype(np.intp)
        threshold = 0.5 if dither is None else dither.random(position.shape)
        return levels.astype(np.uint16)[below + (position - below > threshold)]

    def shown(self, levels: Levels) -> Array:
        """The luminance that the screen gives for these levels."""
        return np.array(self.luminance)[levels]

    def error(self, drive: Array, measured: Array) -> Array:
        """How far readings lie from the curve, as a share of it. `drive` runs from 0 to 1."""
        expected = np.interp(drive, np.linspace(0, 1, len(self.luminance)), self.luminance)
        return (measured - expected) / (expected + FLOOR * self.white)


def load_display(path: Path) -> Display:
    """Read a profile. `path` is the file, or the folder that holds it."""
    file = path / PROFILE if path.is_dir() else path
    return read_document(file, Display, f"Give the {PROFILE} that `vispsy calibrate` wrote.")


def assumed_display(size: tuple[int, int], ppd: float, white: float, refresh_hz: float) -> Display:
    """What a pilot run takes an unmeasured screen to be: 8 bits and a gamma of 2.2."""
    fit = GammaFit(black=0, white=white, gamma=2.2)
    return Display(
        width_px=size[0],
        height_px=size[1],
        width_cm=size[0] / ppd,
        distance_cm=0.5 / math.tan(math.radians(0.5)),
        refresh_hz=refresh_hz,
        bits=8,
        date="",
        source="assumed",
        gamma_fit=fit,
        luminance=tuple(fit(np.linspace(0, 1, 256))),
    )
