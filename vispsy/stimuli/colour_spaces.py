"""From a display's RGB levels to CIE XYZ and back, through ICC profiles and Little CMS.

The colorimetry is relative: a space's white becomes D65 at Y = 1, as for an eye adapted to it.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vispsy._shared.messages import InputError
from vispsy.stimulus import D65, Array

_Points = tuple[tuple[float, float], ...]
_REC_709: _Points = ((0.64, 0.33), (0.30, 0.60), (0.15, 0.06))
# The x and y of red, green, blue and white, and each gun's gamma. None is the sRGB curve.
_DISPLAYS: dict[str, tuple[_Points, tuple[float, float, float] | None]] = {
    "srgb": ((*_REC_709, D65), None),
    "display-p3": (((0.68, 0.32), (0.265, 0.69), (0.15, 0.06), D65), None),
    "adobe-rgb": (((0.64, 0.33), (0.21, 0.71), (0.15, 0.06), D65), (563 / 256,) * 3),
    # The CRT that the code of Malo's group assumes.
    "malo-crt": (
        ((0.62, 0.35), (0.29, 0.64), (0.20, 0.07), (0.32014, 0.32572)),
        (2.2, 2.2, 2.1),
    ),
}
NAMES = tuple(_DISPLAYS)
_RELATIVE_COLORIMETRIC = 1


def _rgb_to_xyz() -> Array:
    x, y = np.transpose([*_REC_709, D65])
    xyz = np.array([x, y, 1 - x - y]) / y
    return xyz[:, :3] * np.linalg.solve(xyz[:, :3], xyz[:, 3])


LINEAR_RGB_TO_XYZ = _rgb_to_xyz()
"""For the primaries of sRGB. Its white is exactly `D65`."""


@dataclass(frozen=True)
class ColourSpace:
    """An RGB space. Levels run from 0 to 1, as (rows, columns, 3)."""

    name: str
    icc: bytes

    def to_xyz(self, levels: Array) -> Array:
        return self._convert(levels, self.icc, with_gamma(1).icc) @ LINEAR_RGB_TO_XYZ.T

    def from_xyz(self, xyz: Array) -> Array:
        """A colour outside the gamut gets the nearest levels."""
        linear = xyz @ np.linalg.inv(LINEAR_RGB_TO_XYZ).T
        return self._convert(linear, with_gamma(1).icc, self.icc).clip(0, 1)

    def _convert(self, values: Array, source: bytes, target: bytes) -> Array:
        import imagecodecs

        try:
            return imagecodecs.cms_transform(
                np.ascontiguousarray(values, np.float32),
                source,
                target,
                colorspace="rgb",
                outcolorspace="rgb",
                intent=_RELATIVE_COLORIMETRIC,
            ).astype(float)
        except (imagecodecs.CmsError, ValueError):
            raise InputError(
                f"{self.name} is damaged, or is not of an RGB space. Give another colour space."
            ) from None


def find_space(name: str) -> ColourSpace:
    """One of `NAMES`, or the file of a display's ICC profile."""
    if name.lower() in _DISPLAYS:
        return ColourSpace(name.lower(), _profile(*_DISPLAYS[name.lower()]))
    try:
        return ColourSpace(f"the profile {name}", Path(name).read_bytes())
    except OSError:
        raise InputError(
            f"the colour space {name!r} is not an ICC profile's file, nor one of "
            f"{', '.join(NAMES)}. Give one of those."
        ) from None


def with_gamma(gamma: float) -> ColourSpace:
    """The primaries of sRGB, with a power law for its curve."""
    return ColourSpace(
        f"the primaries of sRGB at gamma {gamma:.3g}", _profile((*_REC_709, D65), (gamma,) * 3)
    )


def srgb_levels(linear: Array) -> Array:
    return np.where(
        linear <= 0.0031308, 12.92 * linear, 1.055 * np.abs(linear) ** (1 / 2.4) - 0.055
    )


def _profile(points: _Points, gammas: tuple[float, ...] | None) -> bytes:
    import imagecodecs

    levels = np.linspace(0, 1, 4096)
    curve: dict[str, Any]
    if gammas is None and points[:3] == _REC_709:
        return _undated(imagecodecs.cms_profile("srgb"))
    if gammas is None:
        curve = {"transferfunction": np.interp(levels, srgb_levels(levels), levels).astype("f4")}
    elif len(set(gammas)) > 1:
        curve = {"transferfunction": (levels ** np.array(gammas)[:, None]).astype("f4")}
    else:
        curve = {"gamma": float(gammas[0])}
    *primaries, white = [(x, y, 1.0) for x, y in points]
    flat = [value for primary in primaries for value in primary]
    return _undated(imagecodecs.cms_profile("rgb", whitepoint=white, primaries=flat, **curve))


def _undated(icc: bytes) -> bytes:
    """So that a file which embeds the profile is the same each time it is written."""
    return icc[:24] + np.array([2000, 1, 1, 0, 0, 0], ">u2").tobytes() + icc[36:]
