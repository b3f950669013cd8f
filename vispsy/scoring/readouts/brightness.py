"""A brightness model's readouts for the rows of a table."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from joblib import cpu_count

from vispsy._shared.memory import available_bytes
from vispsy._shared.messages import Note
from vispsy.data.row_stimulus import MASK, Row, RowStimulus
from vispsy.models.contract.model import Model, optional
from vispsy.models.contract.parameters import with_parameters
from vispsy.models.judgements.judgement import null_point
from vispsy.models.readouts.targets import mean_responses
from vispsy.scoring.readouts.readout import Readout, Shown
from vispsy.stimuli.registry import KeptStimuli
from vispsy.stimulus import Array, Stimulus, pixels_digest

_ROUNDING, _DIAL_STEPS = 1e-6, 1000
_MATCHING = (
    "A model's prediction is the {}, from {:g} to {:g}, at which its mean responses in the two "
    "targets are equal."
)
DRAWN = KeptStimuli(min(400e6, available_bytes() / cpu_count() / 8))
"""This process's stimuli, which serve model after model, and every step of a fit."""


@dataclass(frozen=True)
class MeanResponse(Readout):
    """The mean response in the judged target of `view`, less that of `less`.

    `surround` is the luminance beyond the image, for a model that takes one and has none set.
    `names` are those of the two pictures.
    """

    view: RowStimulus
    less: RowStimulus | None
    surround: float | None = field(default=None, kw_only=True)
    names: Sequence[str] = field(default=("second", "first"), kw_only=True)

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        model = self.as_asked(model)
        # By the pixels, as a generator may take a seed and yet draw no noise.
        responses: dict[str, dict[str, float]] = {}
        looks: dict[str, dict[str, str]] = {}

        def mean(view: RowStimulus, row: Row, number: int) -> float:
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

    def shown(self, row: Row) -> dict[str, Shown]:
        if self.less is None or self.is_within_image:
            stimulus = self.example(row)
            return {"stimulus": Shown(stimulus, self.compared(row, stimulus))}
        views = zip(self.names, (self.view, self.less), strict=True)
        return {name: _shown(view, row) for name, view in views}

    def as_asked(self, model: Any) -> Model:
        if (
            self.surround is not None
            and optional(model, "takes_surround")
            and model.surround is None
        ):
            return with_parameters(model, "the model", {"surround": self.surround})
        return model

    def difference(self, column: str, sides: Sequence[Any]) -> Readout:
        """As one readout, whose two sides share their responses and their noise."""
        judged, less = (self.view.with_fixed(column, side) for side in sides)
        return replace(self, view=judged, less=less, names=[f"{column}={s}" for s in sides])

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


@dataclass(frozen=True)
class MatchingLevel(Readout):
    """The value of `level` at which the second picture's target looks as light as the first's."""

    first: RowStimulus
    second: RowStimulus
    level: str
    ends: tuple[float, float]

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        return np.array([self._setting(model, rows.iloc[[row]]) for row in range(len(rows))])

    def example(self, row: Row) -> Stimulus:
        return self.first.draw(row)

    def shown(self, row: Row) -> dict[str, Shown]:
        middle = sum(self.ends) / 2
        second = _shown(self.second.with_fixed(self.level, middle), row, f"{self.level} {middle:g}")
        return {"first": _shown(self.first, row), "second": second}

    def notes(self) -> Sequence[Note]:
        return [Note(_MATCHING.format(self.level, *self.ends))]

    def _setting(self, model: Model, row: pd.DataFrame) -> float:
        wanted = MeanResponse(self.first, None)(model, row).item()

        def mismatch(value: float) -> float:
            second = MeanResponse(self.second.with_fixed(self.level, value), None)
            return second(model, row).item() - wanted

        return null_point(mismatch, np.linspace(*self.ends, _DIAL_STEPS + 1))


def _shown(view: RowStimulus, row: Row, level: str = "") -> Shown:
    stimulus = view.draw(row)
    return Shown(stimulus, [view.judged(row, list(stimulus.targets))], level)
