"""A perceptual scale from a run's triads, by maximum likelihood difference scaling (MLDS)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import ClassVar

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.notes import Note
from vispsy.data.observations import Observations
from vispsy.lab.protocol import Protocol
from vispsy.lab.run_reader import LEVEL, TRIAL
from vispsy.models.registry import Model
from vispsy.scoring.benchmark import Measure
from vispsy.scoring.readouts import Readout
from vispsy.scoring.tasks.at_levels import AtLevels, Cell, Magnitudes, cells_of
from vispsy.scoring.tasks.setting import protocol_of
from vispsy.scoring.tasks.task import TASKS, VARIANCE, Reduced
from vispsy.statistics.scaling import TRIAD, fit_scale


@TASKS.register("triads")
class Triads(AtLevels):
    weights_in_trial: ClassVar[Sequence[int]] = TRIAD
    has_direction: ClassVar[bool] = False
    note: ClassVar[str] = (
        "Each observer's scale is fitted by difference scaling, with noise of one size throughout. "
        "Each scale, a model's too, runs from 0 at the lowest level to 1 at the highest."
    )

    def scales(self, protocol: Protocol) -> list[list[int]]:
        """The numbers of the conditions that lie on each scale. The first holds its 0 and 1."""
        return [[number] for number in range(1, len(protocol.conditions()) + 1)]

    def panels(self, observations: Observations) -> pd.DataFrame:
        """A row for each panel of each trial, in order, under the condition that it shows."""
        return observations.rows

    def measure(self, observations: Observations) -> Measure:
        notes = [Note(f"{self.note} A model sees each picture by itself.")]
        return Measure(
            "Scale", "of the range", "none", default_models=("inrf", "odog"), notes=notes
        )

    def results(self, observations: Observations) -> Reduced:
        protocol, panels = protocol_of(observations), self.panels(observations)
        conditions, levels = protocol.conditions(), protocol.variable.grid.tolist()
        columns, width = self.columns(observations), len(self.weights_in_trial)
        found, unfitted = [], np.zeros(len(panels), dtype=bool)
        for numbers in self.scales(protocol):
            cells = [(number, level) for number in numbers for level in levels]
            place = {cell: index for index, cell in enumerate(cells)}
            on_scale = panels["condition"].isin(numbers)
            for observer, own in panels[on_scale].groupby("observer"):
                scale = fit_scale(
                    np.reshape([place[cell] for cell in cells_of(own)], (-1, width)),
                    [trial.outcome for trial in own[TRIAL].iloc[::width]],
                    self.weights_in_trial,
                    count=len(cells),
                    top=len(levels) - 1,
                )
                if scale is None or not (self.has_direction or scale.values[len(levels) - 1] > 0):
                    unfitted |= (on_scale & (panels["observer"] == observer)).to_numpy()
                    continue
                found += [
                    {"observer": observer, "condition": number, **conditions[number - 1].labels}
                    | {LEVEL: level, "scale": value, "se": error, "noise": scale.noise}
                    for (number, level), value, error in zip(
                        cells, scale.values, scale.errors, strict=True
                    )
                ]
        reason = "the observer's trials are too few, or too erratic, to give a scale"
        used = observations.without(unfitted, reason)
        table = pd.DataFrame(found)[["observer", *columns, "scale", "se", "noise"]]
        results = table.assign(response=table["scale"], **{VARIANCE: table["se"] ** 2})
        return Reduced(used, results, tables={"scales": table.drop(columns="condition")})

    def scored(self, conditions: pd.DataFrame) -> pd.Series:
        """The two anchors are the same for every model."""
        levels = conditions[LEVEL]
        return levels.between(levels.min(), levels.max(), "neither")

    def readout(self, observations: Observations, conditions: pd.DataFrame) -> Readout:
        protocol = protocol_of(observations)
        low, high = protocol.variable.grid[[0, -1]].tolist()
        anchors = {
            number: ((numbers[0], low), (numbers[0], high))
            for numbers in self.scales(protocol)
            for number in numbers
        }
        return _Scaled(Magnitudes.shown_in(self.panels(observations)), anchors, self.has_direction)


@dataclass(frozen=True)
class _Scaled(Magnitudes):
    """With a direction, a model whose response falls is seen to fall. Differences have none."""

    anchors: Mapping[int, tuple[Cell, Cell]]
    has_direction: bool

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        mean = cache(partial(self.mean, model))

        def scaled(cell: Cell) -> float:
            low, high = map(mean, self.anchors[cell[0]])
            span = abs(high - low) if self.has_direction else high - low
            return (mean(cell) - low) / span if span else 0.0

        return np.array([scaled(cell) for cell in cells_of(rows)])
