"""A row of targets is set so that each step from one to the next looks the same size."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from vispsy.models.judgements.judgement import JUDGEMENTS, Adjustable, Judgement
from vispsy.models.registry import Model, brightness

_MOST_ROUNDS = 20


@JUDGEMENTS.register("equal-steps")
class EqualSteps(Judgement):
    def check(self, stimulus: Mapping[str, Any], parameter: str, targets: Sequence[str]) -> None:
        ends = stimulus.get(parameter)
        if not (isinstance(ends, list) and len(ends) == 2 and len(targets) > 2):
            raise ValueError(
                'judgement "equal-steps" needs three or more targets, and the two ends as '
                f"stimulus.{parameter}"
            )

    def dials(self, targets: Sequence[str]) -> int:
        return len(targets) - 2

    def parameter(self, values: Sequence[float], given: Any) -> Any:
        return [given[0], *map(float, values), given[1]]

    def setting(self, model: Model, scene: Adjustable) -> list[float]:
        """The inner targets' luminances that space the responses evenly between the outer two."""
        targets, grid = scene.targets, scene.grid
        inner = np.linspace(grid[0], grid[-1], len(targets))[1:-1]
        for round_ in range(_MOST_ROUNDS):
            frame = scene.draw(inner.tolist())
            luminance, response = (
                np.array([image[frame.targets[name]].mean() for name in targets])
                for image in (frame.luminance, brightness(model, frame))
            )
            wanted = np.linspace(response[0], response[-1], len(targets))[1:-1]
            order = np.argsort(response)
            change = (
                np.interp(wanted, response[order], luminance[order]).clip(grid[0], grid[-1]) - inner
            )
            # Later rounds are damped, or a target beside crispening's cusp would hop across it.
            inner = inner + change / (1 + round_ // 5)
            if np.abs(change).max() < (grid[1] - grid[0]) / 4:
                break
        return inner.tolist()
