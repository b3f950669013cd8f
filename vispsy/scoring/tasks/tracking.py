"""The value on which a run's staircase settled: a threshold, or a point of equality."""

from vispsy._shared.notes import Note
from vispsy.data.observations import Observations
from vispsy.lab.run_reader import SCENE, TRIAL
from vispsy.scoring.tasks.setting import Setting, protocol_of
from vispsy.scoring.tasks.task import TASKS, VARIANCE, Reduced
from vispsy.statistics.series import fit_series

_FEWEST_TRIALS = 10
_NOTE = Note(
    "An observer's result is the posterior mean of QUEST+. The psychometric functions are fitted "
    "separately, as a check on it."
)


@TASKS.register("tracking")
class Tracking(Setting):
    def results(self, observations: Observations) -> Reduced:
        staircase = ["file", "condition"]
        short = observations.rows.groupby(staircase)["response"].transform("size") < _FEWEST_TRIALS
        used = observations.without(short, f"its staircase has under {_FEWEST_TRIALS} trials")
        last = used.rows.groupby(staircase).tail(1)
        results = last.assign(
            response=[trial.estimate for trial in last[TRIAL]],
            **{VARIANCE: [trial.estimate_sd**2 for trial in last[TRIAL]]},
        )
        variable = protocol_of(used).variable
        series = [
            fit_series(
                observer,
                rows[SCENE].iloc[0].condition.labels,
                rows["response"],
                [trial.outcome for trial in rows[TRIAL]],
                f"{variable.parameter} ({variable.unit})",
                **self.psychometric.model_dump(exclude_none=True),
            )
            for (observer, _), rows in used.rows.groupby(["observer", "condition"])
        ]
        return Reduced(used, results, series, [_NOTE])
