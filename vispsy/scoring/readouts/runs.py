"""How a model is asked about a run: as its observer was, in the scenes that were shown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError, Note
from vispsy.data.row_stimulus import PICTURES, Row
from vispsy.lab.methods.method import method_of
from vispsy.lab.procedures.procedure import LEVEL, procedure_of
from vispsy.lab.protocol.scene import Panel, Scene
from vispsy.lab.run_folder.reader import RunStimuli
from vispsy.models.contract.model import Model
from vispsy.models.judgements.appearance import Magnitude
from vispsy.models.judgements.difference import chance_correct, d_prime, threshold_in
from vispsy.scoring.readouts.readout import Noise, Questions, Readout, Shown
from vispsy.stimulus import Array, Stimulus

_MOST_SAMPLES = 25
_SETTING = Note(
    "A model's prediction is the answer that it would give, without noise and within the "
    f"protocol's range, in the scenes that were shown (at most {_MOST_SAMPLES} noise samples a "
    "condition)."
)

Item = TypeVar("Item")
Key = tuple[Any, ...]
"""A row's values in the columns that a readout tells apart."""


@dataclass(frozen=True)
class _Alike:
    """What one answer of a model rests on: a scene, or several whose noise differs by interval."""

    scenes: Sequence[Scene]
    trials: int


class RunQuestions(Questions):
    def __init__(self, stimuli: RunStimuli, rows: pd.DataFrame) -> None:
        self._protocol, self._level = stimuli.protocol, procedure_of(stimuli.protocol).level_column
        self._columns = ["condition", *filter(None, [self._protocol.difference])]
        rows = rows[rows["step"] == 1] if "step" in rows else rows
        self._trials = list(zip(rows.to_dict("records"), stimuli.scenes(rows), strict=True))

    def magnitude(self, surround: float | None) -> Readout:
        if self._protocol.rules.panels:
            return self.magnitude_alone()
        has_two = all(scene.condition.comparison for _, scene in self._trials)
        if not (has_two and isinstance(self._protocol.judge, Magnitude)):
            raise InputError("this task needs a run with a [comparison]. Leave task out.")
        # A match is to the standard, which is picture 0. A choice is between the two.
        return self._magnitudes([""], (-1, 1) if self._level else (1,))

    def magnitude_alone(self) -> Readout:
        count = self._protocol.rules.panels
        return self._magnitudes(PICTURES[:count] if count > 1 else [""], (1,))

    def setting(self, level: str, ends: tuple[float, float] | None) -> Readout:
        return _Settings(self._columns, self._samples())

    def threshold(self, level: str, noise: Noise) -> Readout:
        return _Settings(self._columns, self._samples())

    def sensitivity(self, level: str, noise: Noise) -> Readout:
        return _Sensitivity(self._columns, self._samples())

    def _samples(self) -> dict[Key, list[_Alike]]:
        scenes: dict[Key, list[Scene]] = {}
        for row, scene in self._trials:
            scenes.setdefault(_key(row, self._columns), []).append(scene)
        return {key: _noise_samples(each) for key, each in scenes.items()}

    def _magnitudes(self, prefixes: Sequence[str], weights: Sequence[int]) -> Readout:
        columns = [*self._columns, *filter(None, [self._level])]
        shown: dict[Key, list[Panel]] = {}
        for row, scene in self._trials:
            for number, prefix in enumerate(prefixes):
                own = {name: row.get(prefix + name, row.get(name)) for name in columns}
                value = own[self._level] if self._level else scene.grid[0]
                shown.setdefault(_key(own, columns), []).append(Panel(scene, number, value))
        return _Magnitudes(columns, {key: _distinct(each) for key, each in shown.items()}, weights)


@dataclass(frozen=True)
class _Settings(Readout):
    columns: Sequence[str]
    samples: Mapping[Key, Sequence[_Alike]]

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        dials = cache(lambda key: _mean_setting(model, self.samples[key]))
        conditions = rows.to_dict("records")
        return np.array([dials(_key(r, self.columns))[r.get("step", 1) - 1] for r in conditions])

    def example(self, row: Row) -> Stimulus:
        scene = self.samples[_key(row, self.columns)][0].scenes[0]
        return scene.draw(_midway(scene))

    def shown(self, row: Row) -> dict[str, Shown]:
        scene = self.samples[_key(row, self.columns)][0].scenes[0]
        variable, values = scene.protocol.variable, _midway(scene)
        if scene.dials > 1:
            judged = [scene.targets[row["step"]]]
            return {"stimulus": Shown(scene.draw(values), judged, "even steps")}
        level = f"{variable.parameter} {values[0]:g} {variable.unit}".strip()
        test = Shown(scene.draw(values), scene.targets, level)
        if scene.protocol.judge.needs_reference:
            return {"test": test, "reference": Shown(scene.reference())}
        return {"stimulus": test}

    def notes(self) -> Sequence[Note]:
        return [_SETTING]


@dataclass(frozen=True)
class _Sensitivity(Readout):
    columns: Sequence[str]
    samples: Mapping[Key, Sequence[_Alike]]

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        return np.array([self._d_prime(model, row) for row in rows.to_dict("records")])

    def example(self, row: Row) -> Stimulus:
        return self.samples[_key(row, self.columns)][0].scenes[0].draw([row[LEVEL]])

    def shown(self, row: Row) -> dict[str, Shown]:
        scene = self.samples[_key(row, self.columns)][0].scenes[0]
        return {"test": Shown(self.example(row)), "reference": Shown(scene.reference())}

    def _d_prime(self, model: Model, row: Row) -> float:
        samples = self.samples[_key(row, self.columns)]
        chances = [chance_correct(model, each.scenes, row[LEVEL]) for each in samples]
        return d_prime(float(np.average(chances, weights=[each.trials for each in samples])))


@dataclass(frozen=True)
class _Magnitudes(Readout):
    """The mean over the panels that showed each row. `weights` are of each and those beside it."""

    columns: Sequence[str]
    panels: Mapping[Key, Sequence[Panel]]
    weights: Sequence[int]

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        def weighted(panel: Panel) -> float:
            in_turn = enumerate(self.weights, start=panel.number)
            return sum(w * Panel(panel.scene, n, panel.value).magnitude(model) for n, w in in_turn)

        mean = cache(lambda key: np.mean([weighted(panel) for panel in self.panels[key]]))
        return np.array([mean(_key(row, self.columns)) for row in rows.to_dict("records")])

    def example(self, row: Row) -> Stimulus:
        return self.panels[_key(row, self.columns)][0].draw()

    def shown(self, row: Row) -> dict[str, Shown]:
        first = self.panels[_key(row, self.columns)][0]
        names = ["standard", "comparison"] if len(self.weights) > 1 else ["stimulus"]
        panels = {k: replace(first, number=n) for n, k in enumerate(names, start=first.number)}
        return {name: Shown(panel.draw(), panel.targets) for name, panel in panels.items()}


def _midway(scene: Scene) -> list[float]:
    """The dials, spread evenly over their range."""
    dials = range(1, scene.dials + 1)
    return [scene.grid[len(scene.grid) * dial // (scene.dials + 1)] for dial in dials]


def _key(row: Row, columns: Sequence[str]) -> Key:
    return tuple(row[name] for name in columns)


def _spread(items: Sequence[Item]) -> Sequence[Item]:
    """New noise makes every trial distinct, so only so many are taken, evenly spread."""
    count = min(len(items), _MOST_SAMPLES)
    return [items[i * len(items) // count] for i in range(count)]


def _distinct(panels: Sequence[Panel]) -> list[Panel]:
    if not panels[0].scene.is_random:
        return list({panel.scene.ppd: panel for panel in panels}.values())
    return list({panel.draw().checksum: panel for panel in _spread(panels)}.values())


def _noise_samples(scenes: Sequence[Scene]) -> list[_Alike]:
    """From the scenes of one condition's trials."""
    protocol, is_random = scenes[0].protocol, scenes[0].is_random
    is_fresh = is_random and protocol.noise == "fresh" and protocol.judge.needs_reference
    alike: dict[tuple[float, str | bool], list[Scene]] = {}
    for scene in _spread(scenes) if is_random else scenes:
        look = is_fresh or (scene.lowest().checksum if is_random else scene.swap)
        alike.setdefault((scene.ppd, look), []).append(scene)
    return [_Alike(each if is_fresh else each[:1], len(each)) for each in alike.values()]


def _mean_setting(model: Model, samples: Sequence[_Alike]) -> Array:
    """Of each dial."""
    protocol, trials = samples[0].scenes[0].protocol, [each.trials for each in samples]
    if not protocol.judge.needs_reference:
        return np.average([protocol.judge.setting(model, s.scenes[0]) for s in samples], 0, trials)
    tracked = method_of(protocol).d_prime(protocol)
    thresholds = [[threshold_in(model, each.scenes, tracked)] for each in samples]
    if np.max(thresholds) >= protocol.variable.grid[-1]:
        return np.full(1, np.inf)  # The end of the range is a bound, and no threshold.
    return np.average(thresholds, 0, trials)
