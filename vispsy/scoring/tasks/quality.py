"""An opinion of how far a second image departs from a first, its reference."""

from collections.abc import Sequence
from typing import ClassVar, Literal

import pandas as pd

from vispsy._shared.messages import Note
from vispsy.data.observations import Observations
from vispsy.data.tidy.recipe_keys import TableMapping
from vispsy.scoring.benchmark import Axes, Measure
from vispsy.scoring.links import Line
from vispsy.scoring.readouts.readout import Questions, Readout
from vispsy.scoring.tasks.task import TASKS, Task

METRICS = ("inrf-iq", "inrf-iq-stacked", "inrf-iq-2023", "dn", "dn-wc", "psnr", "ssim")
KINDS = ("metric", "contrast")


@TASKS.register("quality")
class Quality(Task):
    most_pictures: ClassVar[int] = 2
    sorts_conditions: ClassVar[bool] = False

    higher_is: Literal["better", "worse"] | None = None

    def check(self, mapping: TableMapping) -> None:
        if mapping.stimulus and not mapping.is_pair:
            raise ValueError("describe the reference under first, and the image under second")
        super().check(mapping)

    def measure(self, observations: Observations) -> Measure:
        direction = "worse" if self._sign(observations) > 0 else "better"
        note = Note(
            f"A higher score is taken to be {direction}, so the prediction is the distance from "
            f"the reference{'' if direction == 'worse' else ', negated'}. If that is wrong, set "
            "higher_is. The distance of psnr is −PSNR, and that of ssim is 1 − SSIM. Pearson's r "
            "is for the distances as they are, with no curve fitted."
        )
        unit = f"{observations.headers.get('response', 'score')}, higher is {direction}"
        return Measure("Opinion score", unit, Line(), KINDS, METRICS, [note])

    def batch(self, keys: Sequence[str]) -> str | None:
        return keys[0]

    def axes(self, conditions: pd.DataFrame) -> Axes:
        return super().axes(conditions) if self.level else Axes()

    def readout(
        self, ask: Questions, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        return ask.distance(self._sign(observations))

    def _sign(self, observations: Observations) -> int:
        is_dmos = "dmos" in observations.headers.get("response", "").lower()
        return 1 if self.higher_is == "worse" or (self.higher_is is None and is_dmos) else -1
