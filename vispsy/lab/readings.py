"""Photometer readings, from a user's table."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy.data.codes import likely_codes
from vispsy.data.folders import SeveralSheetsError
from vispsy.data.table import Table, table_of
from vispsy.data.tables import NoHeaderError, read_table
from vispsy.data.units import convert
from vispsy.lab.reading_columns import COLOURS, GREYS, find_columns, recognised

_NO_HEADER = "Add a first line that names the columns drive and luminance."
# Six levels of a steep curve put white at about twice the level before it.
_CODE_BEYOND = 2


@dataclass(frozen=True, eq=False)
class Readings:
    """A value per reading, in the order taken: `drive` from 0 to 1, and cd/m² or NaN.

    `geometry` holds whatever the source knows of `Geometry`'s fields.
    """

    source: str
    drive: Array
    luminance: Array
    notes: tuple[str, ...] = ()
    geometry: Mapping[str, Any] = field(default_factory=dict)

    @property
    def checksum(self) -> str:
        return hashlib.sha256(self.drive.tobytes() + self.luminance.tobytes()).hexdigest()


def read_readings(
    source: Path | pd.DataFrame, full_drive: float | None, bits: int, sheet: str | None = None
) -> Readings:
    """A table with a column of drive levels, and one or more of luminance."""
    table = table_of(source) if isinstance(source, pd.DataFrame) else _table(source, sheet)
    columns = find_columns(table)
    table = _greys(table.complete(*columns.drives), columns.drives)
    drive, scale = _drive(table, columns.drives[0], full_drive, bits)
    repeats = [_luminance(table, name, unit) for name, unit in columns.readings.items()]
    drive = np.repeat(drive, len(repeats))
    luminance, codes = without_codes(str(table.path), drive, np.column_stack(repeats).ravel())

    used = [*columns.drives, *columns.readings]
    unused = ", ".join(name for name in table.columns if name not in used)
    taken = (
        f"Took {', '.join(columns.drives)} as the drive ({scale}), and "
        f"{', '.join(columns.readings)} as the readings ({columns.readings[used[-1]]}), "
        f"at {len(set(drive))} levels.{f' Passed over the columns {unused}.' * bool(unused)}"
    )
    notes = [taken, *table.account(), *codes]
    if np.nanmax(luminance, initial=0) in (1, 100):
        white = np.nanmax(luminance)
        notes.append(f"White is exactly {white:g}. Check that the readings are cd/m², not shares.")
    return Readings(str(table.path), drive, luminance, tuple(notes))


def without_codes(source: str, drive: Array, luminance: Array) -> tuple[Array, list[str]]:
    """With NaN for such as 9999, which a photometer gives when it is over its range."""
    codes = [each for each in likely_codes(luminance, beyond=_CODE_BEYOND) if each > 0]
    is_code, shown = np.isin(luminance, codes), " and ".join(f"{each:g}" for each in codes)
    if is_code[drive == drive.max()].all():
        raise InputError(
            f"{source}: white's reading, {shown}, is a code for a failed one. Measure it again, in "
            "a higher range."
        )
    notes = [f"Left out {shown}, as a code for a failed reading."] * bool(codes)
    return np.where(is_code, np.nan, luminance), notes


def _table(path: Path, sheet: str | None) -> Table:
    try:
        return read_table(path, sheet=sheet, recognised=recognised)
    except SeveralSheetsError as error:
        raise InputError(f"{error.fault} Name one with --sheet.") from None
    except NoHeaderError as error:
        if error.width != 2:
            raise InputError(f"{path} has no header. {_NO_HEADER}") from None
    table = read_table(path, sheet=sheet, names=["drive", "luminance"], recognised=recognised)
    if not _is_planned(table.numbers("drive")) or _is_even(table.numbers("luminance")):
        raise InputError(
            f"{path} has no header, and its first column is not plainly the drive. {_NO_HEADER}"
        )
    return table


def _is_planned(values: Array) -> bool:
    """Levels that someone chose: whole numbers or even steps, from the lowest that there is."""
    return np.nanmin(values) in (-1, 0, 1) and (_is_even(values) or not (values % 1 > 0).any())


def _is_even(values: Array) -> bool:
    steps = np.diff(np.unique(values[np.isfinite(values)]))
    return bool(len(steps) > 1 and np.nanmin(values) <= 0 and np.ptp(steps) < 0.15 * steps.max())


def _greys(table: Table, drives: list[str]) -> Table:
    """Less the rows that measure one gun, or any other colour."""
    if len(drives) > 1:
        levels = [table.numbers(name, table.unit(name)) for name in drives]
        return table.without(np.ptp(levels, axis=0) > 0, "not a grey")
    for name in table.columns:
        labels = table.cells[name].str.casefold()
        if (
            labels.isin(COLOURS - {"c", "m", "y"}).any()
            and labels.isin({*COLOURS, *GREYS, "black", ""}).all()
        ):
            # A gun's name may stand on its first row alone.
            is_colour = labels.mask(labels == "").ffill().isin(COLOURS)
            if is_colour.all():
                raise InputError(
                    f"{table.path}: {name} shows that only colours were measured, and the guns do "
                    "not add up exactly. Measure grey, with all three guns at each level."
                )
            return table.without(is_colour, f"{name} is not grey")
    return table


def _drive(table: Table, name: str, full_drive: float | None, bits: int) -> tuple[Array, str]:
    """From 0 to 1, and the range that the file's values were taken to have."""
    in_percent = table.unit(name) == "%" or table.text(name).str.endswith("%").any()
    drive = table.numbers(name, "%" if in_percent else None)
    stated = re.fullmatch(r"0\D+(100|255|1023)", table.units.get(name, ""))
    low, high = 0.0, full_drive or (100 if in_percent else stated and int(stated[1]))
    if drive.min() < 0 and drive.max() <= 1:
        low, high = -1, 1
    elif not high and (drive.min(), drive.max()) == (1, 2**bits):
        low, high = 1, 2**bits
    high = high or (1 if drive.max() <= 1 else 2**bits - 1)
    if (outside := (drive < low) | (drive > high)).any():
        row = int(outside.argmax())
        remedy = "Give --bits, or white's drive as --full-drive" if drive[row] > 0 else "Correct it"
        raise InputError(
            f"{table.where(row)}: {name} {drive[row]:g} is outside {low:g} to {high:g}. {remedy}."
        )
    return (drive - low) / (high - low), f"{low:g} to {high:g}"


def _luminance(table: Table, name: str, unit: str) -> Array:
    table.refuse(
        table.text(name).str.endswith("%"),
        f"{name} is in percent, and cd/m² are needed. Multiply it by white's luminance.",
    )
    values = table.numbers(name, unit)
    if len(values) > 3 and (np.diff(values) == 1).all() and values[0] in (0, 1):
        raise InputError(f"{table.path}: {name} only counts the rows. Name the readings luminance.")
    return convert(values, unit, "cd/m²", np.nan)
