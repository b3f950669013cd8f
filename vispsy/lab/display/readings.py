"""Photometer readings from a user's table, and which of its columns hold them."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError
from vispsy.data.files.read import NoHeaderError, SeveralSheetsError, read_table
from vispsy.data.files.table import FileTable, table_of
from vispsy.data.files.units import convert, known_unit, name_and_unit
from vispsy.data.tidy.columns import likely_codes
from vispsy.stimulus import Array

_NO_HEADER = "Add a first line that names the columns drive and luminance."
# Six levels of a steep curve put white at about twice the level before it.
_CODE_BEYOND = 2
# Both are whole names in order of preference, so that `Lum ±` or `level_time` is never taken.
# In an hrl look-up table, IntensityOut is what reaches the display.
_DRIVES = [
    rf"({each})(levels?|values?|vals?|index|in|pre)?"
    for each in (
        "intensityout",
        "drive|driving|ddl",
        "levels?",
        "intensity|intensities",
        "gr[ae]y(scale)?",
        "dac",
        "rgb",
        "input|gun(?=.)|pixel(?=.)|pv|code(?=.)|digital|signal|video|bit(?=.)|stimulus(?=.)",
        "value",
    )
]
_QUALIFIER = "(mean|average|avg|median|measured|raw|photometer|screen|gr[ae]y|white|w|pre)*"
_READINGS = [
    f"{_QUALIFIER}({each}){_QUALIFIER}"
    for each in ("lum(inance)?s?|lv", "y|l", "(measure(ment)?|reading)s?|measured|photometer")
]
_WITH_A_UNIT = f"{_QUALIFIER}(brightness|output|value|rep(eat)?|run|trial|m)?"
_UNIT_IN_NAME = re.compile(r"(in)?(cd(per)?(sq)?m\^?[-−]?[2²]?|nits?|ftl|fl)$")
_RELATIVE = re.compile(r"%|0 ?(-|–|\.\.+|to) ?1(00)?|norm\w*|rel\w*\.?|a\.?u\.?", re.IGNORECASE)
_GUNS = (("r", "red"), ("g", "green"), ("b", "blue"))
GREYS = {"grey", "gray", "white", "w", "k", "rgb", "all", "lum", "luminance", "achromatic"}
COLOURS = {*(name for gun in _GUNS for name in gun), "cyan", "magenta", "yellow", "c", "m", "y"}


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
    notes = [f"Left out {shown}, as a code for a failed reading."] if codes else []
    return np.where(is_code, np.nan, luminance), notes


def _table(path: Path, sheet: str | None) -> FileTable:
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


def _greys(table: FileTable, drives: list[str]) -> FileTable:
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


def _drive(table: FileTable, name: str, full_drive: float | None, bits: int) -> tuple[Array, str]:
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


def _luminance(table: FileTable, name: str, unit: str) -> Array:
    table.refuse(
        table.text(name).str.endswith("%"),
        f"{name} is in percent, and cd/m² are needed. Multiply it by white's luminance.",
    )
    values = table.numbers(name, unit)
    if len(values) > 3 and (np.diff(values) == 1).all() and values[0] in (0, 1):
        raise InputError(f"{table.path}: {name} only counts the rows. Name the readings luminance.")
    return convert(values, unit, "cd/m²", np.nan)


@dataclass(frozen=True)
class Columns:
    """`drives` is one column, or those of red, green and blue. `readings` has each one's unit."""

    drives: list[str]
    readings: dict[str, str]


def recognised(names: Sequence[str]) -> int:
    """How many of the drive and the readings these headings have."""
    stems = [_parts(name, name_and_unit(name)[1]) for name in names]
    has_drive = bool(_guns(names)) or any(re.fullmatch(x, s) for s, _ in stems for x in _DRIVES)
    return has_drive + any(_rank(*each) is not None for each in stems)


def find_columns(table: FileTable) -> Columns:
    parts = {name: _parts(name, table.units.get(name, "")) for name in table.columns}
    drives = _drives(table, parts)
    ranks = {name: _rank(*each) for name, each in parts.items() if name not in drives}
    if drives and drives != (guns := _guns(table.columns)) and guns:  # A column for each gun.
        ranks |= {name: 9 for name in ranks if ranks[name] is None and parts[name][0] in GREYS}
    found = {name: rank for name, rank in ranks.items() if rank is not None}
    if {"x", "y"} <= {*table.columns}:  # Chromaticity.
        found.pop("y", None)
    absolute = {k: rank for k, rank in found.items() if parts[k][1] in ("", "cd/m²", "fL")}
    relative = [name for name in found if _RELATIVE.fullmatch(parts[name][1])]
    if relative and min(absolute.values(), default=99) > min(found[name] for name in relative):
        absolute = {name: rank for name, rank in absolute.items() if parts[name][1]}
        if not absolute:
            raise InputError(
                f"{table.path}: {relative[0]} is in percent, or is a share of white, and cd/m² are "
                "needed. Multiply it by white's luminance, and name it luminance."
            )
    if not (drives and absolute):
        raise InputError(
            f"{table.path} has the columns {', '.join(name[:30] for name in table.columns[:8])}. "
            "Name one drive, and the readings of grey in cd/m² luminance, or luminance1, "
            "luminance2 and so on."
        )
    # Repeats share a name. Of several kinds, the plainest: `lum` before `mean lum`.
    best = min(absolute, key=lambda k: (absolute[k], len(parts[k][0]), parts[k][1] == "fL"))
    unit = parts[best][1] or "cd/m²"
    alike = [k for k in absolute if (parts[k][0], parts[k][1] or "cd/m²") == (parts[best][0], unit)]
    return Columns(drives, dict.fromkeys(alike, unit))


def _drives(table: FileTable, parts: dict[str, tuple[str, str]]) -> list[str]:
    for pattern in _DRIVES:
        found = [k for k, (stem, unit) in parts.items() if re.fullmatch(pattern, stem)]
        found = [name for name in found if parts[name][1] not in ("cd/m²", "fL")]
        if found:  # Several are one drive on several scales, such as 0-255 and %.
            return found[:1] if len({parts[name][1] for name in found}) == len(found) else []
    return _guns(table.columns)


def _guns(names: Sequence[str]) -> list[str]:
    stems = {re.sub("^(rgb|drive|dac|gun|level)", "", _parts(name, "")[0]): name for name in names}
    found = [stems[each] for gun in _GUNS for each in gun if each in stems]
    return found if len(found) == len(_GUNS) else []


def _parts(heading: str, stated: str) -> tuple[str, str]:
    """The name, less digits and separators but with any other sign; and the unit."""
    name = re.sub(r"[\s_/,:·.]+", "", name_and_unit(re.sub(r" \(\d+\)$", "", heading))[0].lower())
    unit = known_unit(stated) or ("" if re.fullmatch(rf"\d*|{_QUALIFIER}", stated) else stated)
    if in_name := _UNIT_IN_NAME.search(name):
        name, unit = name[: in_name.start()], "fL" if "f" in in_name[2] else "cd/m²"
    return re.sub(r"#?\d+(bit)?|-", "", name), unit


def _rank(stem: str, unit: str) -> int | None:
    rank = next((i for i, each in enumerate(_READINGS) if re.fullmatch(each, stem)), None)
    if unit in ("cd/m²", "fL") and (rank is not None or re.fullmatch(_WITH_A_UNIT, stem)):
        return 0
    return rank
