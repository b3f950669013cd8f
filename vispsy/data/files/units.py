"""The units that a file or a recipe states, and their conversion to a parameter's own."""

import math
import re
from collections.abc import Callable

from vispsy._shared.messages import InputError
from vispsy.stimulus import Array

_Conversion = Callable[[Array, float], Array]
# By the parameter's unit ("" for a ratio, such as a contrast). The second argument is px/deg.
_CONVERSIONS: dict[str, dict[str, _Conversion]] = {
    "deg": {
        "arcmin": lambda v, ppd: v / 60,
        "arcsec": lambda v, ppd: v / 3600,
        "rad": lambda v, ppd: v * 180 / math.pi,
        "px": lambda v, ppd: v / ppd,
    },
    "c/deg": {"c/px": lambda v, ppd: v * ppd},
    "cd/m²": {"fL": lambda v, ppd: v * 3.4262591},
    "": {
        "%": lambda v, ppd: v / 100,
        "dB": lambda v, ppd: 10 ** (v / 20),
        "log10": lambda v, ppd: 10**v,
    },
}
_SPELLINGS = {
    "cd/m²": r"cd(/|per|_)?(m\^?[2²]|m\*\*2|sqm)|cd[·.*]?m\^?[-−⁻][2²]|nits?",
    "fL": r"fl|ft-?l|foot-?lamberts?",
    "deg": r"deg(rees?|s)?|°|dva",
    "arcmin": r"arcmins?|minarc",
    "arcsec": r"arcsecs?|secarc",
    "rad": r"rad(ians?)?",
    "px": r"px|pix(els?)?",
    "c/deg": r"cpd|c(yc(les)?)?/(deg(ree)?|°)",
    "c/px": r"c(yc(les)?)?/(px|pixel)",
    "%": r"%|percent|pct",
    "dB": r"db",
    "log10": r"log10",
}
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(r"(.*?\d\.?)\s*([^\d\s.,'’eE].*)")


def known_unit(text: str) -> str | None:
    """The usual spelling of a unit that can be converted."""
    plain = "".join(text.split()).casefold()
    return next((unit for unit, each in _SPELLINGS.items() if re.fullmatch(each, plain)), None)


def name_and_unit(heading: str) -> tuple[str, str]:
    """`match (cd/m2)` as its name, and what its brackets hold. `match %` is in percent."""
    if found := _BRACKETED.fullmatch(heading):
        return found[1], found[2].strip()
    if heading.startswith("%") or heading.endswith("%"):
        return heading.strip("% _"), "%"
    return heading, ""


def without_unit(cell: str, unit: str | None) -> str:
    """`2.5 %` as `2.5`, if that is the unit."""
    found = unit and _SUFFIXED.fullmatch(cell)
    return found[1] if found and unit and _usual(found[2]) == _usual(unit) else cell


def _usual(unit: str) -> str:
    return known_unit(unit) or unit


def convert(values: Array, unit: str, wanted: str, ppd: float) -> Array:
    """`ppd` is NaN where it is not one known number, and pixels then cannot be converted."""
    unit = _usual(unit)
    if unit == wanted:
        return values
    known = _CONVERSIONS.get(wanted, {})
    if unit not in known:
        choices = ", ".join(repr(each) for each in [wanted, *known])
        message = f"cannot convert {unit!r} to {wanted or 'a ratio'}. Use one of {choices}"
        raise InputError(message, word=unit)
    if "px" in unit and math.isnan(ppd):
        raise InputError(f"{unit} needs a resolution. Give ppd a number under parameters")
    return known[unit](values, ppd)
