"""The contact sheet of a stimulus set."""

import math
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from vispsy._shared.arrays import Array
from vispsy.report.images import stimulus_sheet
from vispsy.report.style import Figure, save_figure, styled
from vispsy.stimuli.stored_set import load_set, read_index
from vispsy.stimulus import Stimulus

FILES = ("contact-sheet.png", "contact-sheet.pdf")
_MOST_SHOWN = 48
_CAPTION_WIDTH = 29


def write_contact_sheet(folder: Path) -> None:
    save_figure(contact_sheet(folder), folder, "contact-sheet")


@styled
def contact_sheet(folder: Path) -> Figure:
    """Draw the set in `folder`, or an even sample of a large one."""
    stored = load_set(folder)
    chosen = set(np.linspace(0, len(stored) - 1, _MOST_SHOWN).round().astype(int).tolist())
    records = [record for place, (_, record) in enumerate(read_index(folder)) if place in chosen]
    figure = stimulus_sheet({_caption(each): thumbnail(stored[each["name"]]) for each in records})
    for axes in figure.axes:
        axes.title.set_fontsize(5.5)
    title = f"{len(records)} of {len(stored):,} stimuli, from 0 cd/m² to white"
    if varied := dict.fromkeys(name for record in records for name in record["varied"]):
        title += "\n" + textwrap.fill(f"Under each name: {', '.join(varied)}", 130)
    figure.suptitle(title, fontsize=7.5)
    return figure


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
