"""The setting that a brightness model would make, in an observer's place."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from vispsy._shared.arrays import Array, Mask
from vispsy._shared.errors import InputError
from vispsy.models.registry import Model, brightness
from vispsy.stimulus import Stimulus

Draw = Callable[[Sequence[float]], Stimulus]
_MOST_ROUNDS = 20


def setting(
    model: Model, judgement: str, draw: Draw, targets: Sequence[str], grid: Array
) -> list[float]:
    """The values at which the model sees no mismatch between the `targets` of `draw(values)`.

    They lie within `grid`. A model that would go further stops at its end, as an observer does.
    """
    if judgement == "equal-steps":
        return _equal_steps(model, draw, targets, grid)

    @cache
    def mismatch(index: int) -> float:
        frame = draw([grid[index]])
        masks = [frame.targets[name] for name in targets]
        with np.errstate(invalid="ignore", divide="ignore"):
            value = _MISMATCHES[judgement](brightness(model, frame), *masks)
        if not np.isfinite(value):
            raise InputError(f"the response is blank near the targets, so it shows no {judgement}.")
        return value

    return [float(np.interp(_crossing(mismatch, len(grid) - 1), np.arange(len(grid)), grid))]


def _crossing(function: Callable[[int], float], last: int) -> float:
    """Where a function of 0 to `last` crosses zero, by the Illinois method on whole numbers."""
    low, high = 0, last
    at_low, at_high = function(low), function(high)
    if at_low == at_high:
        return last / 2
    if np.sign(at_low) * np.sign(at_high) >= 0:
        return low if abs(at_low) < abs(at_high) else high
    moved_low = None
    while high - low > 1:
        guess = round(low + (high - low) * at_low / (at_low - at_high))
        guess = min(max(guess, low + 1), high - 1)
        if (function(guess) > 0) == (at_low > 0) and function(guess):
            at_high /= 2 if moved_low else 1
            low, at_low, moved_low = guess, function(guess), True
        else:
            at_low /= 2 if moved_low is False else 1
            high, at_high, moved_low = guess, function(guess), False
    return low + function(low) / (function(low) - function(high))


def _equal_steps(model: Model, draw: Draw, targets: Sequence[str], grid: Array) -> list[float]:
    """The inner targets' luminances that space the responses evenly between the outer two."""
    inner = np.linspace(grid[0], grid[-1], len(targets))[1:-1]
    for round_ in range(_MOST_ROUNDS):
        frame = draw(inner.tolist())
        luminance, response = (
            np.array([image[frame.targets[name]].mean() for name in targets])
            for image in (frame.luminance, brightness(model, frame))
        )
        wanted = np.linspace(response[0], response[-1], len(targets))[1:-1]
        order = np.argsort(response)
        change = (
            np.interp(wanted, response[order], luminance[order]).clip(grid[0], grid[-1]) - inner
        )
        # Later rounds are damped, or a target beside crispening's cusp would hop across it.
        inner = inner + change / (1 + round_ // 5)
        if np.abs(change).max() < (grid[1] - grid[0]) / 4:
            break
    return inner.tolist()


def _width(response: Array, target: Mask) -> float:
    """Between the target's left and right edges, each at the centroid of the response's slope."""
    rows, columns = np.nonzero(target)
    slope = np.abs(np.diff(response[round(rows.mean())]))
    between_pixels, reach = np.arange(len(slope)) + 0.5, (np.ptp(columns) + 1) / 2
    edges = []
    for edge in (columns.min() - 0.5, columns.max() + 0.5):
        weights = slope * (np.abs(between_pixels - edge) < reach)
        edges.append(weights @ between_pixels / weights.sum())
    return float(edges[1] - edges[0])


def _heading(response: Array, line: Mask, bar: Mask) -> float:
    """The column where a line would meet the bar's midline, going by its last stretch.

    That stretch is as high as the bar. In each row, the line lies at the centroid of the
    response's squared departure from the row's median.
    """
    bar_rows, rows = np.flatnonzero(bar.any(axis=1)), np.flatnonzero(line.any(axis=1))
    rows = rows[np.argsort(np.abs(rows - bar_rows.mean()))[: max(2, len(bar_rows))]]
    weights = (response[rows] - np.median(response[rows], axis=1, keepdims=True)) ** 2
    columns = weights @ np.arange(response.shape[1]) / weights.sum(axis=1)
    if len(rows) < 2 or not np.isfinite(columns).all():
        return np.nan
    return float(np.polyfit(rows - bar_rows.mean(), columns, 1)[1])


_MISMATCHES: dict[str, Callable[..., float]] = {
    "brightness": lambda response, a, b: response[b].mean() - response[a].mean(),
    "contrast": lambda response, a, b: response[b].std() - response[a].std(),
    "size": lambda response, a, b: _width(response, b) - _width(response, a),
    "alignment": lambda response, a, b, bar: (
        _heading(response, a, bar) - _heading(response, b, bar)
    ),
}
