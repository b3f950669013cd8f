"""What procedures share in which each picture has a magnitude: its brightness, say."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from vispsy._shared.arrays import Array
from vispsy.lab.conditions import Condition
from vispsy.lab.panel import Panel
from vispsy.lab.plan import stream
from vispsy.lab.procedures.asking import Asking
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.lab.simulated import SimulatedObserver
from vispsy.models.judgements.judgement import Judgement
from vispsy.models.judgements.magnitude import Magnitude

MOST_LEVELS = 30


class Scaling(Asking):
    most_targets: ClassVar[int] = 1
    answer_seconds = 2.0

    @classmethod
    def suits(cls, judge: Judgement) -> bool:
        return isinstance(judge, Magnitude)

    @classmethod
    def check_condition(cls, protocol: Protocol, condition: Condition) -> None:
        if condition.comparison:
            raise ValueError(f'procedure "{protocol.procedure}" takes no [comparison]. Remove it')
        if not 1 <= len(condition.targets) <= cls.most_targets:
            more = ", or two to compare" * (cls.most_targets > 1)
            raise ValueError(f"targets: name the one target that is judged{more}")

    def magnitudes(self, model: SimulatedObserver, scene: Scene, values: Sequence[float]) -> Array:
        """What a model sees in each panel. Its noise is in the variable's unit, at mean slope."""
        exact = [model.magnitude(Panel(scene, *each)) for each in enumerate(values)]
        ends = [model.magnitude(Panel(scene, 0, each)) for each in scene.grid[[0, -1]].tolist()]
        noise = self.protocol.variable.simulated_noise * np.ptp(ends) / np.ptp(scene.grid)
        return stream(scene.seed, "observer").normal(exact, noise)
