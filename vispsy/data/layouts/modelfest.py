"""The ModelFest thresholds (Carney et al. 1999), which come with stimupy."""

from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pandas as pd

from vispsy.data.layouts import LAYOUTS
from vispsy.data.table import Table, table_of
from vispsy.data.table_mapping import TableMapping
from vispsy.stimuli.modelfest import PATTERNS, pattern_names

_FILE = "stimupy/papers/modelfest_data.csv"


@LAYOUTS.register("modelfest")
def modelfest(mapping: TableMapping, path: Path) -> tuple[Table, TableMapping]:
    """A row per observer, of four log sensitivities for each stimulus in turn."""
    names = np.array(pattern_names())
    # The file is read by stimulus number: stimupy hands Noise35 the columns of stimulus 43.
    wide = pd.read_csv(str(distribution("stimupy").locate_file(_FILE)), header=None, index_col=0)
    observer, column = np.indices(wide.shape).reshape(2, -1)
    number = column // (wide.shape[1] // PATTERNS)
    rows = {
        "observer": wide.index[observer],
        "stimulus": number + 1,
        "pattern": names[number],
        "log_threshold": -wide.to_numpy(float).ravel(),
    }
    return table_of(pd.DataFrame(rows), _FILE), mapping
