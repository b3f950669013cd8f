"""The screens of an experiment, on one sheet."""

import math
from collections.abc import Mapping

from matplotlib.figure import Figure
from PIL.Image import Image

from vispsy.report.style import styled

_COLUMNS, _INCHES = 3, 4.2


@styled
def screen_sheet(screens: Mapping[str, Image]) -> Figure:
    width, height = next(iter(screens.values())).size
    rows = math.ceil(len(screens) / _COLUMNS)
    size = (_COLUMNS * _INCHES, rows * (_INCHES * height / width + 0.3))
    figure = Figure(figsize=size, layout="constrained")
    for place, (name, picture) in enumerate(screens.items(), start=1):
        axes = figure.add_subplot(rows, _COLUMNS, place, title=f"{place}. {name}")
        axes.imshow(picture.reduce(math.ceil(width / 640)), cmap="gray", vmin=0, vmax=255)
        axes.set_axis_off()
    return figure
