"""One condition's stimulus at any contrast, and a model's responses to it.

A fit asks for the same conditions hundreds of times. What does not depend on the fitted parameters
is kept from the second request on, so that scoring, which asks once, holds no memory.
"""

import math
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from vispsy._shared.errors import InputError
from vispsy.data.views import Row, View
from vispsy.models.channels import ChannelModel, Channels, JudgesContrast
from vispsy.models.discrimination import Responses, compare, responses_to
from vispsy.models.ramp import ramp_of
from vispsy.models.registry import MODELS, Model
from vispsy.stimuli.registry import is_own
from vispsy.stimulus import Stimulus

Value = TypeVar("Value")
# The largest entries are ramps, of a megabyte or two.
_MOST_KEPT = 2000
_ASKED_ONCE = object()
_kept: OrderedDict[Hashable, Any] = OrderedDict()


@dataclass(frozen=True)
class ContrastSeries:
    """`level` is the generator's parameter that holds the contrast."""

    view: View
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
        if not (isinstance(model, ChannelModel) and MODELS.name_of(type(model))):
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
            model.predict(self.draw(0))  # For its warning, which the ramp would go round.
        ramp = self._keep(front_end, lambda: ramp_of(front_end, self.draw, self.highest()))
        return lambda c: ramp(c) if ramp and c <= ramp.reach else front_end(self.draw(c))

    def _keep(self, what: Hashable, compute: Callable[[], Value], at_once: bool = False) -> Value:
        generator = self.view.generator
        if not isinstance(generator, str) or is_own(generator):  # Code and files may change.
            return compute()
        given = {**self.view.parameters(self.row), **self.sample, self.level: None}
        key = (what, generator, repr(sorted(given.items())))
        if (value := _kept.get(key, _ASKED_ONCE)) is _ASKED_ONCE:
            value = compute()
            _kept[key] = value if at_once or key in _kept else _ASKED_ONCE
            if len(_kept) > _MOST_KEPT:
                _kept.popitem(last=False)
        return value


def distinct_series(view: View, row: Row, level: str) -> list[ContrastSeries]:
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
