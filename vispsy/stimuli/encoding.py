"""Luminance to the levels of a PNG."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from vispsy._shared.arrays import Array
from vispsy.stimulus import Stimulus

Levels = NDArray[np.uint16]


class Screen(Protocol):
    """What an export needs of a calibrated display."""

    @property
    def bits(self) -> int: ...
    def check(self, stimulus: Stimulus) -> None: ...
    def levels(self, luminance: Array) -> Levels: ...
    def shown(self, levels: Levels) -> Array: ...


@dataclass(frozen=True)
class Encoding:
    """Levels follow the measured curve of `screen`, or else a power law from 0 to white."""

    bits: int = 8
    gamma: float = 1.0
    screen: Screen | None = None

    @property
    def full_scale(self) -> int:
        return int(2**self.bits - 1)

    @property
    def curve(self) -> str:
        if self.screen:
            return "display"
        return "linear" if self.gamma == 1 else f"gamma {self.gamma:g}"

    @property
    def account(self) -> str:
        if self.screen:
            return (
                "PNG levels have been through the display's measured curve. "
                "Show them with no further gamma correction."
            )
        power = "" if self.gamma == 1 else f"^{self.gamma:g}"
        return (
            f"PNG levels are not calibrated: luminance = white × (level / {self.full_scale})"
            f"{power}. Use --display to export for a measured display."
        )

    def write(self, stimulus: Stimulus, path: Path) -> float:
        """Write the PNG, and return the largest error that its levels make, in cd/m²."""
        if self.screen:
            self.screen.check(stimulus)
            drive = self.screen.levels(stimulus.luminance)
            shown = self.screen.shown(drive)
            levels = np.rint(drive * (self.full_scale / (2**self.screen.bits - 1)))
        else:
            relative = stimulus.luminance / stimulus.white
            levels = np.rint(relative ** (1 / self.gamma) * self.full_scale)
            shown = stimulus.white * (levels / self.full_scale) ** self.gamma
        pixels = levels.astype(np.uint8 if self.bits == 8 else np.uint16)
        write_png(pixels, path, gamma=None if self.screen else self.gamma)
        return float(np.abs(shown - stimulus.luminance).max())


def write_png(
    pixels: NDArray[np.uint8 | np.uint16], path: Path, gamma: float | None = None
) -> None:
    from PIL import Image, PngImagePlugin

    chunks = PngImagePlugin.PngInfo()
    if gamma:
        chunks.add(b"gAMA", round(100_000 / gamma).to_bytes(4, "big"))
    Image.fromarray(pixels).save(path, pnginfo=chunks)
