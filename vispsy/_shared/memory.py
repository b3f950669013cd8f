"""Refusing a job that would not fit in memory, before it starts."""

import math
from pathlib import Path

import psutil

from vispsy._shared.errors import InputError

# Asking the system costs more than a small job does.
_ALWAYS_FITS = 2**26
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_memory(shape: tuple[int, ...], bytes_per_pixel: float) -> None:
    """`bytes_per_pixel` is the job's peak memory for each pixel of an image of `shape`."""
    rows, columns = shape
    needed = rows * columns * bytes_per_pixel
    if needed > _ALWAYS_FITS and needed > (free := available_bytes()):
        shrink = math.sqrt(free / needed)
        raise InputError(
            f"a {columns}×{rows} px image needs about {needed / 1e9:.1f} GB, and "
            f"{free / 1e9:.1f} GB is free. Make it {int(columns * shrink)}×{int(rows * shrink)} px "
            "or smaller."
        )


def available_bytes() -> int:
    free = int(psutil.virtual_memory().available)
    for path in map(Path, _CONTAINER_LIMITS):
        if path.exists() and (limit := path.read_text().strip()).isdigit():
            free = min(free, int(limit) - psutil.Process().memory_info().rss)
    return max(free, 0)
