"""`python -m timing.growth_profile MODEL [--large]`: ten small images against one large."""

import argparse
import cProfile
import os
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

import vispsy
from timing import scaling, scaling_large
from timing.measure import timed
from vispsy._shared.tables import text_table

_SECONDS, _FEWEST_ROUNDS, _ROWS = 20, 3, 8
_ALL, _KERNEL = "All", "Of all, in the system (mostly page faults)"


def main(name: str, sides: tuple[int, int]) -> None:
    model = vispsy.models.make(name)
    short, long = (scaling.photograph_work(model, each) for each in sides)
    short(), long()
    rounds = max(_FEWEST_ROUNDS, int(_SECONDS / timed(long)[1]))
    small, large = Counter[str](), Counter[str]()
    for _ in range(rounds):
        small.update(_seconds_by_function(short, 10))
        large.update(_seconds_by_function(long, 1))
    excess = [key for key, _ in (large - small).most_common() if key not in (_ALL, _KERNEL)]
    print(
        text_table(
            [
                {
                    "Function": key,
                    f"Ten of {sides[0]}² px": f"{small[key] / rounds * 1e3:.0f} ms",
                    f"One of {sides[1]}² px": f"{large[key] / rounds * 1e3:.0f} ms",
                }
                for key in [_ALL, _KERNEL, *excess[:_ROWS]]
            ]
        )
    )


def _seconds_by_function(call: Callable[[], Any], times: int) -> Counter[str]:
    before = os.times().system
    with cProfile.Profile() as profile:
        for _ in range(times):
            call()
    seconds: Any = Counter({_KERNEL: os.times().system - before})
    profile.create_stats()
    for (file, _, function), (_, _, own, _, _) in profile.stats.items():
        seconds.update({f"{Path(file).stem}: {function}".removeprefix("~: "): own, _ALL: own})
    return seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=vispsy.models.names())
    parser.add_argument("--large", action="store_true", help="from one megapixel to ten")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        main(arguments.model, (scaling_large if arguments.large else scaling).SIDES)
