"""Working on a large array at the cost per pixel of a small one."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from vispsy.stimulus import Array

PIECE = 2**15
"""So many values, and a few temporaries of their size, stay in the cache."""
_CACHE_LINE = 64


class ImageRows(Protocol):
    """An image, or something that computes an image's rows when they are asked for."""

    def __getitem__(self, rows: slice, /) -> Array: ...


def by_rows(function: Callable[..., Array], *images: ImageRows, out: Array) -> Array:
    """`out[:] = function(*images)`, a few rows at a time.

    The function must treat each row alone. `out` may be one of the images.
    """
    for rows in few_rows(out):
        out[rows] = function(*(each[rows] for each in images))
    return out


def few_rows(image: Array) -> list[slice]:
    """The image's rows, in pieces."""
    step = max(1, PIECE * len(image) // image.size)
    return [slice(start, start + step) for start in range(0, len(image), step)]


def staggered(shape: tuple[int, ...], dtype: Any = np.float32) -> Array:
    """Zeros whose rows are an odd number of cache lines apart, for a transform in place.

    Where rows are a power of two apart, a column's values all compete for one place in the cache.
    """
    rows, columns = shape
    per_line = _CACHE_LINE // np.dtype(dtype).itemsize
    return np.zeros((rows, (-(-columns // per_line) | 1) * per_line), dtype)[:, :columns]
