"""What the benchmarks of contrast thresholds share."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from vispsy import stimuli
from vispsy._shared.arrays import Array
from vispsy.analysis.benchmark import Benchmark
from vispsy.models.discrimination import threshold
from vispsy.models.registry import Model
from vispsy.stimulus import Stimulus

_NOTES = (
    "A model's threshold is the contrast at which its distance from the background reaches its "
    "criterion (d′ = 1). If no contrast that can be shown is enough, it is the highest that can.",
    "One offset in dB, the link's intercept, is fitted for each model. It stands for the "
    "observers' overall sensitivity and for the percentage correct that defined their thresholds.",
)


def threshold_benchmark(conditions: pd.DataFrame, notes: Sequence[str], **fields: Any) -> Benchmark:
    return Benchmark(
        measure="Contrast threshold",
        unit="dB",
        conditions=conditions.assign(weight=1.0, scored=True),
        default_models=("dn", "dn-wc", "contrast-energy"),
        kinds=("contrast",),
        link="offset",
        notes=[*_NOTES, *notes],
        **fields,
    )


def threshold_db(
    model: Model, draw: Callable[[float], Stimulus], *, highest: float = 1.0, guess: float = 0.02
) -> float:
    contrast = min(threshold(model, draw, highest=highest, guess=guess), highest)
    # Finer digits are the search's own noise, which would pass for a trend in a flat prediction.
    return round(20 * math.log10(contrast), 3)


def masked_test(design: Mapping[str, Any], masker_percent: float, contrast: float) -> Stimulus:
    """The `gabor-masker` stimulus of `design`, with a test of `contrast`."""
    contrasts = {"masker_contrast": masker_percent / 100, "test_contrast": contrast}
    return stimuli.make("gabor-masker", **design, **contrasts)


def masked_thresholds(model: Model, rows: pd.DataFrame, *, design: Mapping[str, Any]) -> Array:
    """In dB, for each row's `masker_contrast` in %, and its `masker_orientation` if it has one."""
    result = []
    for row in rows.to_dict("records"):
        own = {**design, "masker_orientation": row.get("masker_orientation", 0)}
        masker = row["masker_contrast"] / 100
        draw = partial(masked_test, own, row["masker_contrast"])
        # A hair under the limit, which rounding could otherwise cross.
        highest = 1 - masker - 1e-9
        result.append(threshold_db(model, draw, highest=highest, guess=0.01 + 0.2 * masker))
    return np.array(result)
