"""The value that an observer set in a run. A model is given the same dial, in the same scenes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.notes import Note
from vispsy.data.observations import Observations, groups_of
from vispsy.data.table_mapping import TableMapping
from vispsy.data.views import Row
from vispsy.lab.methods.method import method_of
from vispsy.lab.protocol import Protocol
from vispsy.lab.run_reader import SCENE
from vispsy.lab.scene import Scene
from vispsy.models.judgements.difference import threshold_in
from vispsy.models.registry import Model
from vispsy.scoring.benchmark import Axes, Measure
from vispsy.scoring.readouts import Readout
from vispsy.scoring.tasks.task import TASKS, Reduced, Task, subtracted
from vispsy.stimulus import Stimulus

_MOST_SAMPLES, _MOST_PANELS = 25, 24
_DEFAULT_MODELS = {"brightness": ("inrf", "odog"), "contrast": ("dn", "contrast-energy")}
_NOTE = Note(
    "A model's prediction is the answer that it would give, without noise and within the "
    f"protocol's range, in the scenes that were shown (at most {_MOST_SAMPLES} noise samples a "
    "condition)."
)
Samples = Sequence[tuple[Sequence[Scene], int]]
"""What one answer of a model rests on, with the number of trials that it stands for.

That is one scene, or several whose noise differs between the intervals.
"""
Item = TypeVar("Item")


@TASKS.register("setting")
class Setting(Task):
    def check(self, mapping: TableMapping) -> None:
        raise ValueError(f"the task {self.task} is for run folders. Name those under runs")

    def columns(self, observations: Observations) -> list[str]:
        return [key for key in observations.keys if key != protocol_of(observations).difference]

    def measure(self, observations: Observations) -> Measure:
        protocol = protocol_of(observations)
        name, kind = protocol.variable.label, protocol.judge.model_kind
        if protocol.difference:
            name += ", {} less {}".format(*protocol.factors[protocol.difference])
        unit, is_signed = protocol.variable.unit, bool(protocol.difference)
        # The model sets the same dial as the observer, so there is nothing to fit.
        return Measure(name, unit, "none", (kind,), _DEFAULT_MODELS[kind], [_NOTE], is_signed)

    def reduce(self, observations: Observations) -> Reduced:
        reduced, protocol = self.results(observations), protocol_of(observations)
        if not protocol.difference:
            return reduced
        first = {each: numbers[0] for numbers in _terms(protocol).values() for each in numbers}
        used, results = (
            rows.assign(condition=rows["condition"].map(first))
            for rows in (reduced.used.rows, reduced.results)
        )
        paired = replace(reduced, used=replace(reduced.used, rows=used), results=results)
        sides = list(protocol.factors[protocol.difference])
        return subtracted(paired, self.columns(observations), protocol.difference, sides)

    def results(self, observations: Observations) -> Reduced:
        """Before any difference is taken."""
        return Reduced(observations, observations.rows)

    def batch(self, keys: Sequence[str]) -> str:
        return "condition"

    def axes(self, conditions: pd.DataFrame) -> Axes:
        *panels, x = list(conditions.columns.drop("condition")) or [None]
        if x is None or groups_of(conditions, panels).ngroups > _MOST_PANELS:
            return Axes()
        levels = conditions[x]
        is_positive = levels.dtype.kind in "if" and levels.min() >= 0 and levels.max() > 0
        return Axes(x, panels, bool(is_positive and levels.max() >= 10 * levels[levels > 0].min()))

    def readout(self, observations: Observations, conditions: pd.DataFrame) -> Readout:
        scenes = observations.rows.query("step == 1").groupby("condition")[SCENE].agg(list)
        terms = _terms(protocol_of(observations))
        return _Answers(
            {
                first: [noise_samples(scenes[number]) for number in terms[first]]
                for first in conditions["condition"].unique()
            }
        )


def protocol_of(observations: Observations) -> Protocol:
    return observations.rows[SCENE].iloc[0].protocol


@dataclass(frozen=True)
class _Answers:
    """For each `condition` of the benchmark: its samples, then any that are subtracted."""

    terms: Mapping[int, Sequence[Samples]]

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        answers = {}
        for condition in rows["condition"].unique():
            first, *less = (_mean_answer(model, each) for each in self.terms[condition])
            is_reached = np.isfinite([first, *less]).all()
            answers[condition] = first - sum(less) if is_reached else np.full(len(first), np.inf)
        steps = rows["step"] if "step" in rows else [1] * len(rows)
        pairs = zip(rows["condition"], steps, strict=True)
        return np.array([answers[condition][step - 1] for condition, step in pairs])

    def example(self, row: Row) -> Stimulus:
        scene = self.terms[row["condition"]][0][0][0][0]
        places = (len(scene.grid) * dial // (scene.dials + 1) for dial in range(1, scene.dials + 1))
        return scene.draw([scene.grid[place] for place in places])


def _terms(protocol: Protocol) -> dict[int, list[int]]:
    """The conditions that make each row, under the first's number: one, or two to subtract."""
    rows: dict[str, list[int]] = {}
    for number, condition in enumerate(protocol.conditions(), start=1):
        others = {k: v for k, v in condition.labels.items() if k != protocol.difference}
        rows.setdefault(repr(others), []).append(number)
    return {numbers[0]: numbers for numbers in rows.values()}


def spread(items: Sequence[Item]) -> Sequence[Item]:
    """New noise makes every trial distinct, so only so many are taken, evenly spread."""
    count = min(len(items), _MOST_SAMPLES)
    return [items[i * len(items) // count] for i in range(count)]


def noise_samples(scenes: Sequence[Scene]) -> Samples:
    """From the scenes of one condition's trials."""
    protocol, is_random = scenes[0].protocol, scenes[0].is_random
    is_fresh = is_random and protocol.noise == "fresh" and protocol.judge.needs_reference
    alike: dict[tuple[float, str | bool], list[Scene]] = {}
    for scene in spread(scenes) if is_random else scenes:
        look = is_fresh or (scene.lowest().checksum if is_random else scene.swap)
        alike.setdefault((scene.ppd, look), []).append(scene)
    return [(each if is_fresh else each[:1], len(each)) for each in alike.values()]


def _mean_answer(model: Model, samples: Samples) -> Array:
    groups, counts = zip(*samples, strict=True)
    protocol = groups[0][0].protocol
    if not protocol.judge.needs_reference:
        return np.average([protocol.judge.setting(model, g[0]) for g in groups], 0, counts)
    d_prime = method_of(protocol).d_prime(protocol)
    thresholds = [[threshold_in(model, group, d_prime)] for group in groups]
    if np.max(thresholds) >= protocol.variable.grid[-1]:
        return np.full(1, np.inf)  # The end of the range is a bound, and no threshold.
    return np.average(thresholds, 0, counts)
