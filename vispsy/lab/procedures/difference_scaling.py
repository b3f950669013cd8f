"""Of three pictures in a row, the observer says which neighbours differ more (MLDS triads)."""

import itertools
from collections.abc import Sequence
from typing import Any, ClassVar

from vispsy.lab.conditions import Condition
from vispsy.lab.keys import Keys, spoken
from vispsy.lab.procedures.choice import SIDES
from vispsy.lab.procedures.procedure import PROCEDURES, check_levels
from vispsy.lab.procedures.scaling import MOST_LEVELS, Scaling
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.lab.simulated import SimulatedObserver


@PROCEDURES.register("difference-scaling")
class DifferenceScaling(Scaling):
    """The levels rise to the right, unless `swap`. An outcome of 1 is the higher pair."""

    task: ClassVar[dict[str, Any]] = {"task": "triads"}
    panels = 3

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        check_levels(protocol, 5, MOST_LEVELS)

    @classmethod
    def items(cls, protocol: Protocol, condition: Condition) -> list[tuple[float, ...]]:
        return list(itertools.combinations(protocol.variable.grid.tolist(), 3))

    @classmethod
    def keys(cls, protocol: Protocol) -> Keys:
        return SIDES

    def how(self) -> str:
        left, right = (spoken(self.protocol.key_map[side]) for side in SIDES)
        return f"Press {left} for the left pair, and {right} for the right pair."

    def model_outcome(self, model: SimulatedObserver, scene: Scene, values: Sequence[float]) -> int:
        low, middle, high = self.magnitudes(model, scene, values)
        return int(abs(high - middle) > abs(middle - low))
