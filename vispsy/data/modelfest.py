"""The ModelFest stimuli and thresholds (Carney et al. 1999), which come with stimupy."""

import warnings
from functools import cache
from importlib.metadata import distribution

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array

CITATION = "Carney et al. (1999), Proceedings of SPIE 3644"
PPD = 120.0
STIMULI, _REPEATS = 43, 4
_FROM_IMAGE_FILES = ("Noise35", "NaturalScene43")


def thresholds() -> pd.DataFrame:
    """In dB re a contrast of 1: a row per stimulus, from 1, and a column per observer."""
    # The file is read by stimulus number: stimupy hands Noise35 the columns of stimulus 43.
    path = distribution("stimupy").locate_file("stimupy/papers/modelfest_data.csv")
    table = pd.read_csv(str(path), header=None, index_col=0)
    log_sensitivity = table.to_numpy(float).reshape(len(table), STIMULI, _REPEATS).mean(axis=2)
    return pd.DataFrame(-20 * log_sensitivity.T, range(1, STIMULI + 1), list(table.index))


@cache
def patterns() -> tuple[list[str], Array]:
    """The stimuli's names, and their contrast from −1 to 1, by stimulus, row and column."""
    with warnings.catch_warnings():
        # stimupy warns of each size that it rounds to whole pixels.
        warnings.simplefilter("ignore")
        from stimupy.papers import modelfest

        images = {name: getattr(modelfest, name)()["img"] for name in modelfest.__all__}
    # In the 8-bit files the background is level 128, a little over half.
    contrasts = [
        (255 * image - 128) / 127 if name in _FROM_IMAGE_FILES else 2 * image - 1
        for name, image in images.items()
    ]
    return list(images), np.clip(contrasts, -1, 1).astype(np.float32)
