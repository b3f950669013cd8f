"""An opinion of how far a second image departs from a first, its reference."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.notes import Note
from vispsy.data.observations import Observations
from vispsy.data.table_mapping import TableMapping
from vispsy.data.views import Row, View
from vispsy.models.discrimination import distance_from
from vispsy.models.registry import Model, sees_colour
from vispsy.scoring.benchmark import Axes, Measure
from vispsy.scoring.readouts import Readout
from vispsy.scoring.tasks.task import TASKS, Task
from vispsy.stimulus import Stimulus

METRICS = ("inrf-iq", "inrf-iq-stacked", "inrf-iq-2023", "dn", "dn-wc", "psnr", "ssim")
KINDS = ("metric", "contrast")


@TASKS.register("quality")
class Quality(Task):
    takes_pair: ClassVar[bool] = True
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
            f"the reference{', negated' * (direction == 'better')}. If that is wrong, set "
            "higher_is. The distance of psnr is −PSNR, and that of ssim is 1 − SSIM. Pearson's r "
            "is for the distances as they are, with no curve fitted."
        )
        unit = f"{observations.headers.get('response', 'score')}, higher is {direction}"
        return Measure("Opinion score", unit, "line", KINDS, METRICS, [note])

    def batch(self, keys: Sequence[str]) -> str | None:
        return keys[0]

    def axes(self, conditions: pd.DataFrame) -> Axes:
        return super().axes(conditions) if self.level else Axes()

    def read_from(
        self, view: View, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        return _Distance(view, observations.first or view, self._sign(observations))

    def _sign(self, observations: Observations) -> int:
        is_dmos = "dmos" in observations.headers.get("response", "").lower()
        return 1 if self.higher_is == "worse" or (self.higher_is is None and is_dmos) else -1


@dataclass(frozen=True)
class _Distance:
    view: View
    reference: View
    sign: int

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        distances, last = [], None
        views = (self.reference, self.view)
        before, after = (_in_colour(each) if sees_colour(model) else each for each in views)
        for row in rows.to_dict("records"):
            if last != (last := self.reference.parameters(row)):
                reference = before.draw(row)
                measure = distance_from(model, reference)
            # One white for both, or a file of luminances would be scaled by its own maximum.
            white = (
                {"white": reference.white} if reference.parameters.get("white", 1) is None else {}
            )
            first, second = (" ".join(str(row[c]) for c in view.columns.values()) for view in views)
            try:
                distances.append(measure(after.draw(row, **white)))
            except InputError as error:
                raise InputError(f"{first} and {second}: {error}") from None
        return self.sign * np.array(distances)

    def example(self, row: Row) -> Stimulus:
        return _in_colour(self.view).draw(row)


def _in_colour(view: View) -> View:
    """Image files keep their colour, unless the recipe says otherwise."""
    is_open = view.generator == "image" and "colour" not in {**view.fixed, **view.columns}
    return view.with_fixed("colour", True) if is_open else view
