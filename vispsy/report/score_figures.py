"""The observers' data, with each model's predictions."""

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from vispsy._shared.messages import InputError
from vispsy.report.style import PAGE_WIDTH, line_style, styled
from vispsy.report.verdict import model_label
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.scores.ranking import Scored
from vispsy.stimulus import Array

_MOST_TICKS = 9


def data_figure(scored: Scored) -> Figure:
    """The observers with the models: along the benchmark's axis, or else against each model."""
    x = scored.benchmark.axes.x
    if x is None and not scored.is_ranked:
        raise InputError(
            f"{scored.benchmark.name} has no axis to draw it along. Score a model on it."
        )
    return scatter_figure(scored) if x is None else curves_figure(scored, x)


@styled
def curves_figure(scored: Scored, x: str) -> Figure:
    """A panel per group of conditions: the data, under each model's linked predictions."""
    benchmark = scored.benchmark
    panels = _panels(benchmark, benchmark.conditions.reset_index(drop=True))
    columns = len(panels) if len(panels) <= 4 else 3
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(PAGE_WIDTH, 0.7 + 2.3 * rows))
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False)
    for axes in grid.flat[len(panels) :]:
        axes.remove()
    for axes, (title, data) in zip(grid.flat, panels.items(), strict=False):
        place = _place(axes, benchmark, data[x])
        axes.set(title=title, xlabel=benchmark.axes.labels.get(x, x))
        for index, result in enumerate(scored.scores.itertuples() if scored.is_ranked else ()):
            own = _panels(benchmark, scored.of(result.model))[title]
            wrong = " (wrong direction)" if result.direction == "wrong" else ""
            gaps = f" ({result.unreached} not reached)" * bool(result.unreached)
            _curve(axes, place, own, "linked", model_label(result) + wrong + gaps, index)
        _individuals(axes, place, data, benchmark)
        _observed(axes, place, data, benchmark)
    for axes in grid[:, 0]:
        axes.set_ylabel(str(benchmark.measure))
    handles, labels = grid[0, 0].get_legend_handles_labels()
    across = min(len(labels), 4, max(1, 110 // max(map(len, labels))))
    figure.legend(handles, labels, loc="outside lower center", ncols=across)
    return figure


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
            axes.set(title=title if index == 0 else "", xlabel=benchmark.axes.labels.get(x, x))
            axes.label_outer()
    return figure


@styled
def scatter_figure(scored: Scored) -> Figure:
    """The data against each model's readout, with the link as a line."""
    benchmark, count = scored.benchmark, len(scored.scores)
    columns = min(count, 4)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(PAGE_WIDTH, 0.3 + rows * min(3, PAGE_WIDTH / columns)))
    for index, result in enumerate(scored.scores.itertuples()):
        own = scored.of(result.model).query("reached").sort_values("predicted")
        axes = figure.add_subplot(rows, columns, index + 1)
        _observed(axes, own["predicted"].to_numpy(), own, benchmark)
        axes.plot(own["predicted"], own["linked"], **line_style(index))
        axes.set(title=_wrapped(model_label(result), 24), xlabel="Prediction", box_aspect=1)
        if index % columns == 0:
            axes.set_ylabel(_wrapped(str(benchmark.measure), 24))
    if benchmark.simulated:
        figure.suptitle("Simulated observers")
    return figure


def _panels(benchmark: Benchmark, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    panels, labels = list(benchmark.axes.panels), benchmark.axes.labels
    if not panels:
        return {"": table}
    return {
        "\n".join(
            f"{labels.get(name, name)}: {f'{value:g}' if isinstance(value, float) else value}"
            for name, value in zip(panels, values, strict=True)
        ): rows
        for values, rows in table.groupby(panels, sort=False)
    }


def _place(axes: Axes, benchmark: Benchmark, values: pd.Series) -> Array:
    """Set up the horizontal axis, and return where each condition lies along it."""
    if not pd.api.types.is_numeric_dtype(values):
        codes, names = pd.factorize(values)
        axes.set_xticks(range(len(names)), list(map(str, names)), rotation=45, ha="right")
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
        axes.plot(across, values.flat, ".", color="0.72", ms=2.5, zorder=1, label="Each observer")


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
