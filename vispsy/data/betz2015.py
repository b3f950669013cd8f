"""White's illusion in noise, as measured by Betz, Shapley, Wichmann & Maertens (2015)."""

from pathlib import Path

import numpy as np
import pandas as pd

from vispsy._shared.errors import InputError
from vispsy.data.tables import Table, read_table

CITATION = "Betz, Shapley, Wichmann & Maertens (2015), Journal of Vision 15(14):1"
OBSERVERS = 11
# Split-half estimate of the best r that a model could reach over the 18 conditions with noise.
CEILING = 0.96

_WHITE = 88.0
_COLUMNS = {
    "grating_frequency": "grating_freq",
    "noise_frequency": "noise_freq",
    "bar": "coaxial_lum",
    "match": "match_lum",
}

# (grating c/deg, noise c/deg or 0 for none, mean, standard error, standard error within observers)
_ROWS = [
    (0.2, 0.0, 2.54, 0.54, 0.68),
    (0.2, 0.58, 5.72, 1.08, 0.79),
    (0.2, 1.0, 4.36, 1.07, 0.78),
    (0.2, 1.73, -0.69, 1.49, 1.00),
    (0.2, 3.0, 0.31, 1.50, 0.93),
    (0.2, 5.2, 4.24, 0.82, 0.52),
    (0.2, 9.0, 4.30, 0.67, 0.51),
    (0.4, 0.0, 3.37, 0.59, 0.74),
    (0.4, 0.58, 5.50, 1.00, 0.64),
    (0.4, 1.0, 3.94, 1.17, 0.74),
    (0.4, 1.73, 1.78, 1.00, 0.61),
    (0.4, 3.0, 1.60, 1.10, 0.71),
    (0.4, 5.2, 1.50, 1.18, 0.74),
    (0.4, 9.0, 4.89, 0.69, 0.33),
    (0.8, 0.0, 3.80, 0.68, 0.52),
    (0.8, 0.58, 5.28, 0.97, 0.62),
    (0.8, 1.0, 4.87, 1.27, 0.67),
    (0.8, 1.73, 1.78, 1.29, 0.94),
    (0.8, 3.0, -1.47, 1.35, 1.27),
    (0.8, 5.2, 0.42, 1.48, 0.94),
    (0.8, 9.0, 4.31, 1.42, 0.68),
]


def illusion_strength() -> pd.DataFrame:
    """The match on a dark bar less the match on a light bar, in cd/m², over all observers."""
    columns = ["grating_frequency", "noise_frequency", "observed", "se", "se_within"]
    return pd.DataFrame(_ROWS, columns=columns)


def read_trials(path: Path) -> tuple[pd.DataFrame, Table]:
    """Each observer's illusion strength, from files like the authors', and the rows that gave it.

    There is a column per observer, and a row per (grating_frequency, noise_frequency).
    """
    table = read_table(path, list(_COLUMNS.values()), others=False).complete(*_COLUMNS.values())
    trials = pd.DataFrame({name: table.numbers(column) for name, column in _COLUMNS.items()})
    faults = {
        "coaxial_lum must be -1 (a dark bar) or 1 (a light bar)": trials["bar"].abs() != 1,
        "match_lum must lie between 0 and 1, as a share of white": ~trials["match"].between(0, 1),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f"{table.where(int(np.argmax(rows)))}: {fault}.")
    files = table.cells.index.get_level_values("file")
    trials["observer"] = files.map({each: _observer(Path(each), path) for each in files.unique()})
    cell = ["grating_frequency", "noise_frequency", "observer"]
    alone = trials.groupby(cell)["bar"].transform("nunique") < 2
    table = table.without(alone, "the observer saw only one of the bars in that condition")
    matches = _WHITE * trials[~alone].pivot_table("match", cell, "bar")
    return (matches[-1] - matches[1]).unstack(), table


def _observer(file: Path, root: Path) -> str:
    """The authors keep a file as OBSERVER/sf_.4/contrast1/NAME. Else it is the top folder."""
    for folder in file.absolute().parents[:2]:
        if folder.name.startswith("sf_"):
            return folder.parent.name
    below = () if file == root else file.relative_to(root).parts[:-1]
    return below[0] if below else file.absolute().parent.name
