"""What a model would have answered, in the scenes that a run's observers saw."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy.data.scene import Scene
from vispsy.models.discrimination import threshold
from vispsy.models.judgements import setting
from vispsy.models.registry import Model

MOST_SAMPLES = 25
Samples = Sequence[tuple[Scene, int]]
"""Distinct scenes, each with the number of trials that showed it."""


@dataclass(frozen=True)
class RunReadout:
    """For each `condition` of the benchmark: its samples, then any that are subtracted."""

    terms: Mapping[int, Sequence[Samples]]

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        answers = {}
        for condition in rows["condition"].unique():
            first, *subtracted = (_mean_answer(model, each) for each in self.terms[condition])
            answers[condition] = first - sum(subtracted)
        steps = rows["step"] if "step" in rows else [1] * len(rows)
        pairs = zip(rows["condition"], steps, strict=True)
        return np.array([answers[condition][step - 1] for condition, step in pairs])


def distinct_samples(scenes: Sequence[Scene]) -> Samples:
    """Fresh noise makes every trial distinct, so only so many are taken, evenly spread."""
    if len(scenes) > MOST_SAMPLES and scenes[0].is_random:
        scenes = [scenes[i * len(scenes) // MOST_SAMPLES] for i in range(MOST_SAMPLES)]
    alike: dict[tuple[float, str | bool], list[Scene]] = {}
    for scene in scenes:
        look = scene.lowest().checksum if scene.is_random else scene.swap
        alike.setdefault((scene.ppd, look), []).append(scene)
    return [(each[0], len(each)) for each in alike.values()]


def _mean_answer(model: Model, samples: Samples) -> Array:
    answers = [_answer(model, scene) for scene, _ in samples]
    return np.average(answers, axis=0, weights=[count for _, count in samples])


def _answer(model: Model, scene: Scene) -> list[float]:
    protocol, grid = scene.protocol, scene.protocol.variable.grid
    if protocol.procedure != "two-interval":
        return setting(model, protocol.judgement, scene.draw, scene.targets, grid)
    contrast = threshold(
        model,
        lambda each: scene.draw([20 * math.log10(each)]) if each else scene.reference(),
        highest=10 ** (grid[-1] / 20),
    )
    return [float(np.clip(20 * math.log10(contrast), grid[0], grid[-1]))]
