"""Degrees to pixels, and the limits of what pixels can show. Errors name the parameter."""

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy.stimulus import MAX_SIDE


def to_pixels(name: str, degrees: float, ppd: float, *, multiple: int = 1) -> int:
    """A length in whole pixels, to the nearest `multiple`."""
    steps = degrees * ppd / multiple
    if steps * multiple >= MAX_SIDE + 0.5:
        raise InputError(
            f"{name} gives {degrees * ppd:.0f} px at ppd={ppd:g}, over the limit of {MAX_SIDE}. "
            "Make it smaller, or lower ppd."
        )
    if steps < 0.5:
        raise InputError(
            f"{name} gives {degrees * ppd:.2g} px at ppd={ppd:g}, too little to draw. Raise ppd."
        )
    return multiple * int(steps + 0.5)


def check_nyquist(name: str, highest: float, ppd: float) -> None:
    if highest > ppd / 2:
        raise InputError(
            f"{name} reaches {highest:g} c/deg, above the Nyquist limit of {ppd / 2:g} c/deg at "
            f"ppd={ppd:g}. Lower it, or raise ppd."
        )


def check_range(luminance: Array, white: float, culprits: str) -> None:
    """Refuse luminance outside [0, white]. `culprits` are the parameters that can mend it."""
    low, high = luminance.min(), luminance.max()
    if low < 0 or high > white:
        raise InputError(
            f"luminance runs from {low:.4g} to {high:.4g} cd/m², outside 0 to white={white:g}. "
            f"Change {culprits}."
        )
