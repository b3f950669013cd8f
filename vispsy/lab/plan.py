"""The order of trials. It depends on the protocol, the observer's name and the seed alone."""

import re
import zlib
from dataclasses import dataclass

import numpy as np

from vispsy.lab.protocol import Protocol


@dataclass(frozen=True, slots=True)
class Planned:
    """`trial` and `condition` count from 1. Block 0 is practice."""

    trial: int
    block: int
    condition: int
    swap: bool
    seed: int


def plan_trials(protocol: Protocol, observer: str, seed: int) -> list[Planned]:
    """Each pass through a block shuffles its conditions, which interleaves the staircases."""
    random = stream(seed, f"order for {observer}")
    conditions, number = protocol.conditions(), observer_number(observer)
    blocks = [list(range(len(conditions)))]
    if protocol.blocked:
        levels = list(protocol.factors[protocol.blocked])
        blocks = [
            [i for i in blocks[0] if conditions[i].labels[protocol.blocked] == levels[level]]
            for level in balanced_order(len(levels), number)
        ]

    practice = np.resize(random.permutation(len(conditions)), protocol.practice)
    order = [(0, index, bool(random.integers(2))) for index in practice]
    for block, members in enumerate(blocks, start=1):
        # With odd repeats, the side that gets one more alternates over conditions and observers.
        swaps = {
            i: random.permutation(np.arange(protocol.repeats) + i + number) % 2 for i in members
        }
        for repeat in range(protocol.repeats):
            order += [(block, i, bool(swaps[i][repeat])) for i in random.permutation(members)]

    two_sided = protocol.kind.shows_reference
    return [
        Planned(
            trial=trial,
            block=block,
            condition=int(index) + 1,
            swap=swap and (two_sided or bool(conditions[index].comparison)),
            seed=int(random.integers(2**31)),
        )
        for trial, (block, index, swap) in enumerate(order, start=1)
    ]


def stream(seed: int, purpose: str) -> np.random.Generator:
    """Random numbers of their own for each use of a trial's seed."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


def observer_number(observer: str) -> int:
    """The last number in the name, as in 007 or S12. A name without one is hashed."""
    numbers = re.findall(r"[0-9]{1,9}", observer)
    return int(numbers[-1]) if numbers else zlib.crc32(observer.encode())


def balanced_order(count: int, row: int) -> list[int]:
    """A row of Williams's Latin square: over its rows, each level follows each other as often.

    There are `count` rows if that is even, and twice as many if it is odd.
    """
    first = [(i + 1) // 2 if i % 2 else -(i // 2) for i in range(count)]
    order = [(each + row) % count for each in first]
    return order[::-1] if count % 2 and row // count % 2 else order
