"""Which columns of a photometer table are the drive and the readings. Any other is passed over."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from vispsy._shared.errors import InputError
from vispsy.data.table import Table
from vispsy.data.units import known_unit, name_and_unit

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


def find_columns(table: Table) -> Columns:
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


def _drives(table: Table, parts: dict[str, tuple[str, str]]) -> list[str]:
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
