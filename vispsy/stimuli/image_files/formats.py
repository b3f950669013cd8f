"""Decoding image files to their stored samples, with nothing lost on the way."""

import logging
import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from vispsy._shared.errors import InputError
from vispsy._shared.matlab import is_matlab
from vispsy.stimuli.image_files.arrays import decode_matlab, decode_npy
from vispsy.stimuli.image_files.netpbm import decode_netpbm
from vispsy.stimuli.image_files.png import decode_png
from vispsy.stimuli.image_files.samples import Samples
from vispsy.stimuli.image_files.tiff import decode_tiff
from vispsy.stimulus import check_size

__all__ = ["Samples", "decode"]

# The decoders log their own complaints, beside the exceptions that are reported here.
for _decoder in ("imagecodecs", "tifffile"):
    logging.getLogger(_decoder).addHandler(logging.NullHandler())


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
