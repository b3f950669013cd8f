"""Figures of stimuli, of a model's response, and of an experiment's screens."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from PIL import Image

from vispsy._shared.messages import InputError, warn_again, warnings_as_notes
from vispsy._shared.tables import write_csv
from vispsy.models.contract.model import Model, brightness, kind_of, optional
from vispsy.models.readouts.targets import target_means
from vispsy.report.style import PAGE_WIDTH, Canvas, line_style, save_figure, styled
from vispsy.stimuli.colour_spaces import LINEAR_RGB_TO_XYZ, srgb_levels
from vispsy.stimuli.sets.stored_set import load_set, read_index
from vispsy.stimulus import Array, Stimulus

# Enough for a panel at print resolution; matplotlib needs gigabytes to resample much more.
_MOST_PIXELS = 2048
FILES = ("contact-sheet.png", "contact-sheet.pdf")
_MOST_SHOWN = 48
_CAPTION_WIDTH = 29
_COLUMNS, _INCHES = 3, 4.2
PREDICTION_FILES = ("response.npy", "response.png", "response.pdf", "targets.csv")
_DOUBTS = {"convergence": "did not converge", "range": "outside its range"}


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
    axes.grid(False)
    return axes.imshow(image, cmap="gray", vmin=low, vmax=high, extent=extent)


def picture_of(stimulus: Stimulus) -> Array:
    """The luminance, or for a colour stimulus the nearest sRGB levels."""
    if not stimulus.is_colour:
        return stimulus.luminance
    linear = stimulus.xyz @ np.linalg.inv(stimulus.white * LINEAR_RGB_TO_XYZ).T
    return srgb_levels(linear.clip(0, 1)).clip(0, 1)


def show_stimulus(axes: Axes, stimulus: Stimulus, limits: tuple[float, float] | None) -> None:
    """In a frame, without ticks. Grey runs between `limits`, or over the image's own range."""
    show_image(axes, picture_of(stimulus), stimulus.ppd, limits)
    frame(axes)


def frame(axes: Axes) -> None:
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set(visible=True, color="0.7")


def grey_range(stimuli: Sequence[Stimulus]) -> tuple[float, float]:
    """From 0 to white; or, where that would hide a faint pattern, the range of their pixels."""
    low = min(float(each.luminance.min()) for each in stimuli)
    high = max(float(each.luminance.max()) for each in stimuli)
    white = max(each.white for each in stimuli)
    is_faint = 0 < high - low < 0.1 * white and not any(each.is_colour for each in stimuli)
    return (low, high) if is_faint else (0, white)


@styled
def stimulus_sheet(stimuli: Mapping[str, Stimulus], *, stretch: bool = False) -> Figure:
    """Stimuli side by side under their captions: grey from 0 to white, or each over its range."""
    return _sheet(stimuli, stretch, "medium").figure


def _sheet(stimuli: Mapping[str, Stimulus], stretch: bool, font: str) -> Canvas:
    columns = min(len(stimuli), 4 if len(stimuli) <= 8 else 6)
    side = PAGE_WIDTH / max(columns, 3)
    canvas = Canvas(math.ceil(len(stimuli) / columns) * (side + 0.3), len(stimuli), columns)
    for axes, (caption, stimulus) in zip(canvas.axes, stimuli.items(), strict=True):
        show_stimulus(axes, stimulus, None if stretch else (0, stimulus.white))
        axes.set_title(caption, fontsize=font)
    return canvas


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


def write_contact_sheet(folder: Path) -> None:
    save_figure(contact_sheet(folder), folder, "contact-sheet")


@styled
def contact_sheet(folder: Path) -> Figure:
    """Draw the set in `folder`, or an even sample of a large one."""
    stored = load_set(folder)
    chosen = set(np.linspace(0, len(stored) - 1, _MOST_SHOWN).round().astype(int).tolist())
    records = [record for place, (_, record) in enumerate(read_index(folder)) if place in chosen]
    small = {_caption(each): thumbnail(stored[each["name"]]) for each in records}
    canvas = _sheet(small, False, "x-small")
    title = f"{len(records)} of {len(stored):,} stimuli, from 0 cd/m² to white"
    if varied := dict.fromkeys(name for record in records for name in record["varied"]):
        title += "\n" + textwrap.fill(f"Under each name: {', '.join(varied)}", 100)
    canvas.title(title, fontsize="medium")
    return canvas.figure


def thumbnail(stimulus: Stimulus, longest: int = 400) -> Stimulus:
    """The stimulus averaged over blocks, so that no side is over `longest` pixels."""
    step = math.ceil(max(stimulus.luminance.shape) / longest)

    def small(plane: Array) -> Array:
        return np.asarray(Image.fromarray(plane.astype(np.float32)).reduce(step))

    if stimulus.is_colour:
        xyz = np.dstack([small(plane) for plane in np.moveaxis(stimulus.xyz, 2, 0)])
        return Stimulus.from_xyz(xyz, stimulus.ppd / step, stimulus.white)
    return Stimulus(small(stimulus.luminance), stimulus.ppd / step, stimulus.white)


def _caption(record: dict[str, Any]) -> str:
    values = (record["parameters"][name] for name in record["varied"])
    text = ", ".join(f"{value:.4g}" if isinstance(value, float) else str(value) for value in values)
    lines = textwrap.wrap(text, _CAPTION_WIDTH, max_lines=2, placeholder="…")
    return "\n".join([record["name"], *lines])


@styled
def screen_sheet(screens: Mapping[str, Image.Image]) -> Figure:
    width, height = next(iter(screens.values())).size
    rows = math.ceil(len(screens) / _COLUMNS)
    tall = rows * (_INCHES * height / width + 0.3)
    canvas = Canvas(tall, len(screens), _COLUMNS, width=_COLUMNS * _INCHES)
    for place, (axes, (name, picture)) in enumerate(zip(canvas.axes, screens.items(), strict=True)):
        axes.imshow(picture.reduce(math.ceil(width / 640)), cmap="gray", vmin=0, vmax=255)
        axes.set_title(f"{place + 1}. {name}")
        axes.set_axis_off()
    return canvas.figure


def pictured(label: str, model: Model) -> Model:
    """A model whose response is an image: this one, or the map of its sensors."""
    if kind_of(model) == "brightness":
        return model
    if response_map := optional(model, "response_map"):
        return SimpleNamespace(predict=response_map)
    raise InputError(
        f"{label} is a {kind_of(model)} model, and has no response image to draw. "
        "Use it in `vispsy quality` or `vispsy score`."
    )


def write_prediction(
    folder: Path, label: str, model: Model, stimulus: Stimulus
) -> list[dict[str, Any]]:
    """Save the response, its figure and its target means, and return the last."""
    try:
        with warnings_as_notes() as notes:
            response = brightness(model, stimulus)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    warn_again(notes)
    doubts = dict.fromkeys(_DOUBTS[note.kind] for note in notes)
    title = f"{label} ({', '.join(doubts)})" if doubts else label
    np.save(folder / "response.npy", response)
    save_figure(response_figure(stimulus, response, title), folder, "response")
    luminance = target_means(stimulus.luminance, stimulus)
    targets = [
        {"target": name, "luminance": luminance[name], "response": mean}
        for name, mean in target_means(response, stimulus).items()
    ]
    table = pd.DataFrame(targets, columns=["target", "luminance", "response"])
    write_csv(table, folder / "targets.csv")
    return targets
