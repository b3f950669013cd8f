"""Degrees to pixels, and the limits of what pixels can show. Errors name the parameter."""

from vispsy._shared.memory import check_memory
from vispsy._shared.messages import InputError
from vispsy.stimulus import MAX_SIDE, Array

_BYTES_PER_PIXEL = 64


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


def field_pixels(size: float, ppd: float, *, panels: int = 1, one_row: bool = False) -> int:
    """The side of a square field, once `panels` of them in a row are known to fit the limits."""
    side = to_pixels("size", size, ppd)
    to_pixels("size", side * panels / ppd, ppd)
    check_drawable(1 if one_row else side, side * panels)
    return side


def check_drawable(rows: int, columns: int, targets: int = 2) -> None:
    check_memory((rows, columns), _BYTES_PER_PIXEL + 2 * targets)


def bar_pixels(name: str, width: float, ppd: float) -> int:
    """The width of one bar of a periodic pattern, in whole pixels."""
    check_nyquist(name, 1 / (2 * width), ppd)
    return to_pixels(name, width, ppd)


def check_fits(fits: bool, culprits: str, field: str = "size") -> None:
    if not fits:
        raise InputError(f"the targets do not fit. Change {culprits}, or raise {field}.")


def check_levels(white: float, **levels: float) -> None:
    """Refuse a luminance parameter above white, and a `dark` above `light`."""
    for name, level in levels.items():
        if level > white:
            raise InputError(
                f"{name}={level:g} cd/m² is above white={white:g}. Lower it, or raise white."
            )
    if levels.get("dark", 0) > levels.get("light", white):
        raise InputError(
            f"dark={levels['dark']:g} is above light={levels['light']:g}. Exchange them."
        )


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
