"""Sensitivity, d′, from a run's answers of yes and no."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.notes import Note
from vispsy.data.observations import Observations
from vispsy.data.views import Row
from vispsy.lab.run_reader import LEVEL, SCENE, TRIAL
from vispsy.lab.scene import Scene
from vispsy.models.judgements.difference import chance_correct, d_prime
from vispsy.models.registry import Model
from vispsy.scoring.benchmark import Measure
from vispsy.scoring.readouts import Readout
from vispsy.scoring.tasks.at_levels import AtLevels, Cell, cells_of
from vispsy.scoring.tasks.setting import noise_samples
from vispsy.scoring.tasks.task import TASKS, VARIANCE, Reduced
from vispsy.statistics.detection import detection_table
from vispsy.stimulus import Stimulus

_NOTE = Note(
    "d′ is z(hits) − z(false alarms), with half a trial added to each count. A criterion above 0 "
    "leans to no. A model's d′ is capped at what these trials could have shown."
)


@TASKS.register("yes-no")
class YesNo(AtLevels):
    def measure(self, observations: Observations) -> Measure:
        models = ("dn", "contrast-energy")
        return Measure("Sensitivity", "d′", "none", ("contrast",), models, [_NOTE])

    def results(self, observations: Observations) -> Reduced:
        kinds = observations.rows.assign(present=[each.swap for each in observations.rows[TRIAL]])
        alone = kinds.groupby(["observer", "condition"])["present"].transform("nunique") < 2
        used = observations.without(alone, "the observer lacks trials with or without the test")
        table = _table(used.rows)
        results = table.assign(response=table["d_prime"], **{VARIANCE: table["se"] ** 2})
        shown = table.drop(columns=["condition", "ceiling"])
        return Reduced(used, results, tables={"detection": shown})

    def readout(self, observations: Observations, conditions: pd.DataFrame) -> Readout:
        rows = observations.rows
        scenes = {
            number: noise_samples(list(own)) for number, own in rows.groupby("condition")[SCENE]
        }
        ceilings = _table(rows).groupby(["condition", LEVEL])["ceiling"].mean()
        return _Sensitivity(scenes, ceilings.to_dict())


def _table(rows: pd.DataFrame) -> pd.DataFrame:
    tables = []
    for (observer, number), own in rows.groupby(["observer", "condition"]):
        answers = [(each.swap, each.response == "yes") for each in own[TRIAL]]
        table = detection_table(own[LEVEL].to_numpy(), *np.transpose(answers))
        who = {"observer": observer, "condition": number, **own[SCENE].iloc[0].condition.labels}
        tables += [who | row for row in table.to_dict("records")]
    return pd.DataFrame(tables)


@dataclass(frozen=True)
class _Sensitivity:
    """`scenes` has each condition's groups of noise samples, as `noise_samples` gives them."""

    scenes: Mapping[int, Sequence[tuple[Sequence[Scene], int]]]
    ceilings: Mapping[Cell, float]

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        def predicted(cell: Cell) -> float:
            groups, counts = zip(*self.scenes[cell[0]], strict=True)
            chance = np.average([chance_correct(model, g, cell[1]) for g in groups], weights=counts)
            return min(d_prime(float(chance)), self.ceilings[cell])

        return np.array([predicted(cell) for cell in cells_of(rows)])

    def example(self, row: Row) -> Stimulus:
        return self.scenes[row["condition"]][0][0][0].draw([row[LEVEL]])
