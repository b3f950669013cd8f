"""Luminance and colour to the levels of a PNG."""

import struct
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from vispsy._shared.messages import InputError
from vispsy.stimuli.colour_spaces import ColourSpace, with_gamma
from vispsy.stimulus import Array, Stimulus

Levels = NDArray[np.uint16]
# As a share of white. A profile's own rounding stays well under it.
_OUT_OF_GAMUT = 1e-3


class Screen(Protocol):
    """What an export needs of a calibrated display."""

    @property
    def bits(self) -> int: ...
    def check(self, stimulus: Stimulus) -> None: ...
    def levels(self, luminance: Array) -> Levels: ...
    def shown(self, levels: Levels) -> Array: ...


@dataclass(frozen=True)
class Encoding:
    """Levels follow the measured curve of `screen`, or else a power law from 0 to white.

    With a `space`, every PNG is RGB in that space. Without one, a colour stimulus has the primaries
    of sRGB and the power law.
    """

    bits: int = 8
    gamma: float = 1.0
    screen: Screen | None = None
    space: ColourSpace | None = None

    @property
    def full_scale(self) -> int:
        return int(2**self.bits - 1)

    @property
    def curve(self) -> str:
        if self.screen:
            return "display"
        if self.space:
            return self.space.name
        return "linear" if self.gamma == 1 else f"gamma {self.gamma:g}"

    @property
    def account(self) -> str:
        if self.screen:
            return (
                "PNG levels have been through the display's measured curve. "
                "Show them with no further gamma correction."
            )
        if self.space:
            return f"PNG levels are those of {self.space.name}, in which full scale is white."
        power = "" if self.gamma == 1 else f"^{self.gamma:g}"
        return (
            f"PNG levels are not calibrated: luminance = white × (level / {self.full_scale})"
            f"{power}. Use --display to export for a measured display."
        )

    def write(self, stimulus: Stimulus, path: Path) -> float:
        """Write the PNG, and return the largest error that its levels make, in cd/m²."""
        if stimulus.is_colour or self.space:
            return self._write_colour(stimulus, path)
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

    def _write_colour(self, stimulus: Stimulus, path: Path) -> float:
        if self.screen:
            raise InputError(
                "it is in colour, and --display describes only luminance. "
                "Give the display's ICC profile as --colour-space instead."
            )
        space, xyz = self.space or with_gamma(self.gamma), stimulus.xyz / stimulus.white
        exact = space.from_xyz(xyz)
        if np.abs(space.to_xyz(exact) - xyz).max() > _OUT_OF_GAMUT:
            raise InputError(
                f"its colours are outside the gamut of {space.name}. Lower its contrast or its "
                "luminance, or give a wider --colour-space."
            )
        levels = np.rint(exact * self.full_scale)
        _write_rgb(levels.astype(np.uint8 if self.bits == 8 else np.uint16), path, space.icc)
        error = space.to_xyz(levels / self.full_scale) - xyz
        return stimulus.white * float(np.abs(error).max())


def _write_rgb(pixels: NDArray[np.uint8 | np.uint16], path: Path, icc: bytes) -> None:
    """Pillow cannot write 16-bit colour, and imagecodecs cannot embed a profile."""
    import imagecodecs

    png, after_header = bytes(imagecodecs.png_encode(pixels)), 33
    chunk = b"iCCP" + b"profile\0\0" + zlib.compress(icc)
    framed = struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    path.write_bytes(png[:after_header] + framed + png[after_header:])


def write_png(
    pixels: NDArray[np.uint8 | np.uint16], path: Path, gamma: float | None = None
) -> None:
    from PIL import Image, PngImagePlugin

    chunks = PngImagePlugin.PngInfo()
    if gamma:
        chunks.add(b"gAMA", round(100_000 / gamma).to_bytes(4, "big"))
    Image.fromarray(pixels).save(path, pnginfo=chunks)
