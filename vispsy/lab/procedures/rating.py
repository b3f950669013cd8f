"""The observer rates one picture, on a scale of a few numbered points."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from vispsy.lab.conditions import Condition
from vispsy.lab.keys import Keys, spoken
from vispsy.lab.panel import Panel
from vispsy.lab.plan import Planned, stream
from vispsy.lab.procedures.procedure import PROCEDURES, check_levels
from vispsy.lab.procedures.scaling import Scaling
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.lab.simulated import SimulatedObserver

_SIMULATED_NOISE = 0.5  # In points of the scale.


@PROCEDURES.register("rating")
class Rating(Scaling):
    """The outcome is the rating, counted from 1."""

    task: ClassVar[dict[str, Any]] = {"task": "rated"}
    options = ("ratings",)
    panels = 1
    most_targets = 2

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        if protocol.ratings is None:
            raise ValueError('ratings: give a word for each point, such as ["dark", "", "light"]')
        if protocol.variable.parameter:
            check_levels(protocol, 1, 200)

    @classmethod
    def items(cls, protocol: Protocol, condition: Condition) -> list[tuple[float, ...]]:
        return [(level,) for level in protocol.variable.grid.tolist()]

    @classmethod
    def keys(cls, protocol: Protocol) -> Keys:
        return {str(point): [str(point)] for point in range(1, len(protocol.ratings or ()) + 1)}

    def how(self) -> str:
        return f"Answer with one of these keys:\n{self._legend()}"

    def caption(self, planned: Planned) -> str:
        return self._legend()

    def outcome(self, scene: Scene, answer: int) -> int:
        return answer + 1

    def model_outcome(self, model: SimulatedObserver, scene: Scene, values: Sequence[float]) -> int:
        """A model spreads the run's magnitudes over the whole scale."""
        points, (low, high) = len(self.protocol.ratings or ()), model.magnitude_range()
        share = (model.magnitude(Panel(scene, 0, values[0])) - low) / ((high - low) or 1)
        rating = stream(scene.seed, "observer").normal(1 + share * (points - 1), _SIMULATED_NOISE)
        return int(np.clip(round(rating), 1, points))

    def _legend(self) -> str:
        keys = self.protocol.key_map
        return "     ".join(
            f"{spoken(keys[str(point)])}: {word}".removesuffix(": ").replace(" ", "\N{NBSP}")
            for point, word in enumerate(self.protocol.ratings or (), start=1)
        )
