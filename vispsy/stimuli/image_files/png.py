"""PNG, with its own gamma, profile and orientation."""

import struct
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import Image

from vispsy._shared.errors import InputError
from vispsy.stimuli.image_files.samples import ORIENTATION, Samples, upright
from vispsy.stimulus import check_size

_MOST_PROFILE_BYTES = 2**24
_TEXTS = (b"tEXt", b"zTXt", b"iTXt")
_WITH_ORIENTATION = (b"Raw profile type exif", b"XML:com.adobe.xmp")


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
