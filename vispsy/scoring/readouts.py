"""From a model's response to its prediction for each condition. A readout pickles."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

import numpy as np
import pandas as pd
from joblib import cpu_count

from vispsy._shared.arrays import Array
from vispsy._shared.memory import available_bytes
from vispsy.data.views import MASK, Row, View
from vispsy.models.parameters import with_parameters
from vispsy.models.readouts import mean_responses
from vispsy.models.registry import Model
from vispsy.stimuli.kept import KeptStimuli
from vispsy.stimulus import Stimulus, pixels_digest

_ROUNDING = 1e-6
DRAWN = KeptStimuli(min(400e6, available_bytes() / cpu_count() / 8))
"""This process's stimuli, which serve model after model, and every step of a fit."""


class Readout(Protocol):
    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        """A prediction for each of these rows of a benchmark's conditions.

        It is infinite where none is enough, as for a threshold that is never reached.
        """

    def example(self, row: Row) -> Stimulus:
        """What was shown in this condition."""


@dataclass(frozen=True)
class Brightness:
    """The mean response in the judged target of `view`, less that of `less`.

    `surround` is the luminance beyond the image, for a model that takes one and has none set.
    """

    view: View
    less: View | None
    surround: float | None = field(default=None, kw_only=True)

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        model = _with_surround(model, self.surround)
        # By the pixels, as a generator may take a seed and yet draw no noise.
        responses: dict[str, dict[str, float]] = {}
        looks: dict[str, dict[str, str]] = {}

        def mean(view: View, row: Row, number: int) -> float:
            given, sample = view.parameters(row), view.samples[number % len(view.samples)]
            condition, seed = repr(sorted(given.items())), repr(sample)
            if seed not in (seen := looks.setdefault(condition, {})):
                draw = partial(view.draw, row, **sample)
                stimulus = DRAWN.get(view.generator, {**given, **sample}, draw)
                has_noise = len(set(seen.values())) > 1
                seen[seed] = condition + seed if has_noise else pixels_digest(stimulus)
                if seen[seed] not in responses:
                    responses[seen[seed]] = mean_responses(model, stimulus)
            means = responses[seen[seed]]
            return means[view.judged(row, list(means))]

        views = list(filter(None, (self.view, self.less)))
        conditions, samples = rows.to_dict("records"), max(len(view.samples) for view in views)
        # Samples run outermost, so that the rows of a batch reuse each field of noise.
        means = [[[mean(v, row, n) for row in conditions] for v in views] for n in range(samples)]
        judged, *less = np.mean(means, axis=0)
        difference = judged - sum(less)
        # What rounding leaves of two equal responses has no sign, and a link would enlarge it.
        return np.where(np.abs(difference) <= _ROUNDING * np.abs(judged), 0, difference)

    def example(self, row: Row) -> Stimulus:
        return self.view.draw(row)

    @property
    def is_within_image(self) -> bool:
        """Whether it is a difference between two targets of one image."""
        if self.less is None:
            return False
        drawn = [
            [(k, v) for k, v in (*view.fixed.items(), *view.columns.items()) if k != MASK]
            for view in (self.view, self.less)
        ]
        return drawn[0] == drawn[1]

    def compared(self, row: Row, stimulus: Stimulus) -> list[str]:
        """The target that is subtracted, if there is one, and then the judged one."""
        views = filter(None, (self.less, self.view))
        return [view.judged(row, list(stimulus.targets)) for view in views]


def _with_surround(model: Any, level: float | None) -> Model:
    if level is not None and getattr(model, "takes_surround", False) and model.surround is None:
        return with_parameters(model, "the model", {"surround": level})
    return model
