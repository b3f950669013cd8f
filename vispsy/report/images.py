"""Figures of stimuli and of a model's response."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from vispsy._shared.arrays import Array
from vispsy.report.style import PAGE_WIDTH, line_style, styled
from vispsy.stimuli.colour_spaces import LINEAR_RGB_TO_XYZ, srgb_levels
from vispsy.stimulus import Stimulus

# Enough for a panel at print resolution; matplotlib needs gigabytes to resample much more.
_MOST_PIXELS = 2048


def show_image(
    axes: Axes, image: Array, ppd: float, limits: tuple[float, float] | None = None
) -> AxesImage:
    """Draw grey or RGB, on axes in degrees from the top left. A single row is drawn as a band."""
    rows, columns = image.shape[:2]
    step = math.ceil(max(rows, columns) / _MOST_PIXELS)
    if step > 1:
        for axis, length in enumerate((rows, columns)):
            starts = np.arange(0, length, step)
            counts = np.diff(starts, append=length).reshape(-1, *[1] * (image.ndim - 1 - axis))
            image = np.add.reduceat(image, starts, axis) / counts
    low, high = limits or (float(image.min()), float(image.max()))
    height = rows if rows > 1 else columns / 4
    if rows == 1:
        axes.set_yticks([])
    extent = (0, columns / ppd, height / ppd, 0)
    return axes.imshow(image, cmap="gray", vmin=low, vmax=high, extent=extent)


def picture_of(stimulus: Stimulus) -> Array:
    """The luminance, or for a colour stimulus the nearest sRGB levels."""
    if not stimulus.is_colour:
        return stimulus.luminance
    linear = stimulus.xyz @ np.linalg.inv(stimulus.white * LINEAR_RGB_TO_XYZ).T
    return srgb_levels(linear.clip(0, 1)).clip(0, 1)


@styled
def stimulus_sheet(stimuli: Mapping[str, Stimulus], *, stretch: bool = False) -> Figure:
    """Stimuli side by side under their captions: grey from 0 to white, or each over its range."""
    columns = min(len(stimuli), 4 if len(stimuli) <= 8 else 6)
    rows = math.ceil(len(stimuli) / columns)
    side = PAGE_WIDTH / max(columns, 3)
    figure = Figure(figsize=(PAGE_WIDTH, rows * (side + 0.3)))
    for index, (caption, stimulus) in enumerate(stimuli.items()):
        axes = figure.add_subplot(rows, columns, index + 1)
        limits = None if stretch else (0, stimulus.white)
        show_image(axes, picture_of(stimulus), stimulus.ppd, limits)
        axes.set_title(caption, fontsize=7.5)
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set(visible=True, color="0.7")
    return figure


@styled
def response_figure(stimulus: Stimulus, response: Array, model: str) -> Figure:
    """The stimulus and the response, each over its profile along a row through the targets."""
    row = _profile_row(stimulus)
    degrees = (np.arange(response.shape[1]) + 0.5) / stimulus.ppd
    figure = Figure(figsize=(PAGE_WIDTH, 5))
    panels = figure.subplots(2, 2, height_ratios=(2, 1)).T
    views = [("Stimulus", "cd/m²", stimulus.luminance), (model, "Response", response)]
    for (above, below), (title, unit, image) in zip(panels, views, strict=True):
        if image is stimulus.luminance and stimulus.is_colour:
            show_image(above, picture_of(stimulus), stimulus.ppd)
        else:
            figure.colorbar(
                show_image(above, image, stimulus.ppd), ax=above, label=unit, shrink=0.8
            )
        above.set(title=title, xlabel="deg")
        if len(image) > 1:
            above.set_ylabel("deg")
            above.axhline((row + 0.5) / stimulus.ppd, linewidth=0.6, **line_style(1))
        below.plot(degrees, image[row], linewidth=0.9, **line_style(1))
        for mask in stimulus.targets.values():
            span = below.get_xaxis_transform()
            below.fill_between(degrees, 0, 1, where=mask[row], transform=span, color="0.9")
        shading = "; targets are shaded" if stimulus.targets else ""
        below.set(xlabel=f"deg, along row {row}{shading}", ylabel=unit, xmargin=0)
    return figure


def _profile_row(stimulus: Stimulus) -> int:
    if not stimulus.targets:
        return len(stimulus.luminance) // 2
    crossed = np.sum([mask.any(axis=1) for mask in stimulus.targets.values()], axis=0)
    best = np.flatnonzero(crossed == crossed.max())
    return int(best[len(best) // 2])
