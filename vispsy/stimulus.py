"""`Stimulus`: the one type that generators, displays and models share; and names for arrays."""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, wraps
from typing import Any, Literal, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from vispsy._shared.messages import InputError

Array = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
MAX_SIDE = 8192
# Coarse enough that rounding differences between machines leave a checksum alone.
_CHECKSUM_STEPS = 2**20
D65 = (0.3127, 0.3290)
"""The CIE 1931 x and y of grey, and so of a stimulus that has no colour."""
GREY_XYZ = np.array([D65[0], D65[1], 1 - sum(D65)]) / D65[1]

Result = TypeVar("Result")
Looks = Literal["lighter", "larger", "stronger", "further right", "the same"]


@dataclass(frozen=True)
class Percept:
    """What people see: `target` `looks` lighter, larger or stronger `than` another target.

    Only `sentence` is set where no order of two targets is known, as when a physical difference
    opposes the illusion.
    """

    sentence: str
    target: str | None = None
    looks: Looks | None = None
    than: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Stimulus:
    """An image in physical units.

    Attributes:
        luminance: cd/m², row 0 at the top, read-only. A 1-D array becomes a single row.
        ppd: pixels per degree.
        white: the luminance that models working on [0, 1] take as 1.
        chromaticity: each pixel's CIE 1931 x and y, as (rows, columns, 2), or None for grey.
        targets: named boolean masks of the regions that are judged.
        percept: what people see, or None for a user's image.
        generator: the generator's name, or None for a user's image.
        parameters: every argument of the generator, so that it can draw the image again.
        realised: what the pixels made of the sizes and frequencies that were asked for.
    """

    luminance: Array
    ppd: float
    white: float = 1.0
    _: KW_ONLY
    chromaticity: Array | None = None
    targets: Mapping[str, Mask] = field(default_factory=dict)
    percept: Percept | None = None
    generator: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    realised: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        luminance = _checked_luminance(self.luminance)
        targets = {
            name: _checked_mask(name, mask, luminance.shape) for name, mask in self.targets.items()
        }
        object.__setattr__(self, "luminance", luminance)
        object.__setattr__(self, "ppd", _checked_positive("ppd", self.ppd))
        object.__setattr__(self, "white", _checked_positive("white", self.white))
        object.__setattr__(self, "targets", targets)
        if self.chromaticity is not None:
            chromaticity = _checked_chromaticity(self.chromaticity, luminance.shape)
            object.__setattr__(self, "chromaticity", chromaticity)

    @classmethod
    def from_xyz(cls, xyz: Array, ppd: float, white: float = 1.0, **others: Any) -> "Stimulus":
        """A colour stimulus, from CIE 1931 X, Y and Z as (rows, columns, 3), with Y in cd/m²."""
        xyz = np.asarray(xyz)
        if xyz.ndim != 3 or xyz.shape[2] != 3:
            raise InputError(f"xyz must have the shape (rows, columns, 3), not {xyz.shape}.")
        luminance = _checked_luminance(xyz[..., 1])
        with np.errstate(divide="ignore", invalid="ignore"):
            chromaticity = xyz[..., :2] / xyz.sum(axis=2, keepdims=True)
        chromaticity[luminance == 0] = D65
        return cls(luminance, ppd, white, chromaticity=chromaticity, **others)

    @property
    def is_colour(self) -> bool:
        """Whether it has a `chromaticity`."""
        return self.chromaticity is not None

    @property
    def xyz(self) -> Array:
        """CIE 1931 X, Y and Z, as (rows, columns, 3). Y is `luminance`."""
        x, y = D65 if self.chromaticity is None else np.moveaxis(self.chromaticity, 2, 0)
        planes = (self.luminance * (x / y), self.luminance, self.luminance * ((1 - x - y) / y))
        return np.stack(planes, axis=2)

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the shape and the luminance, or X, Y and Z, taken to a millionth of white."""
        values = self.xyz if self.is_colour else self.luminance
        steps = np.rint(values * (_CHECKSUM_STEPS / self.white)).astype("<i8")
        rows, columns = self.luminance.shape
        header = f"{rows}x{columns} {self.white:.6g} ".encode()
        return hashlib.sha256(header + steps.tobytes()).hexdigest()

    def __repr__(self) -> str:
        rows, columns = self.luminance.shape
        return (
            f"<Stimulus {self.generator or 'image'}: {columns}×{rows} px at {self.ppd:g} px/deg, "
            f"{'colour, ' * self.is_colour}white {self.white:g} cd/m², "
            f"targets {list(self.targets)}>"
        )


def once_each(compute: Callable[[Stimulus], Result]) -> Callable[[Stimulus], Result]:
    """Keep a function's result for as long as the stimulus lives, whose pixels never change."""
    results: WeakKeyDictionary[Stimulus, Result] = WeakKeyDictionary()

    @wraps(compute)
    def once(stimulus: Stimulus) -> Result:
        if stimulus not in results:
            results[stimulus] = compute(stimulus)
        return results[stimulus]

    return once


@once_each
def pixels_digest(stimulus: Stimulus) -> str:
    """Equal only for equal luminances, colours, resolutions, whites and targets."""
    digest = hashlib.sha1(stimulus.luminance.data, usedforsecurity=False)
    digest.update(
        repr((stimulus.luminance.shape, stimulus.ppd, stimulus.white, *stimulus.targets)).encode()
    )
    for mask in stimulus.targets.values():
        digest.update(np.packbits(mask).data)
    if stimulus.chromaticity is not None:
        digest.update(stimulus.chromaticity.data)
    return digest.hexdigest()


def check_size(rows: int, columns: int) -> None:
    """Refuse an image over the size limit. Call it before allocating one."""
    if max(rows, columns) > MAX_SIDE:
        raise InputError(
            f"the image is {columns}×{rows} px, over the limit of {MAX_SIDE}×{MAX_SIDE}. "
            "Make it smaller, or lower its resolution."
        )


def _checked_luminance(values: Any) -> Array:
    given = np.atleast_2d(values)
    if given.ndim != 2 or given.size == 0:
        raise InputError(f"luminance must be a 1-D or 2-D array, not one of shape {given.shape}.")
    if given.dtype.kind not in "biuf":
        raise InputError(f"luminance must be real numbers, not {given.dtype}.")
    check_size(*given.shape)
    luminance = np.array(given, dtype=np.float64, order="C")
    if not (luminance.min() >= 0 and luminance.max() < math.inf):
        row, column = np.argwhere(~np.isfinite(luminance) | (luminance < 0))[0]
        value = luminance[row, column]
        fault = "NaN" if np.isnan(value) else f"negative ({value:g})" if value < 0 else "infinite"
        raise InputError(
            f"luminance is {fault} at row {row}, column {column}. "
            "Give finite values of 0 cd/m² or more."
        )
    luminance.flags.writeable = False
    return luminance


def _checked_chromaticity(values: Any, shape: tuple[int, ...]) -> Array:
    given = np.asarray(values)
    if given.shape not in ((2,), (*shape, 2)) or given.dtype.kind not in "iuf":
        raise InputError(
            f"chromaticity must be numbers of shape {(*shape, 2)}, or one (x, y), "
            f"not {given.dtype} of shape {given.shape}."
        )
    chromaticity = np.array(np.broadcast_to(given, (*shape, 2)), dtype=np.float64, order="C")
    x, y = np.moveaxis(chromaticity, 2, 0)
    # The margin is for primaries on the spectrum's edge, as a profile rounds them.
    if not (possible := (x >= 0) & (y > 0) & (x + y <= 1.01)).all():
        row, column = np.argwhere(~possible)[0]
        raise InputError(
            f"no light has the chromaticity x = {x[row, column]:.4g}, y = {y[row, column]:.4g} of "
            f"row {row}, column {column}. Keep X and Z at 0 or more."
        )
    chromaticity.flags.writeable = False
    return chromaticity


def _checked_mask(name: str, values: Any, shape: tuple[int, ...]) -> Mask:
    mask = np.array(values, dtype=bool, ndmin=2)
    if mask.shape != shape:
        raise InputError(f"target {name!r} has shape {mask.shape}, but the image has {shape}.")
    if not mask.any():
        raise InputError(f"target {name!r} covers no pixel.")
    mask.flags.writeable = False
    return mask


def _checked_positive(name: str, value: Any) -> float:
    try:
        if 0 < value < math.inf:
            return float(value)
    except TypeError:
        pass
    raise InputError(f"{name} must be a positive number, not {value!r}.")
