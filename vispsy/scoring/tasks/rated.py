"""The ratings that an observer gave in a run."""

import pandas as pd

from vispsy._shared.notes import Note
from vispsy.data.observations import Observations
from vispsy.lab.run_reader import TRIAL
from vispsy.scoring.benchmark import Measure
from vispsy.scoring.readouts import Readout
from vispsy.scoring.tasks.at_levels import AtLevels, Magnitudes
from vispsy.scoring.tasks.setting import protocol_of
from vispsy.scoring.tasks.task import TASKS, Reduced

_NOTE = Note(
    "An observer's result is their mean rating, which takes the points to be evenly spaced. A "
    "model's is its response in the target, or in the second target less the first."
)


@TASKS.register("rated")
class Rated(AtLevels):
    def measure(self, observations: Observations) -> Measure:
        unit = f"1 to {len(protocol_of(observations).ratings or ())}"
        return Measure("Rating", unit, "line", default_models=("inrf", "odog"), notes=[_NOTE])

    def results(self, observations: Observations) -> Reduced:
        rows = observations.rows
        return Reduced(observations, rows.assign(response=[each.outcome for each in rows[TRIAL]]))

    def readout(self, observations: Observations, conditions: pd.DataFrame) -> Readout:
        return Magnitudes(Magnitudes.shown_in(observations.rows))
