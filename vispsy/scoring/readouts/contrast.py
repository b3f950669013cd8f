"""A contrast model's readouts for the rows of a table: thresholds, d′ and matches.

A fit asks for the same conditions hundreds of times. What does not depend on the fitted parameters
is kept from the second request on, so that scoring, which asks once, holds no memory.
"""

import math
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError, Note
from vispsy.data.row_stimulus import Row, RowStimulus
from vispsy.models.contract.model import Model, is_built_in
from vispsy.models.judgements.difference import d_prime
from vispsy.models.parts.channels import ChannelModel, Channels, JudgesContrast, ramp_of
from vispsy.models.readouts.discrimination import (
    Responses,
    compare,
    contrast_for,
    d_prime_of,
    responses_to,
)
from vispsy.numerics.deferred import special
from vispsy.scoring.readouts.readout import Noise, Readout, Shown
from vispsy.stimuli.registry import is_own
from vispsy.stimulus import Array, Stimulus

Value = TypeVar("Value")
# The largest entries are ramps, of a megabyte or two.
_MOST_KEPT = 2000
_ASKED_ONCE = object()
_kept: OrderedDict[Hashable, Any] = OrderedDict()
_THRESHOLD = (
    Note(
        "A model's threshold is the contrast at which its distance from the background reaches its "
        "criterion (d′ = 1). If no contrast that can be shown is enough, it is not reached."
    ),
    Note(
        "One offset in dB, the link's intercept, is fitted for each model. It stands for the "
        "observers' overall sensitivity and for the percentage correct at their threshold."
    ),
)
_FRESH = Note(
    "Each interval has its own sample of noise. A model reads its response through a template made "
    "from other samples, so the noise's variance adds to its own."
)
_MATCH = Note(
    "A model's match is the contrast at which the pattern's apparent contrast equals the "
    "standard's. Unless the model defines it, that is the distance from the same image at a "
    "contrast of 0. One offset in dB is fitted for each model."
)


@dataclass(frozen=True)
class ContrastSeries:
    """One condition's stimulus at any value of the contrast `level`, and responses to it."""

    view: RowStimulus
    row: Row
    sample: Row
    level: str

    def draw(self, contrast: float) -> Stimulus:
        return self.view.draw(self.row, **{**self.sample, self.level: contrast})

    def checksum(self) -> str:
        """Of the stimulus at a contrast of 0."""
        return self._keep("checksum", lambda: self.draw(0).checksum, at_once=True)

    def highest(self) -> float:
        """The most contrast, up to 1, that the masker and the luminance range leave room for."""
        return self._keep("highest", partial(_highest, self.draw), at_once=True)

    def responses(self, model: Model) -> Responses:
        # A user's subclass may predict in its own way.
        if not (isinstance(model, ChannelModel) and is_built_in(model)):
            return responses_to(model, self.draw)
        channels = self._channels(model)
        return lambda contrast: model.normalize(channels(contrast))

    def apparent_contrast(self, model: Model) -> Callable[[float], float]:
        """In the model's own units. Unless it defines one, it is the distance from contrast 0."""
        if isinstance(model, JudgesContrast):
            channels = self._channels(model)
            judge = model.apparent_contrast(channels(0))
            return lambda contrast: judge(channels(contrast))
        responses = self.responses(model)
        blank = responses(0)
        return lambda contrast: compare(model, blank, responses(contrast))

    def _channels(self, model: ChannelModel) -> Callable[[float], Channels]:
        front_end, holds = model.front_end, model.holds
        if self._keep(holds, lambda: any(holds.faults(self.draw(0))), at_once=True):
            model.warn_outside_range(self.draw(0))  # The ramp goes round `predict`.
        ramp = self._keep(front_end, lambda: ramp_of(front_end, self.draw, self.highest()))
        return lambda c: ramp(c) if ramp and c <= ramp.reach else front_end(self.draw(c))

    def _keep(self, what: Hashable, compute: Callable[[], Value], at_once: bool = False) -> Value:
        generator = self.view.generator
        if not isinstance(generator, str) or is_own(generator):  # Code and files may change.
            return compute()
        given = {**self.view.parameters(self.row), **self.sample, self.level: None}
        key = (what, generator, repr(sorted(given.items())))
        value = _kept.get(key, _ASKED_ONCE)
        if value is _ASKED_ONCE:
            value = compute()
            _kept[key] = value if at_once or key in _kept else _ASKED_ONCE
            if len(_kept) > _MOST_KEPT:
                _kept.popitem(last=False)
        return value


def distinct_series(view: RowStimulus, row: Row, level: str) -> list[ContrastSeries]:
    """One for each sample of noise. A generator takes a seed even for a masker that is no noise."""
    every = [ContrastSeries(view, row, sample, level) for sample in view.samples]
    return list({each.checksum(): each for each in every}.values()) if every[1:] else every


def decibels(contrast: float) -> float:
    # Finer digits are the search's own noise, which would pass for a trend in a flat prediction.
    return round(20 * math.log10(contrast), 3)


def _highest(draw: Callable[[float], Stimulus]) -> float:
    low, high, trial = 0.0, 1.0, 1.0
    while high - low > 1e-3:
        try:
            draw(trial)
            low = trial
        except InputError:
            high = trial
        trial = (low + high) / 2
    return low


@dataclass(frozen=True)
class _AlongContrast(Readout):
    view: RowStimulus
    level: str
    noise: Noise = "frozen"

    def example(self, row: Row) -> Stimulus:
        return self._test(row).stimulus

    def shown(self, row: Row) -> dict[str, Shown]:
        sample = self.view.samples[1] if self.noise == "fresh" else {}
        reference = ContrastSeries(self.view, row, sample, self.level).draw(0)
        return {"test": self._test(row), "reference": Shown(reference)}

    def _test(self, row: Row) -> Shown:
        series = ContrastSeries(self.view, row, {}, self.level)
        contrast = series.highest() / 2
        return Shown(series.draw(contrast), level=f"{self.level} {contrast:.2g}")

    def notes(self) -> Sequence[Note]:
        return [_FRESH] if self.noise == "fresh" else []

    def _d_primes(self, model: Model, row: Row) -> Iterator[tuple[Callable[[float], float], float]]:
        """d′ against contrast, with the highest contrast: in fresh noise, or each frozen sample."""
        samples = distinct_series(self.view, row, self.level)
        for group in [samples] if self.noise == "fresh" else [[each] for each in samples]:
            responses = [each.responses(model) for each in group]
            yield d_prime_of(model, responses), min(each.highest() for each in group)


class ContrastThreshold(_AlongContrast):
    """In dB: the value of the contrast `level` at which the stimulus is told from that at 0."""

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        return np.array([self._mean(model, row) for row in rows.to_dict("records")])

    def notes(self) -> Sequence[Note]:
        return [*_THRESHOLD, *super().notes()]

    def _mean(self, model: Model, row: Row) -> float:
        found = [contrast_for(rising, 1, highest) for rising, highest in self._d_primes(model, row)]
        return float(np.mean([decibels(each) for each in found]))


class Detectability(_AlongContrast):
    """d′ at the row's contrast. Frozen samples pool their hits, as an observer's trials do."""

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        return np.array([self._pooled(model, row) for row in rows.to_dict("records")])

    def _test(self, row: Row) -> Shown:
        return Shown(self.view.draw(row))

    def _pooled(self, model: Model, row: Row) -> float:
        contrast = self.view.parameters(row)[self.level]
        each = np.array([rising(contrast) for rising, _ in self._d_primes(model, row)])
        return d_prime(float(special.ndtr(each / math.sqrt(2)).mean()))


@dataclass(frozen=True, kw_only=True)
class MatchingContrast(_AlongContrast):
    """In dB. In noise it is the mean of each sample's match."""

    standard: RowStimulus

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        return np.array([np.mean(self._matches(model, row)) for row in rows.to_dict("records")])

    def shown(self, row: Row) -> dict[str, Shown]:
        return {"test": self._test(row), "standard": Shown(self.standard.draw(row))}

    def notes(self) -> Sequence[Note]:
        return [_MATCH]

    def _matches(self, model: Model, row: Row) -> list[float]:
        contrast, matches = self.standard.parameters(row)[self.level], []
        for test in distinct_series(self.view, row, self.level):
            sample = test.sample if test.sample in self.standard.samples else {}
            standard = replace(test, view=self.standard, sample=sample)
            wanted = standard.apparent_contrast(model)(contrast)
            if not wanted > 0:
                raise InputError(
                    f"the model does not respond to the standard at {self.level}={contrast:g}. "
                    "Leave that condition out, or check the model."
                )
            found = contrast_for(test.apparent_contrast(model), wanted, test.highest(), contrast)
            matches.append(decibels(found))
        return matches
