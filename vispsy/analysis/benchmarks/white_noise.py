"""White's illusion in noise: does a model lose the illusion at the noise that people do?"""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from vispsy import stimuli
from vispsy._shared.arrays import Array
from vispsy._shared.parameters import Count, Seed
from vispsy.analysis.benchmark import BENCHMARKS, Benchmark
from vispsy.analysis.observers import group_means, noise_ceiling, within_errors
from vispsy.data import betz2015
from vispsy.models.readouts import target_means
from vispsy.models.registry import Model, brightness

_FEWEST_TO_WEIGHT = 8


@BENCHMARKS.register("white-noise")
def white_noise(*, data: Path | None = None, samples: Count = 25, seed: Seed = 0) -> Benchmark:
    """White's illusion in narrowband noise, 11 observers (Betz et al. 2015).

    `data` is a folder of raw trials, to use in place of the published means.
    """
    conditions = betz2015.illusion_strength()
    # An observer's overall strength shifts every condition alike, and the link absorbs that.
    conditions["weight"] = conditions.pop("se_within") ** -2
    conditions["scored"] = conditions["noise_frequency"] > 0
    seeds = range(seed * samples, (seed + 1) * samples)
    published = Benchmark(
        name="white-noise",
        title="White's illusion in noise",
        source=f"{betz2015.OBSERVERS} observers, from {betz2015.CITATION}",
        measure="Illusion strength",
        unit="cd/m²",
        conditions=conditions,
        ceiling=betz2015.CEILING,
        predict=partial(_illusion_strength, seeds=seeds),
        default_models=("band-gain", "inrf", "odog", "lhe2d", "wc2d"),
        batch="noise_frequency",
        x="noise_frequency",
        log_x=True,
        panel="grating_frequency",
        labels={"noise_frequency": "Noise (c/deg)", "grating_frequency": "Grating (c/deg)"},
        examples={
            f"{grating} c/deg grating\n{f'{noise} c/deg' if noise else 'no'} noise": stimuli.make(
                "white-noise", grating_frequency=grating, noise_frequency=noise, seed=seeds[0]
            )
            for grating, noise in [(0.4, 0), (0.2, 0.58), (0.4, 3), (0.8, 9)]
        },
        notes=[
            "Illusion strength is the brightness of the target on a dark bar less that on a "
            f"light bar. A model's is its mean response in the target, over {samples} noise "
            "samples that are the same for both bars.",
            "The conditions without noise are shown, but not scored.",
        ],
    )
    return published if data is None else _with_trials(published, data)


def _with_trials(published: Benchmark, path: Path) -> Benchmark:
    strengths, table = betz2015.read_trials(path)
    conditions = group_means(strengths).reset_index()
    observers = strengths.reset_index(drop=True)
    errors = within_errors(observers)
    # A few observers' errors are too uncertain to weight by: one near 0 would decide the link.
    trusted = observers.count(axis=1).min() >= _FEWEST_TO_WEIGHT and (errors > 0).all()
    conditions["weight"] = errors**-2 if trusted else 1.0
    conditions["scored"] = conditions["noise_frequency"] > 0
    count = observers.shape[1]
    return replace(
        published,
        source=f"{count} observer{'s' * (count != 1)} in {path}, with the design of "
        f"{betz2015.CITATION}",
        conditions=conditions,
        observers=observers,
        ceiling=noise_ceiling(observers[conditions["scored"]]),
        notes=[*published.notes, *table.account()],
    )


def _illusion_strength(model: Model, rows: pd.DataFrame, *, seeds: range) -> Array:
    strength = np.zeros(len(rows))
    conditions = rows[["grating_frequency", "noise_frequency"]].to_dict("records")
    # Seeds run outermost, so that the rows of a batch reuse each noise sample.
    for seed in seeds:
        for index, condition in enumerate(conditions):
            draws = len(seeds) if condition["noise_frequency"] else 1
            if seed not in seeds[:draws]:
                continue
            for bar, sign in (("dark", 1), ("light", -1)):
                stimulus = stimuli.make("white-noise", **condition, bar=bar, seed=seed)
                mean = target_means(brightness(model, stimulus), stimulus)["target"]
                strength[index] += sign * mean / draws
    return strength
