"""Decoding image files to their stored samples, with nothing lost on the way."""

import logging
import re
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

from vispsy._shared.matlab import is_matlab, load_variables
from vispsy._shared.messages import InputError
from vispsy.stimulus import MAX_SIDE, check_size

ORIENTATION = 274
"""The tag's number, in TIFF and in Exif."""
# The decoders log their own complaints, beside the exceptions that are reported here.
for _decoder in ("imagecodecs", "tifffile"):
    logging.getLogger(_decoder).addHandler(logging.NullHandler())
_MOST_PROFILE_BYTES = 2**24
_TEXTS = (b"tEXt", b"zTXt", b"iTXt")
_WITH_ORIENTATION = (b"Raw profile type exif", b"XML:com.adobe.xmp")
_GAP = rb"(?:\s|#[^\r\n]*[\r\n])+"
_HEADER = re.compile(rb"P([2356])" + (_GAP + rb"(\d+)") * 3 + rb"\s")
_MOST_HEADER_BYTES = 2**16
_MOST_BYTES = 8 * MAX_SIDE**2 + 2**20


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


def upright(values: NDArray[Any], orientation: int) -> NDArray[Any]:
    if 4 < orientation <= 8:
        values = values.swapaxes(0, 1)
    flips = {2: (1,), 3: (0, 1), 4: (0,), 6: (1,), 7: (0, 1), 8: (0,)}
    return np.flip(values, flips.get(orientation, ()))


def decode(path: Path) -> Samples:
    """The format is told from the file's first bytes, whatever its name says."""
    with path.open("rb") as file:
        start = file.read(128)
    decoders = {
        (b"\x89PNG",): decode_png,
        (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): decode_tiff,
        (b"\x93NUMPY",): decode_npy,
        (b"\xff\xd8\xff", b"BM"): _jpeg_or_bmp,
        (b"P2", b"P3", b"P5", b"P6"): decode_netpbm,
    }
    decoder = next((each for marks, each in decoders.items() if start.startswith(marks)), None)
    if not (decoder := decode_matlab if is_matlab(path, start) else decoder):
        raise InputError(
            "it is not a PNG, TIFF, JPEG, BMP, PGM, PPM, .npy or .mat file. Save it as one."
        )
    try:
        return decoder(path)
    except InputError:
        raise
    except Exception as error:  # Each decoder has its own family of exceptions.
        raise InputError(f"it is damaged or cut short ({error}). Save it again.") from None


def _jpeg_or_bmp(path: Path) -> Samples:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Image.DecompressionBombWarning)
        with Image.open(path) as image:
            check_size(image.height, image.width)
            icc = image.info.get("icc_profile")
            upright = ImageOps.exif_transpose(image)
            values = np.asarray(upright.convert("L" if image.mode in ("1", "L") else "RGB"))
    return Samples(np.atleast_3d(values), 255, icc=icc)


def decode_png(path: Path) -> Samples:
    chunks = _chunks(path)
    if b"acTL" in chunks:
        raise InputError("it is an animation. Save the one frame that you want.")
    gamma, icc = None, None
    if b"iCCP" in chunks:
        packed = chunks[b"iCCP"].partition(b"\0")[2][1:]
        icc = zlib.decompressobj().decompress(packed, _MOST_PROFILE_BYTES)
    elif b"gAMA" in chunks and b"sRGB" not in chunks:
        gamma = 1e5 / struct.unpack(">I", chunks[b"gAMA"])[0]
    # Pillow would cut 16-bit colour to 8 bits.
    values = np.atleast_3d(imagecodecs.png_decode(path.read_bytes()))
    if b"eXIf" in chunks:
        with Image.open(path) as image:
            values = upright(values, int(image.getexif().get(ORIENTATION, 1)))
    return Samples(values, int(np.iinfo(values.dtype).max), gamma, icc)


def _chunks(path: Path) -> dict[bytes, bytes]:
    """All but the pixels. A text that may hold the orientation counts as Exif."""
    chunks: dict[bytes, bytes] = {}
    with path.open("rb") as file:
        file.seek(8)
        while b"IEND" not in chunks and len(start := file.read(8)) == 8:
            length, kind = struct.unpack(">I4s", start)
            end = file.tell() + length + 4
            body = b"" if kind == b"IDAT" else file.read(min(length, _MOST_PROFILE_BYTES))
            chunks[b"eXIf" if kind in _TEXTS and body.startswith(_WITH_ORIENTATION) else kind] = (
                body
            )
            if kind == b"IHDR":
                columns, rows = struct.unpack(">II", body[:8])
                check_size(rows, columns)
            file.seek(end)
    return chunks


def decode_tiff(path: Path) -> Samples:
    with tifffile.TiffFile(path) as file:
        page = file.pages.first
        check_size(page.imagelength, page.imagewidth)
        if page.samplesperpixel > 4:
            raise InputError(f"it has {page.samplesperpixel} channels. Save it as grey or RGB.")
        frames = sum(not getattr(each, "is_reduced", False) for each in file.pages)
        frames *= page.imagedepth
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
        orientation = int(page.tags.valueof(ORIENTATION, 1))
        icc = page.tags.valueof("InterColorProfile")
    if values.dtype.kind not in "buf":
        raise InputError(f"it holds {values.dtype}. Save unsigned integers, or floats in cd/m².")
    if colour == "MINISWHITE" and full_scale:
        values = full_scale - values
    return Samples(upright(np.atleast_3d(values), orientation), full_scale, icc=icc)


def decode_netpbm(path: Path) -> Samples:
    """PGM and PPM. Pillow would rescale their levels, and cut 16-bit colour."""
    with path.open("rb") as file:
        if not (header := _HEADER.match(file.read(_MOST_HEADER_BYTES))):
            raise ValueError("no PGM or PPM header")
        kind, columns, rows, full_scale = map(int, header.groups())
        check_size(rows, columns)
        file.seek(header.end())
        body = file.read()
    shape = (rows, columns, 3 if kind in (3, 6) else 1)
    if kind < 5:
        values = np.array(re.sub(rb"#[^\r\n]*", b"", body).split(), np.uint32)
    else:
        sample = np.dtype(">u2" if full_scale > 255 else "u1")
        size = int(np.prod(shape)) * sample.itemsize
        # Programs on Windows end the header with two bytes.
        skip = header[0].endswith(b"\r") and body.startswith(b"\n") and len(body) > size
        values = np.frombuffer(body[skip : skip + size], sample)
    if values.max() > full_scale or not full_scale:
        raise InputError(f"it has levels above its own white, {full_scale}. Save it again.")
    return Samples(values.reshape(shape), full_scale)


def decode_npy(path: Path) -> Samples:
    values = np.load(path, mmap_mode="r")
    if values.ndim == 1:
        values = values[None]
    if values.ndim not in (2, 3) or values.size == 0 or values.dtype.kind not in "biuf":
        raise InputError(
            f"it holds {values.dtype} of shape {values.shape}. Save a 1-D or 2-D array of numbers."
        )
    check_size(*values.shape[:2])
    return Samples(np.atleast_3d(values), None)


def decode_matlab(path: Path) -> Samples:
    """Its one matrix: floats are cd/m², and uint8 and uint16 are levels, as imread gives them."""
    matrices = _matrices(load_variables(path, _MOST_BYTES)[0])
    # A logical matrix beside an image is a mask.
    matrices = {k: v for k, v in matrices.items() if v.dtype != bool} or matrices
    if len(matrices) != 1:
        held = f"the matrices {', '.join(matrices)}" if matrices else "no matrix"
        raise InputError(f"it holds {held}. Save the image alone: save(FILE, 'NAME').")
    (values,) = matrices.values()
    check_size(*values.shape[:2])
    if values.dtype.kind not in "buf":
        raise InputError(f"it holds {values.dtype}. Save uint8, uint16, or doubles in cd/m².")
    kind = values.dtype.kind
    full_scale = None if kind == "f" else 1 if kind == "b" else int(np.iinfo(values.dtype).max)
    return Samples(np.atleast_3d(values), full_scale)


def _matrices(variables: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in variables.items():
        if isinstance(value, dict):
            found |= {f"{name}.{inner}": each for inner, each in _matrices(value).items()}
        elif isinstance(value, np.ndarray) and value.ndim in (2, 3) and value.size:
            found |= {name: value} if value.dtype.kind in "biufc" else {}
    return found
