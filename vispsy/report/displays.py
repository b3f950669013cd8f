"""Each display of a benchmark: its picture, what people saw, and which models agree."""

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from vispsy.report.page import Picture, number
from vispsy.report.style import PAGE_WIDTH, line_style, styled
from vispsy.scoring.benchmark import condition_columns
from vispsy.scoring.readouts.brightness import MeanResponse
from vispsy.scoring.scores.ranking import Scored
from vispsy.statistics.observers import rms
from vispsy.stimulus import Array, Stimulus

_MOST_DISPLAYS, _MOST_IN_FIGURE = 60, 9
_MOST_PIXELS = 640
_SLIGHT = 0.1
# In inches.
_ROW, _HEADING, _PICTURE, _WORDS = 0.82, 0.98, 1.75, 1.45
# The mark, its colour and its ground. The marks alone tell them apart.
_AGREES, _OPPOSES = ("✓", "#00466e", "#d3e7f4"), ("✗", "#8a3500", "#f9d9c1")
_NEITHER = ("", "0.35", "0.95")


def display_pictures(scored: Scored) -> list[Picture]:
    """None unless each condition has a name, and compares two targets in one image."""
    benchmark, readout = scored.benchmark, scored.benchmark.predict
    if not (scored.is_ranked and isinstance(readout, MeanResponse) and readout.is_within_image):
        return []
    own = condition_columns(benchmark)
    names = [k for k in own if own[k].is_unique and not pd.api.types.is_numeric_dtype(own[k])]
    if not names or len(own) > _MOST_DISPLAYS:
        return []
    parts = np.array_split(np.arange(len(own)), math.ceil(len(own) / _MOST_IN_FIGURE))
    figures = f"B less A, in {benchmark.measure.unit}"
    figures = "the share of choices for B, less a half" if _no_effect(scored) else figures
    caption = (
        "✓ marks a model that makes the same target brighter as people do, and ✗ one that does "
        f"the opposite. The figures are {figures}; a model's are scaled to the data's RMS. The "
        "ground is grey where that is under a tenth of people's effect, or is not scored. The "
        "pictures are cropped, and are not calibrated."
    )
    return [
        Picture(f"{benchmark.name}-displays", _figure(scored, readout, names[0], rows), caption)
        for rows in parts
    ]


@styled
def _figure(scored: Scored, readout: MeanResponse, name: str, rows: Any) -> Figure:
    conditions = scored.benchmark.conditions.iloc[rows]
    conditions = conditions.assign(observed=conditions["observed"] - _no_effect(scored))
    effects = {model: values[rows] for model, values in _scaled_effects(scored).items()}
    height = _HEADING + _ROW * len(rows)
    figure = Figure(figsize=(PAGE_WIDTH, height))
    figure.set_layout_engine("none")
    # One pair of axes, in inches from the top left, holds all but the pictures.
    sheet = figure.add_axes((0, 0, 1, 1), xlim=(0, PAGE_WIDTH), ylim=(height, 0))
    sheet.axis("off")
    left = _PICTURE + _WORDS
    width = min((PAGE_WIDTH - left - 0.5) / len(effects), 0.9)
    sheet.text(_PICTURE, _HEADING - 0.06, "What people saw", weight="bold")
    for column, model in enumerate(effects):
        place = (left + (column + 0.4) * width, _HEADING - 0.04)
        sheet.text(*place, model[-20:], rotation=50, rotation_mode="anchor", size=7.5)
    for index, row in enumerate(conditions.to_dict("records")):
        top = _HEADING + index * _ROW
        box = (0.2, top + 0.03, _PICTURE - 0.44, _ROW - 0.06)
        _picture(sheet.inset_axes(box, transform=sheet.transData), readout, row)
        title = textwrap.fill(
            str(row[name]).removeprefix(f"{scored.benchmark.name}."), 23, max_lines=2
        )
        sheet.text(_PICTURE, top + 0.33, title, weight="bold", size=7.2)
        sheet.text(_PICTURE, top + 0.39, _seen(row), va="top", size=7.5, linespacing=1.35)
        for column, values in enumerate(effects.values()):
            _cell(sheet, left + column * width, top, width, values[index], row)
    return figure


def _no_effect(scored: Scored) -> float:
    return scored.benchmark.measure.link.no_effect or 0


def _scaled_effects(scored: Scored) -> dict[str, Array]:
    """Not through the link, which is flat for a model that is wrong on the whole."""
    conditions = scored.benchmark.conditions
    counts = conditions["scored"].to_numpy(bool)
    size = rms(conditions["observed"].to_numpy(float)[counts] - _no_effect(scored))
    return {
        model: values * size / (rms(values[counts]) or 1)
        for model, values in scored.readouts.items()
    }


def _seen(row: Any) -> str:
    effect = row["observed"]
    finding = "No difference" if effect == 0 else f"{'B' if effect > 0 else 'A'} looks brighter"
    error = "" if math.isnan(row["se"]) else f" ± {number(row['se'])}"
    remark = "" if row["scored"] else ", not scored"
    return f"{finding}\n{number(effect)}{error}{remark}"


def _cell(sheet: Axes, left: float, top: float, width: float, effect: float, row: Any) -> None:
    product = effect * row["observed"]
    mark, ink, ground = _AGREES if product > 0 else _OPPOSES if product < 0 else _NEITHER
    if not row["scored"] or abs(effect) < _SLIGHT * abs(row["observed"]):
        ground = _NEITHER[2]
    sheet.add_patch(Rectangle((left + 0.01, top + 0.03), width - 0.02, _ROW - 0.06, color=ground))
    middle: dict[str, Any] = {"x": left + width / 2, "ha": "center", "color": ink}
    sheet.text(y=top + 0.41, s=mark, size=12, **middle)
    sheet.text(y=top + 0.6, s=number(effect, 2 if abs(effect) < 10 else 1), size=6.5, **middle)


def _picture(axes: Axes, readout: MeanResponse, row: Any) -> None:
    stimulus = readout.example(row)
    rows, columns = _content(stimulus)
    image = stimulus.luminance[rows, columns] / stimulus.white
    step = math.ceil(max(image.shape) / _MOST_PIXELS)
    extent = (0, image.shape[1], image.shape[0], 0)
    axes.imshow(image[::step, ::step], cmap="gray", vmin=0, vmax=1, extent=extent)
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set(visible=True, color="0.7")
    points = [_inside(stimulus.targets[k][rows, columns]) for k in readout.compared(row, stimulus)]
    colour = line_style(1)["color"]
    a_is_left = points[0][0] <= points[1][0]
    for letter, point, is_left in zip("AB", points, (a_is_left, not a_is_left), strict=True):
        axes.annotate(
            letter,
            point,
            (image.shape[1] * (-0.04 if is_left else 1.04), point[1]),
            ha="right" if is_left else "left",
            va="center",
            color=colour,
            weight="bold",
            arrowprops={"arrowstyle": "-", "color": colour, "lw": 0.5, "shrinkA": 0, "shrinkB": 0},
        )


def _content(stimulus: Stimulus) -> list[slice]:
    """The rows and the columns that are not blank margin, with a little to spare."""
    drawn = np.any([stimulus.luminance != stimulus.luminance[0, 0], *stimulus.targets.values()], 0)
    if drawn[[0, -1]].any() or drawn[:, [0, -1]].any():  # It has no margin.
        return [slice(None), slice(None)]
    spans = [np.flatnonzero(drawn.any(axis=axis))[[0, -1]] for axis in (1, 0)]
    spare = max(last - first for first, last in spans) // 25
    return [slice(max(first - spare, 0), last + 1 + spare) for first, last in spans]


def _inside(mask: Any) -> tuple[float, float]:
    """The x and y of the target's pixel that is nearest its centre, which a ring lacks."""
    pixels = np.argwhere(mask)
    row, column = pixels[np.square(pixels - pixels.mean(axis=0)).sum(axis=1).argmin()]
    return column + 0.5, row + 0.5
