"""What `vispsy quality` does: the metrics of image quality, on one pair of images."""

from functools import partial
from pathlib import Path
from typing import Any

from vispsy._shared.errors import InputError
from vispsy._shared.parallel import run_all
from vispsy._shared.progress import progress_bar
from vispsy._shared.settings import Settings
from vispsy._shared.text_table import text_table
from vispsy.models.discrimination import distance
from vispsy.models.loading import Models, load_models
from vispsy.models.registry import kind_of, sees_colour
from vispsy.scoring.tasks.quality import KINDS, METRICS
from vispsy.stimuli.image_files.colour import read_picture
from vispsy.stimulus import Stimulus


def quality(
    reference: Path,
    distorted: Path,
    models: Models,
    *,
    ppd: float,
    white: float | None,
    gamma: float | None,
    colour_space: str | None,
    settings: Settings,
) -> str:
    """A row per model: its distance, or, for PSNR and SSIM, their usual value."""
    loaded = load_models(models or METRICS, settings)
    for label, model in loaded.items():
        if kind_of(model) not in KINDS:
            raise InputError(
                f"{label} is a {kind_of(model)} model, and image quality is read from a "
                f"{' or '.join(KINDS)} model. Try {', '.join(METRICS)}."
            )
    colour = any(map(sees_colour, loaded.values()))
    read = partial(read_picture, ppd=ppd, gamma=gamma, colour=colour, colour_space=colour_space)
    first, first_account = read(reference, white=white)
    # The same white for both, or a file of luminances would be scaled by its own brightest pixel.
    second, second_account = read(distorted, white=first.white)
    if first.luminance.shape != second.luminance.shape:
        sizes = ["{1}×{0} px".format(*each.luminance.shape) for each in (first, second)]
        raise InputError(
            f"{reference} is {sizes[0]} and {distorted} is {sizes[1]}. Give images of one size."
        )
    calls = [(label, model, first, second) for label, model in loaded.items()]
    with progress_bar("quality") as progress:
        rows = run_all(_row, calls, jobs=1, progress=progress)
    accounts = f"{reference}: {first_account}\n{distorted}: {second_account}"
    return f"{accounts}\nBoth are seen at {ppd:g} px/deg.\n{text_table(rows)}"


def _row(label: str, model: Any, reference: Stimulus, distorted: Stimulus) -> dict[str, Any]:
    try:
        value = distance(model, reference, distorted)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if hasattr(model, "reading"):
        return {"model": label, "value": model.reading(value), "higher is": "more alike"}
    return {"model": label, "value": value, "higher is": "more different"}
