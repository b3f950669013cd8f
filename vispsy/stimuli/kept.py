"""The stimuli drawn last, for work that asks for the same ones again and again."""

import pickle
from collections import OrderedDict
from collections.abc import Callable, Mapping
from typing import Any

from vispsy.stimuli.registry import Generator, is_own
from vispsy.stimulus import Stimulus


class KeptStimuli:
    """Past `most_bytes`, those that were asked for longest ago are dropped."""

    def __init__(self, most_bytes: float) -> None:
        self._most_bytes, self._bytes = most_bytes, 0
        self._kept: OrderedDict[bytes, Stimulus] = OrderedDict()

    def get(
        self, generator: str | Generator, given: Mapping[str, Any], draw: Callable[[], Stimulus]
    ) -> Stimulus:
        """What `draw` gives. A user's code or file may change, so it is always drawn anew."""
        if not isinstance(generator, str) or is_own(generator):
            return draw()
        key = pickle.dumps((generator, sorted(given.items())))
        if (stimulus := self._kept.pop(key, None)) is None:
            stimulus = draw()
            self._bytes += _size(stimulus)
        self._kept[key] = stimulus
        while self._kept and self._bytes > self._most_bytes:
            self._bytes -= _size(self._kept.popitem(last=False)[1])
        return stimulus

    def clear(self) -> None:
        self._kept.clear()
        self._bytes = 0


def _size(stimulus: Stimulus) -> int:
    per_pixel = 8 + len(stimulus.targets) + 16 * stimulus.is_colour
    return stimulus.luminance.size * per_pixel
