"""The conditions in which a model misses most: their stimuli, and its responses to them."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from vispsy._shared.messages import InputError, warnings_as_notes
from vispsy.models.contract.model import Model, brightness, kind_of, optional
from vispsy.report.condition_names import condition_names
from vispsy.report.images import frame, grey_range, pictured, show_image, show_stimulus
from vispsy.report.observers import significant
from vispsy.report.page import Block, Picture
from vispsy.report.style import PAGE_WIDTH, line_style, styled
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.readouts.readout import Shown
from vispsy.scoring.scores.ranking import Scored
from vispsy.stimulus import Array

_MOST_SHOWN, _MOST_ACROSS = 3, 4
_TALLEST, _HEADING, _TITLE = 1.7, 0.45, 0.3  # In inches.


@dataclass(frozen=True)
class _Miss:
    heading: str
    pictures: Mapping[str, Shown]
    maps: Sequence[Array]

    @property
    def panels(self) -> int:
        return len(self.pictures) + len(self.maps)


def worst_conditions(scored: Scored, model: Model, label: str) -> list[Block]:
    """A picture of the scored conditions that the model of this `label` misses most, if any."""
    benchmark, readout = scored.benchmark, scored.benchmark.predict
    own = scored.of(label).reset_index(drop=True)
    if readout is None or own.empty or not own["scored"].any():
        return []
    # A prediction that is not reached has no residual, and is as wrong as can be.
    sizes = pd.DataFrame(
        {
            "unreached": own["linked"].isna(),
            "residual": own["residual"].abs(),
            "error": (own["observed"] - own["linked"]).abs(),
        }
    )[own["scored"]]
    names, misses = condition_names(benchmark), []
    for number in sizes.sort_values(list(sizes), ascending=False).index[:_MOST_SHOWN]:
        pictures = readout.shown(benchmark.conditions.iloc[[number]].to_dict("records")[0])
        name = textwrap.shorten(names[number], 110, placeholder="…")
        heading = f"{name}\n{_results(benchmark, own.loc[number], label)}"
        misses.append(_Miss(heading, pictures, _maps(label, readout.as_asked(model), pictures)))
    caption = f"Where {label} misses most, with the worst first."
    if any(each.targets for miss in misses for each in miss.pictures.values()):
        caption += " The judged targets are outlined."
    if any(miss.maps for miss in misses):
        caption += " A condition's responses share one grey scale, from their least to their most."
    return [Picture(f"{benchmark.name}-worst-{label}", _figure(misses), caption)]


def _results(benchmark: Benchmark, row: pd.Series, label: str) -> str:
    who = "Simulated observers" if benchmark.simulated else "People"
    error = "" if math.isnan(row["se"]) else f" ± {significant(row['se'])}"
    predicted = "not reached" if math.isnan(row["linked"]) else significant(row["linked"])
    text = (
        f"{benchmark.measure}. {who}: {significant(row['observed'])}{error}; {label}: {predicted}"
    )
    return textwrap.fill(text, 125)


def _maps(label: str, model: Model, pictures: Mapping[str, Shown]) -> list[Array]:
    try:
        with warnings_as_notes():  # Scoring has reported them already.
            # A contrast model's own response serves, if it is an image.
            is_own = kind_of(model) == "contrast" and not optional(model, "response_map")
            seer = model if is_own else pictured(label, model)
            return [brightness(seer, each.stimulus) for each in pictures.values()]
    except InputError:
        return []


@styled
def _figure(misses: Sequence[_Miss]) -> Figure:
    columns = min(max(miss.panels for miss in misses), _MOST_ACROSS)
    heights = []
    for miss in misses:
        shapes = [each.stimulus.luminance.shape for each in miss.pictures.values()]
        side = min(PAGE_WIDTH / columns * max(0.25, *(h / w for h, w in shapes)), _TALLEST)
        heights.append(_HEADING + math.ceil(miss.panels / columns) * (side + _TITLE))
    figure = Figure(figsize=(PAGE_WIDTH, sum(heights)))
    strips = figure.subfigures(len(misses), height_ratios=heights, squeeze=False)
    for strip, miss in zip(strips.flat, misses, strict=True):
        _strip(strip, miss, columns)
    return figure


def _strip(strip: SubFigure, miss: _Miss, columns: int) -> None:
    strip.suptitle(miss.heading, x=0.01, ha="left", size="medium")
    rows, count = math.ceil(miss.panels / columns), len(miss.pictures)
    panels = [strip.add_subplot(rows, columns, n + 1) for n in range(miss.panels)]
    stimuli = [each.stimulus for each in miss.pictures.values()]
    limits = grey_range(stimuli)
    is_enhanced = limits != (0, max(each.white for each in stimuli))
    for axes, (name, each) in zip(panels, miss.pictures.items(), strict=False):
        show_stimulus(axes, each.stimulus, limits)
        _outline(axes, each)
        title = name + f", at {each.level}" * bool(each.level) + ", contrast enhanced" * is_enhanced
        axes.set_title(textwrap.fill(title, 32), size="small")
    for axes, image, (name, each) in zip(
        panels[count:], miss.maps, miss.pictures.items(), strict=False
    ):
        span = min(float(m.min()) for m in miss.maps), max(float(m.max()) for m in miss.maps)
        show_image(axes, image, each.stimulus.ppd, span)
        frame(axes)
        _outline(axes, each)
        axes.set_title(textwrap.fill("response" + f" to {name}" * (count > 1), 32), size="small")


def _outline(axes: Axes, picture: Shown) -> None:
    left, right, bottom, top = axes.images[0].get_extent()
    for name in picture.targets:
        # The margin closes an outline at the image's edge, and gives a single row some height.
        mask = np.pad(picture.stimulus.targets[name], 1)
        x, y = ((np.arange(n) - 0.5) / (n - 2) for n in mask.shape[::-1])
        colour = line_style(1)["color"]
        axes.contour(x * right, y * bottom, mask, [0.5], colors=[colour], linewidths=0.7)
    axes.set(xlim=(left, right), ylim=(bottom, top))
