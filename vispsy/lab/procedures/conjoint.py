"""The observer says which of two pictures has more, each at any level in any context (MLCM)."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

from vispsy.lab.conditions import Condition
from vispsy.lab.keys import Keys
from vispsy.lab.procedures.choice import SIDES, how_to_choose_a_side
from vispsy.lab.procedures.procedure import PROCEDURES, check_levels
from vispsy.lab.procedures.scaling import MOST_LEVELS, Scaling
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.lab.simulated import SimulatedObserver


@PROCEDURES.register("conjoint")
class Conjoint(Scaling):
    """The contexts are the levels of the factor `across`. A condition is a pair of them."""

    task: ClassVar[dict[str, Any]] = {"task": "pairs"}
    options = ("across",)
    panels = 2
    answer_seconds = 1.5

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        if protocol.across is None:
            raise ValueError("across: name the factor whose levels are compared with each other")
        if protocol.blocked == protocol.across:
            raise ValueError(f"blocked: the levels of {protocol.across} share trials. Remove it")
        if second_column(protocol) in protocol.crossed()[0].labels:
            raise ValueError(f"{second_column(protocol)!r} cannot name a factor. Choose another")
        check_levels(protocol, 3, MOST_LEVELS)
        for group in _groups(protocol):
            if len(group) < 2 or len({each.background for each in group}) > 1:
                raise ValueError(
                    f"across: {protocol.across} needs two or more levels, on one background, with "
                    "every other label the same"
                )

    @classmethod
    def conditions(cls, protocol: Protocol) -> list[Condition]:
        return [
            replace(
                first,
                labels=first.labels
                | {second_column(protocol): second.labels[protocol.across or ""]},
                comparison=second.stimulus,
                targets=first.targets + second.targets,
            )
            for group in _groups(protocol)
            for first, second in itertools.combinations_with_replacement(group, 2)
        ]

    @classmethod
    def items(cls, protocol: Protocol, condition: Condition) -> list[tuple[float, ...]]:
        levels, labels = protocol.variable.grid.tolist(), condition.labels
        if labels[protocol.across or ""] == labels[second_column(protocol)]:
            return list(itertools.combinations(levels, 2))
        return list(itertools.product(levels, repeat=2))

    @classmethod
    def keys(cls, protocol: Protocol) -> Keys:
        return SIDES

    def how(self) -> str:
        return how_to_choose_a_side(self.protocol)

    def model_outcome(self, model: SimulatedObserver, scene: Scene, values: Sequence[float]) -> int:
        first, second = self.magnitudes(model, scene, values)
        return int(second > first)


def second_column(protocol: Protocol) -> str:
    """The column of the comparison's context. The standard's has the factor's own name."""
    return f"comparison_{protocol.across}"


def _groups(protocol: Protocol) -> list[list[Condition]]:
    """The conditions that differ only in their context."""
    groups: dict[str, list[Condition]] = {}
    for each in protocol.crossed():
        others = {name: label for name, label in each.labels.items() if name != protocol.across}
        groups.setdefault(repr(others), []).append(each)
    return list(groups.values())
