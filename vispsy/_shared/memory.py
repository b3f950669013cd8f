"""Refusing a job that would not fit in memory, before it starts."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import psutil

from vispsy._shared.messages import InputError

# Asking the system costs more than a small job does.
_ALWAYS_FITS = 2**26
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


_share: ContextVar[float] = ContextVar("share", default=math.inf)


class OverShare(BaseException):
    """A job needs more than its share of the memory, and must run alone.

    It is no Exception, so that it passes the handlers that blame a model for its errors.
    """


@contextmanager
def within_share(share: float) -> Iterator[None]:
    """Workers that each asked the system would all count the same free bytes."""
    token = _share.set(share)
    try:
        yield
    finally:
        _share.reset(token)


def check_memory(shape: tuple[int, ...], bytes_per_pixel: float) -> None:
    """`bytes_per_pixel` is the job's peak memory for each pixel of an image of `shape`."""
    rows, columns = shape
    needed = rows * columns * bytes_per_pixel
    if needed > max(_ALWAYS_FITS, _share.get()):
        raise OverShare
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
