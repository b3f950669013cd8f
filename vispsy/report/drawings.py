"""The figures that claims describe as a `Drawing`."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from vispsy.replication.drawings import Curves, Drawing, Map
from vispsy.report.page import Picture
from vispsy.report.style import PAGE_WIDTH, line_style, styled

_CURVES_HEIGHT, _TITLE_HEIGHT = 2.0, 0.3
_MARKS: dict[str, dict[str, Any]] = {
    "lines": {},
    "points": {"linestyle": "none", "marker": "o", "markersize": 4, "alpha": 0.7},
    "cloud": {"linestyle": "none", "marker": ".", "markersize": 1.5, "rasterized": True},
}


@styled
def picture(drawing: Drawing) -> Picture:
    """Panels whose series have the same labels share one legend."""
    heights = [max(_height(each, PAGE_WIDTH / len(row)) for each in row) for row in drawing.rows]
    figure = Figure(figsize=(PAGE_WIDTH, sum(heights) + 0.2))
    strips = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    legends: dict[tuple[str, ...], Axes] = {}
    for strip, row in zip(strips, drawing.rows, strict=True):
        (grid,) = strip.subplots(1, len(row), sharey=drawing.share_y, squeeze=False)
        for axes, panel in zip(grid, row, strict=True):
            axes.set_title(panel.title)
            if isinstance(panel, Map):
                axes.imshow(panel.image, cmap="gray", interpolation="nearest")
                axes.set(xticks=[], yticks=[])
                axes.spines[:].set(visible=True, color="0.7")
            else:
                _plot(axes, panel)
                legends.setdefault(tuple(panel.series), axes)
    for labels, axes in legends.items():
        if len(labels) > 1 and len(legends) == 1:
            figure.legend(axes.lines, labels, loc="outside lower center", ncols=len(labels))
        elif len(labels) > 1:
            axes.legend(fontsize=6.5)
    return Picture(drawing.name, figure, drawing.caption)


def _height(panel: Curves | Map, width: float) -> float:
    if isinstance(panel, Curves):
        return _CURVES_HEIGHT
    return width * panel.image.shape[0] / panel.image.shape[1] + _TITLE_HEIGHT


def _plot(axes: Axes, panel: Curves) -> None:
    for index, (label, (x, y)) in enumerate(panel.series.items()):
        axes.plot(x, y, label=label, **line_style(index) | _MARKS[panel.marks])
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    if panel.marks == "points":
        axes.margins(x=0.5, y=0.1)
    for name in panel.log:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        # The style has mathematical text off, and the default labels are written in it.
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
