"""Published thresholds on maskers. Masker contrasts come out in %, and thresholds in dB re 1."""

from pathlib import Path

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Mask
from vispsy._shared.errors import InputError
from vispsy.data.tables import Table, read_table

FOLEY_COLUMNS = ("orientation", "c_mask", "c_target")
BAKER_COLUMNS = ("observer", "pedestal_pct_nominal", "threshold_dB")
_PERCENT_IN_DB = -40


def read_foley1994(path: Path) -> tuple[pd.DataFrame, list[str]]:
    """`masker_orientation`, `masker_contrast` and `observed`, and an account of the rows."""
    table = _read(path, "foley1994.csv", FOLEY_COLUMNS)
    orientation, masker, target = map(table.numbers, FOLEY_COLUMNS)
    _require(table, np.isfinite(orientation), "orientation", "in degrees")
    _require(table, (masker < -0.1) | (masker == 0), "c_mask", "in dB re 1, or 0 for no masker")
    _require(table, (target < 0) & (target > -120), "c_target", "in dB re 1, from −120 to 0")
    contrast = np.where(masker == 0, 0, 100 * 10 ** (masker / 20))
    rows = {"masker_orientation": orientation, "masker_contrast": contrast, "observed": target}
    ordered = pd.DataFrame(rows).sort_values(list(rows)[:2], ignore_index=True)
    return ordered, table.account()


def read_baker2024(path: Path) -> tuple[pd.DataFrame, list[str]]:
    """A row per pedestal contrast and a column per observer, and an account of the rows."""
    table = _read(path, "baker2024.csv", BAKER_COLUMNS)
    labels = table.text("observer").str.normalize("NFKC")
    table = table.without(labels.str.fullmatch(r"\W*mean\W*", case=False), "the observers' mean")
    pedestal, threshold = map(table.numbers, BAKER_COLUMNS[1:])
    _require(table, (pedestal >= 0) & (pedestal < 99), BAKER_COLUMNS[1], "in %, from 0 to under 99")
    _require(table, np.abs(threshold) < 40, "threshold_dB", "in dB re 1%, from −40 to 40")
    keys = {"masker_contrast": pedestal, "observer": table.text("observer").to_numpy()}
    rows = pd.DataFrame(keys)
    if (repeated := rows.duplicated()).any():
        raise InputError(
            f"{table.where(int(repeated.argmax()))}: this observer already has a threshold on this "
            "pedestal. Keep one."
        )
    rows["threshold"] = threshold + _PERCENT_IN_DB
    observers = rows.pivot(index="masker_contrast", columns="observer", values="threshold")
    return observers.rename_axis(columns=None), table.account()


def _read(path: Path, usual_name: str, columns: tuple[str, ...]) -> Table:
    """In a folder, the file of the usual name, or else every table that has the columns."""
    named = next(iter(sorted(path.rglob(usual_name))), path)
    return read_table(named, columns, others=False).complete(*columns)


def _require(table: Table, valid: Mask, column: str, unit: str) -> None:
    if not valid.all():
        row = int(np.argmin(valid))
        raise InputError(
            f"{table.where(row)}: {column} {table.text(column).iloc[row]} is out of range. "
            f"Give it {unit}."
        )
