"""Arrays that numpy or MATLAB saved."""

from pathlib import Path
from typing import Any

import numpy as np

from vispsy._shared.errors import InputError
from vispsy._shared.matlab import load_variables
from vispsy.stimuli.image_files.samples import Samples
from vispsy.stimulus import MAX_SIDE, check_size

_MOST_BYTES = 8 * MAX_SIDE**2 + 2**20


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
