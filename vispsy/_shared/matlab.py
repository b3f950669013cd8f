"""The variables of a MATLAB .mat file. A message starts with "it", for the caller to name."""

import struct
import warnings
import zlib
from pathlib import Path
from typing import Any

from vispsy._shared.messages import InputError

_COMPRESSED = 15
_CHUNK = 2**14


def is_matlab(path: Path, start: bytes) -> bool:
    """`start` is the file's first 128 bytes. Version 4 has no mark of its own."""
    is_marked = start.startswith(b"MATLAB") and start[126:] in (b"IM", b"MI")
    return is_marked or (path.suffix.lower() == ".mat" and b"\0\0\0" in start[:20])


def load_variables(path: Path, most_bytes: int) -> tuple[dict[str, Any], bool]:
    """Structs as dictionaries, and whether there are also objects that only MATLAB can open."""
    from scipy.io import loadmat

    try:
        _check_unpacked_size(path, most_bytes)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Objects have no names, so they seem to be repeats.
            found = loadmat(file, simplify_cells=True, mat_dtype=True)
    except InputError:
        raise
    except NotImplementedError:
        raise InputError("it is in MATLAB's 7.3 format. Save it with save(..., '-v7').") from None
    except Exception:  # scipy has no one error for a damaged file.
        raise InputError("it is a damaged MATLAB file, or is cut short. Save it again.") from None
    variables = {
        name: value
        for name, value in found.items()
        if not name.startswith("__") and type(value).__name__ != "MatlabOpaque"
    }
    return variables, "__function_workspace__" in found


def _check_unpacked_size(path: Path, most_bytes: int) -> None:
    """Counted a piece at a time, so that nothing large is ever held."""
    with path.open("rb") as file:
        start, size = file.read(128), path.stat().st_size
        order = {b"\0\1IM": "<", b"\1\0MI": ">"}.get(start[124:])
        while order and size <= most_bytes and len(tag := file.read(8)) == 8:
            kind, length = struct.unpack(f"{order}II", tag)
            end = file.tell() + length
            if kind == _COMPRESSED:
                unpacker, size = zlib.decompressobj(), size - length
                while size <= most_bytes and (piece := file.read(min(_CHUNK, end - file.tell()))):
                    size += len(unpacker.decompress(piece))
            file.seek(end)
    if size > most_bytes:
        raise InputError(
            f"it unpacks to over {most_bytes / 1e6:.0f} MB, the limit. Save only the variables "
            "that are needed."
        )
