"""PGM and PPM, as bytes or as text. Pillow would rescale their levels, and cut 16-bit colour."""

import re
from pathlib import Path

import numpy as np

from vispsy._shared.errors import InputError
from vispsy.stimuli.image_files.samples import Samples
from vispsy.stimulus import check_size

_GAP = rb"(?:\s|#[^\r\n]*[\r\n])+"
_HEADER = re.compile(rb"P([2356])" + (_GAP + rb"(\d+)") * 3 + rb"\s")
_MOST_HEADER_BYTES = 2**16


def decode_netpbm(path: Path) -> Samples:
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
