"""The tone curves and the luminance weights of an ICC profile."""

import struct
from dataclasses import dataclass

import numpy as np

from vispsy._shared.messages import InputError
from vispsy.stimulus import Array

REC_709 = (0.2126, 0.7152, 0.0722)
# Profiles store sRGB only to this precision, and the exact values are then used.
_LIKE_SRGB, _LIKE_REC_709 = 2e-4, 2e-3
# A profile's primaries are adapted to D50. This row of Bradford's matrix gives their Y under D65.
_Y_UNDER_D65 = (-0.0282895, 1.0099416, 0.0210077)
_PARAMETERS = (1, 3, 4, 5, 7)


@dataclass(frozen=True)
class Tone:
    """`curves` gives each channel's share of its own maximum, at every level."""

    curves: list[Array]
    weights: tuple[float, ...] = REC_709


def srgb_to_linear(encoded: Array) -> Array:
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def profile_tone(icc: bytes, levels: Array, channels: int) -> Tone | None:
    """None for a profile of sRGB. `levels` run from 0 to 1."""
    try:
        tags = _tags(icc)
        names = [b"kTRC"] * 3 if icc[16:20] == b"GRAY" else [b"rTRC", b"gTRC", b"bTRC"]
        curves = [_curve(tags[name], levels) for name in names]
        if icc[16:24] == b"GRAYLab ":  # The curve then gives lightness.
            curves = [_from_lightness(100 * curves[0])] * 3
        weights = REC_709 if icc[16:20] == b"GRAY" else _weights(tags)
        if not np.isfinite([*np.ravel(curves), *weights]).all():
            raise ValueError
    except (KeyError, IndexError, ValueError, ZeroDivisionError, struct.error):
        raise InputError(
            "its colour profile is damaged, or has no tone curves. Give the gamma that its levels "
            "have, or convert it to sRGB."
        ) from None
    is_srgb = np.abs(np.array(curves) - srgb_to_linear(levels)).max() < _LIKE_SRGB
    if is_srgb and (channels == 1 or weights == REC_709):
        return None
    return Tone(curves if channels == 3 else [np.dot(weights, curves)], weights)


def _tags(icc: bytes) -> dict[bytes, bytes]:
    (count,) = struct.unpack_from(">I", icc, 128)
    entries = struct.iter_unpack(">4sII", icc[132 : 132 + 12 * count])
    wanted = (b"TRC", b"XYZ")
    return {tag: icc[at : at + size] for tag, at, size in entries if tag[1:] in wanted}


def _curve(tag: bytes, x: Array) -> Array:
    if tag.startswith(b"curv"):
        (count,) = struct.unpack_from(">I", tag, 8)
        table = np.frombuffer(tag, ">u2", count, 12)
        if count > 1:
            return np.interp(x, np.linspace(0, 1, count), table / 65535)
        return x ** (table[0] / 256 if count else 1)
    if not tag.startswith(b"para"):
        raise ValueError
    (kind,) = struct.unpack_from(">H", tag, 8)
    given = (np.frombuffer(tag, ">i4", _PARAMETERS[kind], 12) / 65536).tolist()
    g, a, b, c, d, e, f = given + [1, 1, 0, 0, 0, 0, 0][len(given) :]
    with np.errstate(all="ignore"):
        power = (a * x + b).clip(0) ** g
    return (power + c if kind < 3 else np.where(x >= d, power + e, c * x + f)).clip(0, 1)


def _from_lightness(lightness: Array) -> Array:
    return np.where(lightness > 8, ((lightness + 16) / 116) ** 3, lightness * 27 / 24389)


def _weights(tags: dict[bytes, bytes]) -> tuple[float, ...]:
    primaries = [struct.unpack_from(">3i", tags[name], 8) for name in (b"rXYZ", b"gXYZ", b"bXYZ")]
    luminances = np.dot(primaries, _Y_UNDER_D65).tolist()
    weights = tuple(each / sum(luminances) for each in luminances)
    return REC_709 if np.allclose(weights, REC_709, rtol=0, atol=_LIKE_REC_709) else weights
