"""The order of trials. It depends on the protocol, the observer, the session and the seed alone."""

import re
import zlib
from dataclasses import dataclass

import numpy as np

from vispsy.lab.protocol.protocol import Protocol


@dataclass(frozen=True, slots=True)
class Planned:
    """`condition` counts from 1, and block 0 is practice. `values` are any fixed in advance."""

    block: int
    condition: int
    swap: bool
    seed: int
    values: tuple[float, ...] = ()


def plan_trials(protocol: Protocol, observer: str, seed: int, session: int = 1) -> list[Planned]:
    """Each pass through a block shuffles its cells, which interleaves the staircases.

    A cell is a condition with one of the procedure's items, such as a level or a triad.
    """
    sitter = f"{observer}/{session}" if session > 1 else observer
    random = stream(seed, f"order for {sitter}")
    conditions, number = protocol.conditions(), observer_number(observer) + session - 1
    cells = [
        (index, values)
        for index, condition in enumerate(conditions)
        for values in protocol.rules.items(protocol, condition)
    ]
    by_level: dict[object, list[int]] = {}
    for cell, (index, _) in enumerate(cells):
        by_level.setdefault(conditions[index].labels.get(protocol.blocked or ""), []).append(cell)
    blocks = [list(by_level.values())[level] for level in balanced_order(len(by_level), number)]

    practice = np.resize(random.permutation(len(cells)), protocol.practice)
    order = [(0, cell, bool(random.integers(2))) for cell in practice]
    for block, members in enumerate(blocks, start=1):
        # With odd repeats, the side that gets one more alternates over cells and observers.
        swaps = {
            i: random.permutation(np.arange(protocol.repeats) + i + number) % 2 for i in members
        }
        for repeat in range(protocol.repeats):
            order += [(block, i, bool(swaps[i][repeat])) for i in random.permutation(members)]

    two_sided = protocol.rules.shows_reference or protocol.rules.panels > 1
    return [
        Planned(
            block=block,
            condition=cells[cell][0] + 1,
            swap=swap and (two_sided or bool(conditions[cells[cell][0]].comparison)),
            seed=int(random.integers(2**31)),
            values=cells[cell][1],
        )
        for block, cell, swap in order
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
