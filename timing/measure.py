"""Timing a call, and its peak memory."""

import time
import timeit
import tracemalloc
from collections.abc import Callable
from typing import Any

_SECONDS_OF_REPEATS, _MOST_REPEATS = 1.5, 25
_SECONDS_OF_A_TURN, _SECONDS_OF_ROUNDS, _FEWEST_ROUNDS, _MOST_ROUNDS = 0.1, 10, 5, 21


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


def paired_seconds(
    short: Callable[[], Any], long: Callable[[], Any], ratio: int
) -> list[tuple[float, float]]:
    """Warm seconds per call, in rounds that take turns at the two, about `ratio` calls to one.

    Each side of a round lasts about as long, so a busy spell is as likely to hit either. The best
    of several calls would favour the short one, which more often fits between such spells.
    """
    short(), long()
    once = timed(long)[1]
    repeats = max(1, int(_SECONDS_OF_A_TURN / once))
    rounds = min(max(int(_SECONDS_OF_ROUNDS / once), _FEWEST_ROUNDS), _MOST_ROUNDS)
    return [(_turn(short, ratio * repeats), _turn(long, repeats)) for _ in range(rounds)]


def _turn(call: Callable[[], Any], repeats: int) -> float:
    return timeit.timeit(call, number=repeats) / repeats
