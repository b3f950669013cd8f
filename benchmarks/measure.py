"""Timing a call, and its peak memory."""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any

_SECONDS_OF_REPEATS, _MOST_REPEATS = 1.5, 25


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    result = call()
    return result, time.perf_counter() - start


def warm_seconds(call: Callable[[], Any]) -> float:
    """The best of several calls: whatever else the machine does can only add time."""
    times = [timed(call)[1] for _ in range(2)]
    while sum(times) < _SECONDS_OF_REPEATS and len(times) < _MOST_REPEATS:
        times.append(timed(call)[1])
    return min(times)


def peak_bytes(call: Callable[[], Any]) -> int:
    """The most that the call has allocated at once, in Python, numpy and numba."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
