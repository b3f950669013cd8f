"""What the tasks of runs share whose result is a value at each level of the variable."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy.data.observations import Observations
from vispsy.data.views import Row
from vispsy.lab.panel import Panel
from vispsy.lab.run_reader import LEVEL, SCENE
from vispsy.models.registry import Model
from vispsy.scoring.benchmark import Axes
from vispsy.scoring.tasks.setting import Setting, protocol_of, spread
from vispsy.stimulus import Stimulus

Cell = tuple[int, float]
"""A condition's number, and a level."""


class AtLevels(Setting):
    def columns(self, observations: Observations) -> list[str]:
        labels = protocol_of(observations).crossed()[0].labels
        return ["condition", *labels, *[LEVEL] * bool(protocol_of(observations).variable.parameter)]

    def axes(self, conditions: pd.DataFrame) -> Axes:
        if LEVEL in conditions and conditions[LEVEL].nunique() == 1:
            return super().axes(conditions.drop(columns=LEVEL))
        axes = super().axes(conditions)
        return replace(axes, log_x=axes.log_x and axes.x != LEVEL)


def cells_of(rows: pd.DataFrame) -> list[Cell]:
    """Without a variable, every level is 0."""
    return list(zip(rows["condition"], rows.get(LEVEL, [0.0] * len(rows)), strict=True))


@dataclass(frozen=True)
class Magnitudes:
    """A model's mean magnitude in the pictures that showed each cell."""

    panels: Mapping[Cell, Sequence[Panel]]

    @staticmethod
    def shown_in(rows: pd.DataFrame) -> dict[Cell, Sequence[Panel]]:
        """`rows` has one for each panel of each trial."""
        panels: dict[Cell, list[Panel]] = {}
        for cell, scene, step in zip(cells_of(rows), rows[SCENE], rows["step"], strict=True):
            panels.setdefault(cell, []).append(Panel(scene, step - 1, cell[1]))
        return {cell: _distinct(each) for cell, each in panels.items()}

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        return np.array([self.mean(model, cell) for cell in cells_of(rows)])

    def mean(self, model: Model, cell: Cell) -> float:
        return float(np.mean([panel.magnitude(model) for panel in self.panels[cell]]))

    def example(self, row: Row) -> Stimulus:
        return self.panels[row["condition"], row.get(LEVEL, 0.0)][0].draw()


def _distinct(panels: Sequence[Panel]) -> list[Panel]:
    if not panels[0].scene.is_random:
        return list({panel.scene.ppd: panel for panel in panels}.values())
    return list({panel.draw().checksum: panel for panel in spread(panels)}.values())
