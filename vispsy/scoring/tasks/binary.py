"""What the tasks share whose trials have one of two answers."""

from dataclasses import replace
from typing import Any

from vispsy.data.observations import Observations, groups_of
from vispsy.data.table_mapping import TableMapping
from vispsy.data.table_reader import Wanted
from vispsy.scoring.tasks.task import Task
from vispsy.statistics.series import POOLED, Series, fit_series


class Binary(Task):
    def wanted(self, mapping: TableMapping) -> Wanted:
        return replace(super().wanted(mapping), binary=True)

    def check_answers(self, observations: Observations, meant: str) -> None:
        fault = f"the recipe's values must turn {observations.headers['response']} into {meant}."
        rows = observations.rows
        observations.refuse(~rows["response"].isin([0, 1]) & (rows["trials"] == 1), fault)

    def fitted(self, observations: Observations, *, pool: bool, **usual: Any) -> list[Series]:
        """A psychometric function for each observer in each condition, and with `pool` for all."""
        options = usual | self.psychometric.model_dump(exclude_none=True)
        options |= {} if self.log is None else {"log": self.log}
        *less, level = self.level_columns(observations.keys)
        label = observations.label(level).replace(level, " − ".join([level, *less]), 1)
        groups, series = self.beside_level(observations.keys), []
        for values, rows in groups_of(observations.rows, groups):
            condition = dict(zip(groups, values if groups else (), strict=True))
            observers = list(rows.groupby("observer"))
            for who, own in observers + [(POOLED, rows)] * (pool and len(observers) > 1):
                levels = (own[level] - own[less[0]]).round(12) if less else own[level]
                # A published share is rounded, so its count is the nearest whole number.
                counts = ((own["response"] * own["trials"]).round(), label, own["trials"])
                series.append(fit_series(who, condition, levels, *counts, **options))
        return series
