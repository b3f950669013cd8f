"""One point of a run's psychometric function: a threshold, or a point of equality."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from vispsy._shared.notes import Note, alert, counted
from vispsy.data.observations import Observations
from vispsy.lab.methods.method import method_of
from vispsy.lab.run_reader import SCENE, TRIAL
from vispsy.scoring.tasks.setting import Setting, protocol_of
from vispsy.scoring.tasks.task import TASKS, VARIANCE, Reduced
from vispsy.statistics.series import Series, fit_series

_FEWEST_TRIALS = 10
_STAIRCASE, _FUNCTION = ["file", "condition"], ["observer", "condition"]
_INTERVAL_IN_ERRORS = 3.92


@TASKS.register("tracking")
class Tracking(Setting):
    def results(self, observations: Observations) -> Reduced:
        protocol = protocol_of(observations)
        method = method_of(protocol)
        reduced = (self._estimated if method.is_adaptive else self._fitted)(observations)
        return replace(reduced, notes=[Note(method.describe(protocol)), *reduced.notes])

    def _estimated(self, observations: Observations) -> Reduced:
        """Each staircase's own last estimate."""
        sizes = observations.rows.groupby(_STAIRCASE)["response"].transform("size")
        reason = f"its staircase has under {_FEWEST_TRIALS} trials"
        used = observations.without(sizes < _FEWEST_TRIALS, reason)
        known = used.rows.assign(response=[each.estimate is not None for each in used.rows[TRIAL]])
        has_any = known.groupby(_STAIRCASE)["response"].transform("any")
        used = used.without(~has_any, "its staircase has too few reversals")
        last = used.rows.groupby(_STAIRCASE).tail(1)
        results = last.assign(
            response=[trial.estimate for trial in last[TRIAL]],
            **{VARIANCE: [trial.estimate_sd**2 for trial in last[TRIAL]]},
        )
        notes = [Note("The psychometric functions are fitted separately, as a check on it.")]
        if cut := sum(map(_is_cut_short, (rows for _, rows in used.rows.groupby(_STAIRCASE)))):
            text = f"{counted(cut, 'staircase')} ended before the last reversal. They were kept."
            notes.append(alert(text, "doubt"))
        return Reduced(used, results, list(self._series(used).values()), notes)

    def _fitted(self, observations: Observations) -> Reduced:
        series = self._series(observations)
        fits = {key: each.fit for key, each in series.items() if each.fit and each.fit.is_bounded}
        keys = observations.rows[_FUNCTION].itertuples(index=False, name=None)
        reason = "the levels shown do not bound its psychometric function"
        used = observations.without([key not in fits for key in keys], reason)
        first = used.rows.groupby(_FUNCTION).head(1)
        own = [fits[key] for key in first[_FUNCTION].itertuples(index=False, name=None)]
        results = first.assign(
            response=[fit.threshold for fit in own],
            **{VARIANCE: [((fit.high - fit.low) / _INTERVAL_IN_ERRORS) ** 2 for fit in own]},
        )
        return Reduced(used, results, list(series.values()))

    def _series(self, observations: Observations) -> Mapping[tuple[str, int], Series]:
        variable = protocol_of(observations).variable
        return {
            key: fit_series(
                key[0],
                rows[SCENE].iloc[0].condition.labels,
                rows["response"],
                [trial.outcome for trial in rows[TRIAL]],
                f"{variable.parameter} ({variable.unit})",
                **self.psychometric.model_dump(exclude_none=True),
            )
            for key, rows in observations.rows.groupby(_FUNCTION)
        }


def _is_cut_short(rows: pd.DataFrame) -> bool:
    protocol = rows[SCENE].iloc[0].protocol
    if not (method := method_of(protocol)).may_stop:
        return False
    staircase = method(protocol)
    for trial in rows[TRIAL]:
        staircase.update(trial.value, trial.outcome)
    return not staircase.is_done
