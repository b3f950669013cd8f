"""ModelFest: does a model need as much contrast as people do to detect each of 43 patterns?"""

from functools import partial

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy.analysis.benchmark import BENCHMARKS, Benchmark
from vispsy.analysis.observers import group_means, noise_ceiling
from vispsy.analysis.thresholds import threshold_benchmark, threshold_db
from vispsy.data import modelfest as data
from vispsy.models.registry import Model
from vispsy.stimulus import Stimulus

_MEAN = 30.0
# Pixels of the background round each pattern. They make the field 2.25°, a quick size for FFTs.
_MARGIN = 7


@BENCHMARKS.register("modelfest")
def modelfest() -> Benchmark:
    """Detection thresholds for 43 patterns, 16 observers (Carney et al. 1999)."""
    observers = data.thresholds()
    names, patterns = data.patterns()
    conditions = group_means(observers).reset_index(names="stimulus")
    conditions.insert(1, "pattern", names)
    return threshold_benchmark(
        conditions,
        name="modelfest",
        title="ModelFest detection thresholds",
        source=f"{observers.shape[1]} observers, from {data.CITATION}",
        observers=observers.reset_index(drop=True),
        ceiling=noise_ceiling(observers),
        predict=partial(_thresholds, patterns=patterns),
        x="stimulus",
        labels={"stimulus": "Stimulus number"},
        examples={names[n - 1]: _draw(patterns[n - 1], 1.0) for n in (4, 30, 35, 43)},
        notes=[
            "Stimuli 1-10 are Gabor patches of one size from 1.12 to 30 c/deg, 11-14 of one "
            "bandwidth, 15-21 elongated and 22-25 compound; 26-29 are Gaussians; the rest include "
            "an edge, a line, noise, plaids and a photograph.",
            "By default the built-in models are anchored to the observers' threshold for stimulus "
            "4. That sets their offset, and leaves the shape of their predictions free.",
        ],
    )


def _thresholds(model: Model, rows: pd.DataFrame, *, patterns: Array) -> Array:
    return np.array(
        [threshold_db(model, partial(_draw, patterns[n - 1])) for n in rows["stimulus"]]
    )


def _draw(pattern: Array, contrast: float) -> Stimulus:
    luminance = _MEAN * contrast * np.pad(pattern, _MARGIN).astype(float)
    return Stimulus(luminance + _MEAN, data.PPD, 2 * _MEAN)
