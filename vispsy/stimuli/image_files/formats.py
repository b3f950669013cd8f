"""Decoding image files to their stored samples, with nothing lost on the way."""

import logging
import struct
import warnings
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image, ImageOps

from vispsy._shared.errors import InputError
from vispsy.stimulus import check_size

_MOST_PROFILE_BYTES = 2**24

# The decoders log their own complaints, beside the exceptions that are reported here.
for _decoder in ("imagecodecs", "tifffile"):
    logging.getLogger(_decoder).addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Samples:
    """Rows × columns × channels: grey or RGB, with alpha last where there is one.

    `full_scale` is the value of white, or None where the samples are luminance already.
    `gamma` is the exponent that the file itself declares, and `icc` is its embedded profile.
    """

    values: NDArray[Any]
    full_scale: int | None
    gamma: float | None = None
    icc: bytes | None = None


def decode(path: Path) -> Samples:
    """The format is told from the file's first bytes, whatever its name says."""
    with path.open("rb") as file:
        start = file.read(8)
    if start.startswith(b"\x89PNG"):
        decoder = _png
    elif start.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")):
        decoder = _tiff
    elif start.startswith(b"\x93NUMPY"):
        decoder = _npy
    elif start.startswith((b"\xff\xd8\xff", b"BM")):
        decoder = _jpeg_or_bmp
    else:
        raise InputError("it is not a PNG, TIFF, JPEG, BMP or .npy file. Save it as one of those.")
    try:
        return decoder(path)
    except InputError:
        raise
    except Exception as error:  # Each decoder has its own family of exceptions.
        raise InputError(f"it is damaged or cut short ({error}). Save it again.") from None


def _png(path: Path) -> Samples:
    chunks = _png_header_chunks(path)
    columns, rows = struct.unpack(">II", chunks[b"IHDR"][:8])
    check_size(rows, columns)
    if b"acTL" in chunks:
        raise InputError("it is an animation. Save the one frame that you want.")
    gamma = None
    if b"gAMA" in chunks and not {b"sRGB", b"iCCP"} & chunks.keys():
        gamma = 1e5 / struct.unpack(">I", chunks[b"gAMA"])[0]
    # Pillow would cut 16-bit colour to 8 bits.
    values = imagecodecs.png_decode(path.read_bytes())
    return Samples(np.atleast_3d(values), int(np.iinfo(values.dtype).max), gamma, _png_icc(chunks))


def _png_icc(chunks: dict[bytes, bytes]) -> bytes | None:
    if b"iCCP" not in chunks:
        return None
    packed = chunks[b"iCCP"].partition(b"\0")[2][1:]
    return zlib.decompressobj().decompress(packed, _MOST_PROFILE_BYTES)


def _png_header_chunks(path: Path) -> dict[bytes, bytes]:
    chunks: dict[bytes, bytes] = {}
    with path.open("rb") as file:
        file.seek(8)
        while True:
            length, kind = struct.unpack(">I4s", file.read(8))
            if kind == b"IDAT":
                return chunks
            chunks[kind] = file.read(length + 4)[:-4]


def _tiff(path: Path) -> Samples:
    with tifffile.TiffFile(path) as file:
        page = file.pages.first
        check_size(page.imagelength, page.imagewidth)
        frames = sum(not getattr(each, "is_reduced", False) for each in file.pages)
        if frames > 1:
            raise InputError(f"it holds {frames} images. Save the one that you want.")
        colour = tifffile.PHOTOMETRIC(page.photometric).name
        decoded_to_rgb = colour == "YCBCR" and page.compression == tifffile.COMPRESSION.JPEG
        if colour not in ("MINISBLACK", "MINISWHITE", "RGB", "PALETTE") and not decoded_to_rgb:
            raise InputError(f"its colour space is {colour}. Save it as grey or RGB.")
        values = page.asarray()
        if page.axes.startswith("S"):
            values = np.moveaxis(values, 0, -1)
        full_scale = None if values.dtype.kind == "f" else 2**page.bitspersample - 1
        if page.colormap is not None and colour == "PALETTE":
            # Some writers scale an 8-bit palette by 256, not 257, so its high byte is the level.
            values, full_scale = (page.colormap.T >> 8)[values.astype(np.intp)], 255
        orientation = int(page.tags.valueof("Orientation", 1))
        icc = page.tags.valueof("InterColorProfile")
    if values.dtype.kind not in "buf":
        raise InputError(f"it holds {values.dtype}. Save unsigned integers, or floats in cd/m².")
    if colour == "MINISWHITE" and full_scale:
        values = full_scale - values
    return Samples(_upright(np.atleast_3d(values), orientation), full_scale, icc=icc)


def _upright(values: NDArray[Any], orientation: int) -> NDArray[Any]:
    if orientation > 4:
        values = values.swapaxes(0, 1)
    flips = {2: (1,), 3: (0, 1), 4: (0,), 6: (1,), 7: (0, 1), 8: (0,)}
    return np.flip(values, flips.get(orientation, ()))


def _npy(path: Path) -> Samples:
    values = np.load(path, mmap_mode="r")
    if values.ndim == 1:
        values = values[None]
    if values.ndim not in (2, 3) or values.size == 0 or values.dtype.kind not in "biuf":
        raise InputError(
            f"it holds {values.dtype} of shape {values.shape}. Save a 1-D or 2-D array of numbers."
        )
    check_size(*values.shape[:2])
    return Samples(np.atleast_3d(values), None)


def _jpeg_or_bmp(path: Path) -> Samples:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Image.DecompressionBombWarning)
        with Image.open(path) as image:
            check_size(image.height, image.width)
            icc = image.info.get("icc_profile")
            upright = ImageOps.exif_transpose(image)
            values = np.asarray(upright.convert("L" if image.mode in ("1", "L") else "RGB"))
    return Samples(np.atleast_3d(values), 255, icc=icc)
