"""What `vispsy predict` writes."""

import warnings
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.convergence import ConvergenceWarning, convergence_notes
from vispsy._shared.errors import InputError
from vispsy._shared.spreadsheet import write_csv
from vispsy.models.readouts import target_means
from vispsy.models.registry import Model, brightness, kind_of
from vispsy.report.images import response_figure
from vispsy.report.style import save_figure
from vispsy.stimulus import Stimulus

FILES = ("response.npy", "response.png", "response.pdf", "targets.csv")


def pictured(label: str, model: Model) -> Model:
    """A model whose response is an image: this one, or the map of its sensors."""
    if kind_of(model) == "brightness":
        return model
    if hasattr(model, "response_map"):
        return SimpleNamespace(predict=model.response_map)
    raise InputError(
        f"{label} is a {kind_of(model)} model, and has no response image to draw. "
        "Use it in `vispsy quality` or `vispsy score`."
    )


def write_prediction(
    folder: Path, label: str, model: Model, stimulus: Stimulus
) -> list[dict[str, Any]]:
    """Save the response, its figure and its target means, and return the last."""
    try:
        with convergence_notes() as notes:
            response = brightness(model, stimulus)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    for note in notes:
        warnings.warn(note, ConvergenceWarning, stacklevel=2)
    title = f"{label} (did not converge)" if notes else label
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
