"""From the unit of a user's column to the unit of a stimulus parameter."""

import math
from collections.abc import Callable

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError

_Conversion = Callable[[Array, float], Array]
# By the parameter's unit ("" for a ratio, such as a contrast). The second argument is px/deg.
_CONVERSIONS: dict[str, dict[str, _Conversion]] = {
    "deg": {
        "arcmin": lambda v, ppd: v / 60,
        "arcsec": lambda v, ppd: v / 3600,
        "rad": lambda v, ppd: v * 180 / math.pi,
        "px": lambda v, ppd: v / ppd,
    },
    "c/deg": {"cpd": lambda v, ppd: v, "c/px": lambda v, ppd: v * ppd},
    "cd/m²": {"cd/m2": lambda v, ppd: v, "fL": lambda v, ppd: v * 3.4262591},
    "": {
        "%": lambda v, ppd: v / 100,
        "dB": lambda v, ppd: 10 ** (v / 20),
        "log10": lambda v, ppd: 10**v,
    },
}


def convert(values: Array, unit: str, wanted: str, ppd: float) -> Array:
    """`ppd` is NaN where it is not one known number, and pixels then cannot be converted."""
    if unit == wanted:
        return values
    known = _CONVERSIONS.get(wanted, {})
    if unit not in known:
        choices = ", ".join(repr(each) for each in [wanted, *known])
        raise InputError(f"cannot convert {unit!r} to {wanted or 'a ratio'}. Use one of {choices}")
    if "px" in unit and math.isnan(ppd):
        raise InputError(f"{unit} needs a resolution. Give ppd a number under parameters")
    return known[unit](values, ppd)
