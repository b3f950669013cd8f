"""A model with known parameters, and simulated observers who follow it."""

from dataclasses import dataclass

import numpy as np

import vispsy
from tests.scoring.studies import matches, noisy

ITEMS = np.arange(10.0)
FREE = {"height": (0, 10), "decay": (0.5, 9)}


@dataclass(frozen=True)
class Decay:
    """`gain` does what `height` does, and `idle` does nothing."""

    height: float = 1.0
    decay: float = 1.0
    gain: float = 1.0
    idle: float = 0.5

    def at(self, item):
        return self.gain * self.height * np.exp(-item / self.decay)

    def predict(self, stimulus):
        item, shown, _ = stimulus.luminance[0]
        return np.full((1, 3), shown * self.at(item))


VALUES = noisy(Decay(6, 3).at(ITEMS), 5, 0.3)


def decays(values=VALUES, names=None, **keys):
    return matches(values, names, **{"link": "none"} | keys)


def fitted(data=None, free=FREE, **keys):
    return vispsy.fit(
        data or decays(), Decay(), free, **{"starts": 2, "folds": 2, "jobs": 1} | keys
    )
