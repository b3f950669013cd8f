"""What `vispsy predict` writes."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.errors import InputError
from vispsy._shared.spreadsheet import write_csv
from vispsy.models.readouts import target_means
from vispsy.models.registry import Model, brightness
from vispsy.report.images import response_figure
from vispsy.report.style import save_figure
from vispsy.stimulus import Stimulus

FILES = ("response.npy", "response.png", "response.pdf", "targets.csv")


def write_prediction(
    folder: Path, label: str, model: Model, stimulus: Stimulus
) -> list[dict[str, Any]]:
    """Save the response, its figure and its target means, and return the last."""
    try:
        response = brightness(model, stimulus)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    np.save(folder / "response.npy", response)
    save_figure(response_figure(stimulus, response, label), folder, "response")
    luminance = target_means(stimulus.luminance, stimulus)
    targets = [
        {"target": name, "luminance": luminance[name], "response": mean}
        for name, mean in target_means(response, stimulus).items()
    ]
    table = pd.DataFrame(targets, columns=["target", "luminance", "response"])
    write_csv(table, folder / "targets.csv")
    return targets
