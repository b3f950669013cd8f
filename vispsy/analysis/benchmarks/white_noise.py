"""White's illusion in noise: does a model lose the illusion at the noise that people do?"""

from functools import partial

import numpy as np
import pandas as pd

from vispsy import stimuli
from vispsy._shared.arrays import Array
from vispsy._shared.parameters import Count, Seed
from vispsy.analysis.benchmark import BENCHMARKS, Benchmark
from vispsy.data import betz2015
from vispsy.models.readouts import target_means
from vispsy.models.registry import Model, brightness


@BENCHMARKS.register("white-noise")
def white_noise(*, samples: Count = 25, seed: Seed = 0) -> Benchmark:
    """White's illusion in narrowband noise, 11 observers (Betz et al. 2015)."""
    conditions = betz2015.illusion_strength()
    # An observer's overall strength shifts every condition alike, and the link absorbs that.
    conditions["weight"] = conditions.pop("se_within") ** -2
    conditions["scored"] = conditions["noise_frequency"] > 0
    seeds = range(seed * samples, (seed + 1) * samples)
    return Benchmark(
        name="white-noise",
        title="White's illusion in noise",
        source=f"{betz2015.OBSERVERS} observers, from {betz2015.CITATION}",
        measure="Illusion strength",
        unit="cd/m²",
        conditions=conditions,
        ceiling=betz2015.CEILING,
        predict=partial(_illusion_strength, seeds=seeds),
        default_models=("inrf",),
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
