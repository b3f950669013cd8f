"""From a brightness model's response to the numbers that an observer gives."""

import numpy as np

from vispsy.models.contract.built_in import BuiltInModel
from vispsy.models.contract.model import Model, brightness, is_built_in
from vispsy.stimulus import Array, Mask, Stimulus


def target_means(response: Array, stimulus: Stimulus) -> dict[str, float]:
    """The mean response in each of the stimulus's targets."""
    return {name: float(response[mask].mean()) for name, mask in stimulus.targets.items()}


def mean_responses(model: Model, stimulus: Stimulus) -> dict[str, float]:
    """The `target_means` of a model's response, by its own shortcut if it has one."""
    # A user's subclass may predict otherwise, so it does not inherit the shortcut.
    if isinstance(model, BuiltInModel) and is_built_in(model):
        means = model.target_means(stimulus)
        if means is not None and np.isfinite(list(means.values())).all():
            return means
    return target_means(brightness(model, stimulus), stimulus)


def target_centres(response: Array, stimulus: Stimulus) -> dict[str, float]:
    """The response at the middle of each target. Over a row of targets, it is a scale."""
    return {name: float(response[_middle(mask)]) for name, mask in stimulus.targets.items()}


def apparent_width(response: Array, stimulus: Stimulus, target: str) -> float:
    """A target's width in degrees, along its middle row, or NaN if it has no two edges.

    Each edge is the nearest place at which the response crosses the middle of its range.
    """
    row, column = _middle(stimulus.targets[target])
    profile = response[row] - (response[row].min() + response[row].max()) / 2
    before = np.flatnonzero((profile[:-1] > 0) != (profile[1:] > 0))
    crossings = before + profile[before] / (profile[before] - profile[before + 1])
    left, right = crossings[crossings < column], crossings[crossings > column]
    if not (left.size and right.size):
        return np.nan
    first, last = np.flatnonzero(stimulus.targets[target][row])[[0, -1]]
    pixels = right[np.abs(right - last).argmin()] - left[np.abs(left - first).argmin()]
    return float(pixels / stimulus.ppd)


def _middle(mask: Mask) -> tuple[int, int]:
    row, column = np.rint(np.argwhere(mask).mean(axis=0)).astype(int)
    return row, column
