"""Judgements of how targets look: their brightness, contrast, size, alignment or spacing."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from vispsy.models.contract.model import Model, brightness
from vispsy.models.judgements.judgement import JUDGEMENTS, Adjustable, Judgement, Nulling
from vispsy.stimulus import Array, Mask

_MOST_ROUNDS = 20


class Magnitude(Nulling):
    targets = 2
    compares = True

    def magnitude(self, response: Array, target: Mask) -> float:
        raise NotImplementedError

    def mismatch(self, response: Array, masks: Sequence[Mask]) -> float:
        first, second = masks
        return self.magnitude(response, second) - self.magnitude(response, first)


@JUDGEMENTS.register("brightness")
class Brightness(Magnitude):
    def magnitude(self, response: Array, target: Mask) -> float:
        return response[target].mean()


@JUDGEMENTS.register("contrast")
class ApparentContrast(Magnitude):
    def magnitude(self, response: Array, target: Mask) -> float:
        return response[target].std()


@JUDGEMENTS.register("size")
class Size(Magnitude):
    def magnitude(self, response: Array, target: Mask) -> float:
        """Between the left and right edges, each at the centroid of the response's slope."""
        rows, columns = np.nonzero(target)
        slope = np.abs(np.diff(response[round(rows.mean())]))
        between_pixels, reach = np.arange(len(slope)) + 0.5, (np.ptp(columns) + 1) / 2
        edges = []
        for edge in (columns.min() - 0.5, columns.max() + 0.5):
            weights = slope * (np.abs(between_pixels - edge) < reach)
            edges.append(weights @ between_pixels / weights.sum())
        return float(edges[1] - edges[0])


@JUDGEMENTS.register("alignment")
class Alignment(Nulling):
    """Two lines look aligned when they head for one place behind a bar."""

    targets = 3

    def mismatch(self, response: Array, masks: Sequence[Mask]) -> float:
        first, second, bar = masks
        return _heading(response, first, bar) - _heading(response, second, bar)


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


@JUDGEMENTS.register("equal-steps")
class EqualSteps(Judgement):
    """A row of targets is set so that each step from one to the next looks the same size."""

    def check(self, stimulus: Mapping[str, Any], parameter: str, targets: Sequence[str]) -> None:
        ends = stimulus.get(parameter)
        if not (isinstance(ends, list) and len(ends) == 2 and len(targets) > 2):
            raise ValueError(
                'judgement "equal-steps" needs three or more targets, and the two ends as '
                f"stimulus.{parameter}"
            )

    def dials(self, targets: Sequence[str]) -> int:
        return len(targets) - 2

    def parameter(self, values: Sequence[float], given: Any) -> Any:
        return [given[0], *map(float, values), given[1]]

    def setting(self, model: Model, scene: Adjustable) -> list[float]:
        """The inner targets' luminances that space the responses evenly between the outer two."""
        targets, grid = scene.targets, scene.grid
        inner = np.linspace(grid[0], grid[-1], len(targets))[1:-1]
        for round_ in range(_MOST_ROUNDS):
            frame = scene.draw(inner.tolist())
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
