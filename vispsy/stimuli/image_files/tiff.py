"""TIFF, of levels or of floats."""

from pathlib import Path

import numpy as np
import tifffile

from vispsy._shared.errors import InputError
from vispsy.stimuli.image_files.samples import ORIENTATION, Samples, upright
from vispsy.stimulus import check_size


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
