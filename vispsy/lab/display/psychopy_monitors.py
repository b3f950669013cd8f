"""The readings that a monitor in PsychoPy's Monitor Center holds, read from its file."""

import json
import os
import re
import sys
from collections.abc import Mapping
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import numpy as np

from vispsy._shared.messages import InputError, unknown
from vispsy.lab.display.readings import Readings, without_codes

_DATE = re.compile(r"(\d{4})\D(\d\d?)\D(\d\d?)(?:\D+(\d\d?)\D(\d\d))?")


def read_monitor(name_or_path: str) -> Readings:
    """The latest calibration, by its date."""
    path = _monitor_file(name_or_path)
    try:
        calibrations = json.loads(
            path.read_bytes(), object_hook=lambda table: table.get("__ndarray__", table)
        )
        name = _latest(path, calibrations)
        latest = calibrations[name]
        levels, luminance = latest.get("levelsPre"), latest.get("lumsPre")
        if not levels or not luminance:
            raise InputError(
                f"{path}: its latest calibration, {name}, holds no readings, and a gamma value "
                "alone is no measured curve. Measure the display with --typed or --photometer."
            )
        # The first row is grey; the other three are the guns.
        rows = np.atleast_2d(np.array(luminance, dtype=float))
        if len(rows) == 3:
            raise InputError(
                f"{path} holds the three guns, and no grey. Measure the display again."
            )
        drive = np.array(levels, dtype=float).reshape(rows[0].shape)
        full = 1 if drive.max() <= 1 else 255
        drive = (drive + 1) / 2 if full == 1 and drive.min() < 0 else drive / full
        if not (drive.min() >= 0 and drive.max() <= 1):
            raise InputError(f"{path}: levelsPre is outside 0 to 255. Measure the display again.")
        width_px, height_px = latest.get("sizePix") or (None, None)
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, KeyError, IndexError, OverflowError):
        raise InputError(
            f"{path} is not a PsychoPy monitor file. Give a name from the Monitor Center."
        ) from None
    geometry = {
        "width_px": width_px,
        "height_px": height_px,
        "width_cm": latest.get("width"),
        "distance_cm": latest.get("distance"),
    }
    source = f"PsychoPy monitor {path.stem}, calibration {name}"
    grey, codes = without_codes(source, drive, rows[0])
    among = f", the latest of {len(calibrations)}" if len(calibrations) > 1 else ""
    notes = [f"Took the {len(grey)} readings of grey, in cd/m², from {source}{among}.", *codes]
    if name != max(calibrations):
        notes.append(f"PsychoPy itself goes by name, and would use {max(calibrations)}.")
    return Readings(source, drive, grey, tuple(notes), geometry)


def _latest(path: Path, calibrations: Mapping[str, Any]) -> str:
    dates = {name: _seconds(each.get("calibDate") or name) for name, each in calibrations.items()}
    known = {name: date for name, date in dates.items() if date is not None}
    rivals = [name for name in dates if name not in known or known[name] == max(known.values())]
    # A copy keeps its original's date, and is told from it by its name or not at all.
    if len(rivals) > 1 and not all(map(_DATE.match, rivals)):
        raise InputError(
            f"{path}: the dates do not tell which of the calibrations {' and '.join(rivals)} is "
            "the latest. Delete the old one in the Monitor Center."
        )
    return max(rivals)


def _seconds(date: Any) -> float | None:
    """From seconds, a date as text, or the fields of a struct_time."""
    if isinstance(date, int | float):
        return date
    fields = date if isinstance(date, list) else (found := _DATE.match(date)) and found.groups("0")
    if not fields:
        return None
    year, month, day, hour, minute = map(int, fields[:5])
    return datetime(year, month, day, hour, minute, tzinfo=timezone.utc).timestamp()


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
