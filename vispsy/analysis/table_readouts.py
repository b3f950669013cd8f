"""A model's prediction for the conditions of a user's table. Each readout pickles."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from vispsy import stimuli
from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError, unknown
from vispsy.analysis.thresholds import threshold_db
from vispsy.models.readouts import target_means
from vispsy.models.registry import Model, brightness
from vispsy.stimulus import Stimulus

MASK = "mask"
"""Given among a stimulus's parameters, it names the target that was judged."""
Row = Mapping[str, Any]


@dataclass(frozen=True)
class View:
    """How a condition is drawn. `columns` names the column that gives each other parameter.

    `samples` holds the seed of each noise sample, or one empty entry if there is none to vary.
    """

    generator: str
    fixed: Row
    columns: Mapping[str, str]
    samples: Sequence[Row]

    def parameters(self, row: Row) -> dict[str, Any]:
        return {**self.fixed, **{name: row[column] for name, column in self.columns.items()}}

    def draw(self, row: Row, **changes: Any) -> Stimulus:
        parameters = {**self.samples[0], **self.parameters(row), **changes}
        parameters.pop(MASK, None)
        return stimuli.make(self.generator, **parameters)


@dataclass(frozen=True)
class Brightness:
    """The mean response in the judged target of `view`, less that of `less`."""

    view: View
    less: View | None = None

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        conditions = rows.to_dict("records")
        seen: dict[str, dict[str, float]] = {}

        def mean(view: View, row: Row, sample: Row) -> float:
            parameters = view.parameters(row)
            mask = parameters.pop(MASK, None)
            key = repr((sorted(parameters.items()), sample))
            if key not in seen:
                stimulus = view.draw(row, **sample)
                seen[key] = target_means(brightness(model, stimulus), stimulus)
            return seen[key][judged(view.generator, list(seen[key]), mask)]

        def read(view: View) -> Array:
            means = [[mean(view, row, sample) for row in conditions] for sample in view.samples]
            return np.mean(means, axis=0)

        return read(self.view) - (read(self.less) if self.less else 0)


@dataclass(frozen=True)
class Scale:
    """Brightness from 0 at the lowest `level` to 1 at the highest, as a difference scale runs.

    `ends` holds those two levels for each combination of values in the columns `groups`.
    """

    view: View
    level: str
    groups: Sequence[str]
    ends: Mapping[tuple[Any, ...], tuple[float, float]]

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        keys = [tuple(row[name] for name in self.groups) for row in rows.to_dict("records")]
        ends = np.array([self.ends[key] for key in keys]).T
        together = pd.concat([rows, *(rows.assign(**{self.level: end}) for end in ends)])
        value, low, high = Brightness(self.view)(model, together).reshape(3, -1)
        # The span's size alone, so that a model whose response falls is seen to fall.
        span = np.abs(high - low)
        return np.divide(value - low, span, out=np.zeros(len(rows)), where=span > 0)


@dataclass(frozen=True)
class Threshold:
    """In dB: the value of the contrast `level` at which the stimulus is told from that at 0."""

    view: View
    level: str

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        result = []
        for row in rows.to_dict("records"):
            draws = [partial(self.draw, row, sample) for sample in self.view.samples]
            # A generator takes a seed even for a masker that is not noise.
            distinct = {draw(0).checksum: draw for draw in draws}.values()
            result.append(np.mean([threshold_db(model, d, highest=_highest(d)) for d in distinct]))
        return np.array(result)

    def draw(self, row: Row, sample: Row, contrast: float) -> Stimulus:
        return self.view.draw(row, **sample, **{self.level: contrast})

    def example(self, row: Row) -> Stimulus:
        draw = partial(self.draw, row, {})
        return draw(_highest(draw) / 2)


def _highest(draw: Callable[[float], Stimulus]) -> float:
    """The most contrast, up to 1, that the masker and the luminance range leave room for."""
    low, high, trial = 0.0, 1.0, 1.0
    while high - low > 1e-3:
        try:
            draw(trial)
            low = trial
        except InputError:
            high = trial
        trial = (low + high) / 2
    return low


def no_stimulus(model: Model, rows: pd.DataFrame) -> Array:
    raise InputError("the recipe names no stimulus, so a model has nothing to see. Add one.")


def judged(generator: str, targets: Sequence[str], mask: str | None) -> str:
    if mask is None and len(targets) != 1:
        raise InputError(
            f"{generator} has the targets {', '.join(targets) or '(none)'}. Name the one that "
            f"was judged as {MASK}, under parameters in the recipe."
        )
    if mask is not None and mask not in targets:
        raise unknown(f"{generator} {MASK}", mask, targets)
    return mask or targets[0]
