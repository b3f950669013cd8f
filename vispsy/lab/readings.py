"""Photometer readings, from a user's table or from a PsychoPy monitor."""

import hashlib
import json
import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError, unknown
from vispsy.data.tables import Table, read_table, table_of

# In order of preference. In an hrl look-up table, IntensityOut is what reaches the display.
_DRIVE_NAMES = ("intensityout", "drive", "level", "intensity", "grey", "gray", "dac", "rgb")
# Whole names, less digits and signs, so that luminance_sd or reading_time is never a reading.
_LUMINANCE_NAMES = ("(mean|measured)?lum(inance)?s?(mean)?(cdm|nits?)?", "(readings?)?(cdm|nits?)?")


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


def read_readings(path: Path | pd.DataFrame, full_drive: float | None, bits: int) -> Readings:
    """A table with a column of drive levels, and one or more of luminance."""
    table = table_of(path) if isinstance(path, pd.DataFrame) else read_table(path)
    drive_column, luminance_columns = _columns(table)
    table = table.complete(drive_column)
    drive = table.numbers(drive_column)
    full_drive = full_drive or (1 if drive.max() <= 1 else 2**bits - 1)
    if (outside := (drive < 0) | (drive > full_drive)).any():
        row = int(outside.argmax())
        raise InputError(
            f"{table.where(row)}: {drive_column} {drive[row]:g} is outside 0 to {full_drive:g}. "
            "Give --bits, or white's drive as --full-drive."
        )
    luminance = np.column_stack([table.numbers(name) for name in luminance_columns])
    repeated = np.repeat(drive / full_drive, len(luminance_columns))
    notes = table.account()
    if unused := [name for name in table.columns if name not in (drive_column, *luminance_columns)]:
        notes.append(f"Passed over the columns {', '.join(unused)}.")
    return Readings(str(table.path), repeated, luminance.ravel(), tuple(notes))


def _columns(table: Table) -> tuple[str, list[str]]:
    plain = {name: re.sub("[^a-z]", "", name.lower()) for name in table.columns}
    matches = ([k for k, v in plain.items() if v and re.fullmatch(x, v)] for x in _LUMINANCE_NAMES)
    luminance = next(filter(None, matches), None)
    for wanted in _DRIVE_NAMES:
        drive = [name for name in plain if plain[name].startswith(wanted)]
        if len(drive) == 1 and luminance:
            return drive[0], luminance
    raise InputError(
        f"{table.path} has the columns {', '.join(name[:30] for name in table.columns[:8])}. "
        "Name one drive, and the readings in cd/m² luminance, or luminance1, luminance2 and so on."
    )


def read_monitor(name_or_path: str) -> Readings:
    """The latest calibration of a monitor in PsychoPy's Monitor Center, read from its file."""
    path = _monitor_file(name_or_path)
    try:
        calibrations = json.loads(
            path.read_bytes(), object_hook=lambda table: table.get("__ndarray__", table)
        )
        latest = calibrations[max(calibrations)]
        levels, luminance = latest.get("levelsPre"), latest.get("lumsPre")
        if not levels or not luminance:
            raise InputError(
                f"{path} holds no readings, and a gamma value alone is no measured curve. "
                "Measure the display with --typed or --photometer."
            )
        # The first row is grey; the other three are the guns.
        grey = np.atleast_2d(np.array(luminance, dtype=float))[0]
        drive = np.array(levels, dtype=float).reshape(grey.shape) / 255
        if not (drive.min() >= 0 and drive.max() <= 1):
            raise InputError(f"{path}: levelsPre is outside 0 to 255. Measure the display again.")
        width_px, height_px = latest.get("sizePix") or (None, None)
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, KeyError, IndexError):
        raise InputError(
            f"{path} is not a PsychoPy monitor file. Give a name from the Monitor Center."
        ) from None
    geometry = {
        "width_px": width_px,
        "height_px": height_px,
        "width_cm": latest.get("width"),
        "distance_cm": latest.get("distance"),
    }
    source = f"PsychoPy monitor {path.stem}, calibration {max(calibrations)}"
    return Readings(source, drive, grey, geometry=geometry)


def _monitor_file(name_or_path: str) -> Path:
    if Path(name_or_path).is_file():
        return Path(name_or_path)
    if sys.platform == "win32":
        folder = Path(os.environ["APPDATA"], "psychopy3", "monitors")
    else:
        folder = Path.home() / ".psychopy3" / "monitors"
    known = {path.stem: path for path in sorted(folder.glob("*.json"))}
    if name_or_path not in known:
        raise unknown("PsychoPy monitor", name_or_path, known)
    return known[name_or_path]
