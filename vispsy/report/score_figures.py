"""The observers' data, with each model's predictions."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Annotation, Text
from matplotlib.ticker import LogLocator
from matplotlib.transforms import Bbox

from vispsy._shared.messages import InputError
from vispsy.report.condition_names import cell_text, column_label, condition_names
from vispsy.report.images import grey_range, show_stimulus
from vispsy.report.observers import draw_function
from vispsy.report.style import PAGE_WIDTH, Canvas, legend_entries, line_style, styled
from vispsy.report.verdict import model_label
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.scores.ranking import Scored
from vispsy.statistics.series import Series
from vispsy.stimulus import Array

_MOST_TICKS, _MOST_OPENING_PANELS = 9, 3
_MOST_NAMED, _FURTHEST_NAMED = 40, 5
_READOUT = "Model's readout (its own units)"
# Where a point's name may stand: its offset in points, and its alignment.
_SIDES = [
    ((far * x, far * y), ("center", "left", "right")[x], ("center", "bottom", "top")[y])
    for far in (5, 14, 28)
    for x, y in ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
]


def data_figure(scored: Scored) -> Figure:
    """The observers with the models: along the benchmark's axis, or else against each model."""
    x = scored.benchmark.axes.x
    if x is None and not scored.is_ranked:
        raise InputError(
            f"{scored.benchmark.name} has no axis to draw it along. Score a model on it."
        )
    return scatter_figure(scored) if x is None else curves_figure(scored, x)


@styled
def opening_figure(scored: Scored) -> Figure:
    """One stimulus, beside the observers' data and the best model alone."""
    benchmark, x = scored.benchmark, scored.benchmark.axes.x
    best = list(scored.scores.head(1).itertuples()) if scored.is_ranked else []
    panels = _panels(benchmark, benchmark.conditions.reset_index(drop=True))
    titles = list(panels)[:_MOST_OPENING_PANELS] if x else []
    # Many panels, or many names along an axis, are no summary. One scatter holds them all.
    names = benchmark.conditions[x] if x and benchmark.conditions[x].dtype.kind == "O" else ()
    if best and (len(titles) < len(panels) or len(set(names)) * len(titles) > _MOST_TICKS):
        titles = []
    examples, count = list(benchmark.examples.values()), len(titles) or 1
    widths = [1.0] * bool(examples) + [2.6 / count] * count
    height = 3.5 if titles and len(names) else 2.8  # Names along the axis are slanted.
    canvas = Canvas(height, len(widths), len(widths), widths=widths)
    first, *others = data = canvas.axes[-count:]
    if examples:
        example = examples[len(examples) // 2]  # The first is often a blank control.
        show_stimulus(canvas.axes[0], example, limits := grey_range([example]))
        canvas.axes[0].set_title("An example stimulus")
        canvas.axes[0].set_xlabel("Contrast enhanced" * (limits != (0, example.white)))
    if x and titles:
        for axes in others:
            axes.sharey(first)
            axes.tick_params(labelleft=False)
        _curves(dict(zip(titles, data, strict=True)), scored, x, best)
        if len(titles) < len(panels):
            canvas.title(f"The first {len(titles)} of {len(panels)} panels")
    elif best:
        _scatter(
            first, scored, best[0].model, "linked", line_style(0) | {"label": _legend(best[0])}
        )
    else:
        rows = benchmark.conditions.sort_values("observed")
        _observed(first, np.arange(len(rows)) + 1.0, rows, benchmark)
        first.set_xlabel("Condition, from the lowest result to the highest")
        first.locator_params("x", integer=True)
    first.set_ylabel(_wrapped(str(benchmark.measure), 32))
    canvas.legend(legend_entries(data))
    return canvas.figure


@styled
def curves_figure(scored: Scored, x: str) -> Figure:
    """A panel per group of conditions: the data, under each model's linked predictions."""
    benchmark = scored.benchmark
    titles = list(_panels(benchmark, benchmark.conditions))
    columns = len(titles) if len(titles) <= 4 else 3
    canvas = Canvas(0.7 + 2.3 * math.ceil(len(titles) / columns), len(titles), columns, sharey=True)
    results = list(scored.scores.itertuples()) if scored.is_ranked else []
    _curves(dict(zip(titles, canvas.axes, strict=True)), scored, x, results)
    for axes in canvas.axes[::columns]:
        axes.set_ylabel(_wrapped(str(benchmark.measure), 32))
    canvas.legend(legend_entries(canvas.axes))
    return canvas.figure


@styled
def readouts_figure(scored: Scored, x: str) -> Figure:
    """Each model's own readout, before any link: a row per model."""
    benchmark = scored.benchmark
    models, columns = scored.scores["model"], len(_panels(benchmark, benchmark.conditions))
    figure = Figure(figsize=(PAGE_WIDTH, 0.8 + 1.05 * len(models)))
    grid = figure.subplots(len(models), columns, sharey="row", squeeze=False)
    for index, (row, model) in enumerate(zip(grid, models, strict=True)):
        own = _panels(benchmark, scored.of(model))
        row[0].set_ylabel(_wrapped(model, 16))
        for axes, (title, data) in zip(row, own.items(), strict=True):
            _curve(axes, _place(axes, benchmark, data[x]), data, "predicted", model, index)
            axes.set(title=title if index == 0 else "", xlabel=column_label(benchmark, x))
            axes.label_outer()
    figure.supylabel(_READOUT.replace(" (", "\n("), size="medium", ma="center")
    return figure


@styled
def scatter_figure(scored: Scored) -> Figure:
    """The data against each model's readout, with the link as a line."""
    benchmark, count = scored.benchmark, len(scored.scores)
    columns = 2 if count == 4 else min(count, 3)
    height = 0.3 + math.ceil(count / columns) * min(3.4, PAGE_WIDTH / columns)
    canvas = Canvas(height, count, columns, sharey=True)
    for index, result in enumerate(scored.scores.itertuples()):
        _scatter(canvas.axes[index], scored, result.model, "predicted", line_style(index))
        canvas.axes[index].set_title(_wrapped(model_label(result), 24))
    for axes in canvas.axes[::columns]:
        axes.set_ylabel(_wrapped(str(benchmark.measure), 32))
    if len(entries := legend_entries(canvas.axes)) > 1:
        canvas.legend(entries)
    if benchmark.simulated:
        canvas.title("Simulated observers")
    return canvas.figure


@styled
def function_figure(series: Series) -> Figure:
    """One psychometric function, with its data."""
    canvas = Canvas(2.7, width=PAGE_WIDTH / 2)
    (axes,) = canvas.axes
    draw_function(axes, series, line_style(0))
    if series.log:
        ticks = _log_ticks(np.unique(series.levels))
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.minorticks_off()
    axes.set(ylim=(-0.05, 1.05), ylabel="Share positive")
    return canvas.figure


def _panels(benchmark: Benchmark, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    panels = list(benchmark.axes.panels)
    if not panels:
        return {"": table}
    return {
        "\n".join(
            f"{column_label(benchmark, name)}: {cell_text(value)}"
            for name, value in zip(panels, values, strict=True)
        ): rows
        for values, rows in table.groupby(panels, sort=False)
    }


def _legend(result: Any) -> str:
    wrong = " (wrong direction)" if result.direction == "wrong" else ""
    gaps = f" ({result.unreached} not reached)" * bool(result.unreached)
    return model_label(result) + wrong + gaps


def _curves(panels: Mapping[str, Axes], scored: Scored, x: str, results: Sequence[Any]) -> None:
    """`panels` are by their titles, and `results` are rows of the scores."""
    benchmark = scored.benchmark
    data = _panels(benchmark, benchmark.conditions.reset_index(drop=True))
    predictions = [_panels(benchmark, scored.of(result.model)) for result in results]
    for title, axes in panels.items():
        place = _place(axes, benchmark, data[title][x])
        axes.set(title=title or axes.get_title(), xlabel=column_label(benchmark, x))
        for index, (result, own) in enumerate(zip(results, predictions, strict=True)):
            _curve(axes, place, own[title], "linked", _legend(result), index)
        _individuals(axes, place, data[title], benchmark)
        _observed(axes, place, data[title], benchmark)


def _scatter(axes: Axes, scored: Scored, model: str, column: str, line: Mapping[str, Any]) -> None:
    """The data against a `column` of one model's predictions."""
    benchmark, measure = scored.benchmark, scored.benchmark.measure
    own = scored.of(model).assign(name=condition_names(benchmark)).query("reached")
    own = own.sort_values(column)
    _observed(axes, own[column].to_numpy(), own, benchmark)
    if len(own):
        axes.plot(own[column], own["linked"], **line)
    in_unit = column == "linked" or measure.link.in_same_unit
    axes.set_xlabel(_wrapped(f"Model's prediction ({measure.unit})" if in_unit else _READOUT, 40))
    axes.margins(0.1)
    misses = (own["observed"] - own["linked"]).abs()
    furthest = own.iloc[np.lexsort((-misses, ~own["scored"]))]
    named = furthest.head(_FURTHEST_NAMED if len(own) > _MOST_NAMED else _MOST_NAMED)
    keys: Any = {"textcoords": "offset points", "size": "small", "color": "0.3", "in_layout": False}
    keys["arrowprops"] = {"arrowstyle": "-", "color": "0.6", "lw": 0.5, "shrinkA": 0}
    names = [
        axes.annotate(textwrap.fill(name, 26, max_lines=3, placeholder="…"), point, (0, 0), **keys)
        for name, *point in named[["name", column, "observed"]].itertuples(index=False)
    ]
    axes.add_artist(_Namer(axes, names, own[[column, "observed"]].to_numpy(float)))


class _Namer(Artist):
    """Places the points' names, furthest first. Only when it is drawn is a panel's size known."""

    def __init__(self, axes: Axes, names: Sequence[Annotation], points: Array) -> None:
        super().__init__()
        self._panel, self._names, self._points = axes, names, points
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        points, panel = self._panel.transData.transform(self._points), self._panel.bbox
        taken: list[Bbox] = []

        def place(name: Annotation) -> bool:
            for offset, across, up in _SIDES:
                name.set(position=offset, ha=across, va=up, visible=True)
                name.update_positions(renderer)
                box = Text.get_window_extent(name, renderer)  # Without its line.
                box = box.padded(renderer.points_to_pixels(2))
                is_inside = panel.contains(*box.min) and panel.contains(*box.max)
                if is_inside and not (box.count_contains(points) or box.count_overlaps(taken)):
                    taken.append(box)
                    return True
            return False

        for name in self._names[:_FURTHEST_NAMED]:
            name.set_visible(place(name))
        rest = self._names[_FURTHEST_NAMED:]
        has_room = len(taken) == _FURTHEST_NAMED and all(map(place, rest))
        for name in rest:
            name.set_visible(has_room)


def _place(axes: Axes, benchmark: Benchmark, values: pd.Series) -> Array:
    """Set up the horizontal axis, and return where each condition lies along it."""
    if not pd.api.types.is_numeric_dtype(values):
        codes, names = pd.factorize(values)
        short = [str(name).removeprefix(f"{benchmark.name}.") for name in names]
        axes.set_xticks(range(len(names)), short, rotation=45, ha="right")
        return codes.astype(float)
    place = values.to_numpy(float, copy=True)
    if not benchmark.axes.log_x or not (place > 0).any() or (place < 0).any():
        return place
    # Every panel gets the axis of all the conditions, so that their curves line up.
    every = np.unique(benchmark.conditions[values.name].to_numpy(float))
    levels = every[every > 0]
    ticks = _log_ticks(levels)
    labels = [f"{tick:g}" for tick in ticks]
    if 0 in every:
        # A log axis has no zero, so "none" stands a step to the left of the rest.
        none = levels[0] / max(2, (levels[-1] / levels[0]) ** 0.3)
        place[place == 0] = none
        ticks, labels = [none, *ticks], ["none", *labels]
    axes.set_xscale("log")
    axes.set_xticks(ticks, labels)
    axes.minorticks_off()
    axes.update_datalim([(level, 0) for level in (ticks[0], *levels)], updatey=False)
    return place


def _log_ticks(levels: Array) -> list[float]:
    """The levels themselves if their labels have room, and otherwise round numbers."""
    span = math.log(levels[-1] / levels[0])
    if (np.diff(np.log(levels)) > span / _MOST_TICKS).all():
        return [float(f"{level:.3g}") for level in levels]
    steps = (1,) if span > 7 else (1, 3) if span > 3 else (1, 2, 5)
    ticks = LogLocator(subs=steps).tick_values(levels[0], levels[-1])
    inside = [float(f"{tick:.3g}") for tick in ticks if levels[0] <= tick <= levels[-1]]
    return inside if len(inside) > 1 else _log_ticks(levels[[0, -1]])


def _curve(
    axes: Axes, place: Array, rows: pd.DataFrame, column: str, label: str, index: int
) -> None:
    order = np.argsort(place, kind="stable")
    place, values = place[order], rows[column].replace([np.inf, -np.inf], np.nan).to_numpy()[order]
    scored, style = rows["scored"].to_numpy(bool)[order], line_style(index)
    label = label if np.isfinite(values[scored]).any() else ""  # Only what is drawn is listed.
    axes.plot(place[scored], values[scored], label=label, marker=".", markersize=3, **style)
    mark: Any = {"marker": "_", "markersize": 9, "linestyle": "", "color": style["color"]}
    # A link was not fitted to these conditions, and can throw them far off: they set no limits.
    add = axes.add_artist if column == "linked" else axes.add_line
    add(Line2D(place[~scored], values[~scored], **mark))


def _wrapped(label: str, width: int) -> str:
    return "\n".join(textwrap.wrap(label, width))


def _individuals(axes: Axes, place: Array, rows: pd.DataFrame, benchmark: Benchmark) -> None:
    if benchmark.observers is not None and benchmark.observers.shape[1] > 1:
        values = benchmark.observers.to_numpy(float)[rows.index]
        across = np.repeat(place, values.shape[1])
        label = "Each observer" if np.isfinite(values).any() else ""
        axes.plot(across, values.flat, ".", color="0.72", ms=2.5, zorder=1, label=label)


def _observed(axes: Axes, place: Array, rows: pd.DataFrame, benchmark: Benchmark) -> None:
    scored = rows["scored"].to_numpy(bool)
    who = "Simulated observers" if benchmark.simulated else "Observers"
    for chosen, face, name in ((scored, "black", who), (~scored, "white", "Not scored")):
        if chosen.any():
            axes.errorbar(
                place[chosen],
                rows["observed"][chosen],
                rows["se"][chosen].fillna(0),
                fmt="o",
                color="black",
                markerfacecolor=face,
                markersize=3.5,
                linewidth=0.8,
                label=name,
            )
