"""The columns by which a table says that its rows are not from people."""

import numpy as np

from vispsy.data.files.cells import is_missing
from vispsy.data.files.header import key
from vispsy.data.files.table import FileTable
from vispsy.stimulus import Mask

MARKS = ("origin", "simulated")
_ORIGINS = {"calibrated", "uncalibrated", "simulated"}
_TRUE = {"true", "yes", "1", "1.0"}


def simulated_rows(table: FileTable) -> Mask:
    """Those with a run's `origin` of simulated, or with a true `simulated`, as results have."""
    rows = np.zeros(len(table), bool)
    for name, cells in table.cells.items():
        if (mark := key(str(name))) not in MARKS:
            continue
        words = {cell: cell.casefold() for cell in cells.unique() if not is_missing(cell)}
        # Other values make it a user's own column, such as where each picture came from.
        if mark == "origin" and not _ORIGINS.issuperset(words.values()):
            continue
        meant = {"simulated"} if mark == "origin" else _TRUE
        rows |= cells.isin([cell for cell, word in words.items() if word in meant]).to_numpy()
    return rows
