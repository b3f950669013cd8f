"""Wilson-Cowan (WC) and local histogram equalisation (LHE) fields (Bertalmío et al. 2020, §2.2.4).

    ∂a/∂t = −(1 + λ) a + interaction(a) / 2M + λ f + μ

f is luminance/white and μ is its local mean. The activity a is a stack with a slice for each
orientation, so in 2D it has one slice.
"""

import math
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from vispsy._shared.memory import check_memory
from vispsy._shared.messages import ConvergenceWarning, InputError
from vispsy._shared.parameters import Count, Degrees, Frequency, NonNegative, Positive
from vispsy.models.contract.built_in import BuiltInModel, Range
from vispsy.models.contract.model import MODELS
from vispsy.models.parts.field_presets import Presets, table_1
from vispsy.numerics import cake
from vispsy.numerics.blur import blurred_rows
from vispsy.numerics.cut_blur import cut_blur, polynomial_interaction
from vispsy.numerics.deferred import compiled
from vispsy.numerics.interaction import stack_blur, stack_interaction
from vispsy.numerics.pieces import ImageRows, by_rows, few_rows
from vispsy.stimulus import Array, Stimulus

_POLYNOMIAL = (-7.7456, 0, 15.836, 0, -11.013, 0, 3.7891, 0)
# Levels for each 1/α, the half-width of the sigmoid's rise. The polynomial rises as α = 5 does.
_LEVELS_PER_RISE = 8
# The authors' blurs are matrices here, whose cost grows as the cube of the side.
_AUTHORS_LONGEST_SIDE = 1024


def rescaled(image: Array) -> Array:
    """The image's own range, mapped onto the authors' [0.15, 0.85]. A blank one is 0.5."""
    low, span = image.min(), np.ptp(image)
    if span <= 1e-5 * abs(low):  # Any less is rounding, in single precision.
        return np.full(image.shape, 0.5)
    return 0.15 + 0.7 * (image - low) / span


@dataclass(frozen=True, kw_only=True)
class _Field(BuiltInModel):
    """Forward Euler from the input, until a step changes the image by under `tol` in L².

    With `conventions="authors"` the input, the blurs, the lift, LHE's sigmoid and the output are
    those of the authors' code. "authors-unscaled" leaves out its last step, `rescaled`.
    """

    holds: ClassVar[Range] = Range(ppd=(6, math.inf), field=(2, math.inf))

    sigma_mu: Degrees
    sigma_w: Degrees
    lam: NonNegative = 0.7
    m: Positive = 1.0
    alpha: Positive = 5.0
    dt: Positive = 0.15
    tol: NonNegative = 0.01
    max_steps: Count = 50
    conventions: Literal["vispsy", "authors", "authors-unscaled"] = "vispsy"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.dt * (1 + self.lam) >= 2:
            raise InputError(
                f"with lam={self.lam:g}, steps of dt={self.dt:g} diverge. "
                f"Keep dt under {2 / (1 + self.lam):.3g}."
            )

    def _predict(self, stimulus: Stimulus) -> Array:
        image = self._settle(stimulus).astype(float)
        return rescaled(image) if self.conventions == "authors" else image

    def evolve(self, stimulus: Stimulus) -> Iterator[Array]:
        """The stack of activity at the start and after each step. A step may overwrite the last."""
        if self.conventions == "vispsy":
            return self._evolve(stimulus)
        return self._evolve_as_authors(stimulus)

    def _settle(self, stimulus: Stimulus) -> Array:
        states = self.evolve(stimulus)
        image = cake.project(next(states))
        for activity in islice(states, self.max_steps):
            size, change = cake.project_onto(image, activity)
            if change <= self.tol * size:
                break
        else:
            warnings.warn(
                f"{type(self).__name__.lower()} did not converge: it stopped at max_steps="
                f"{self.max_steps}, still changing by more than tol={self.tol:g} a step.",
                ConvergenceWarning,
                stacklevel=3,
            )
        return image

    def _evolve(self, stimulus: Stimulus) -> Iterator[Array]:
        check_memory(stimulus.luminance.shape, 64 + 28 * getattr(self, "orientations", 1))
        activity, drive = self._start(stimulus)
        widths = self.sigma_w * stimulus.ppd, self._width_in_slices(stimulus)
        weights = np.array([1 - self.dt * (1 + self.lam), self.dt / (2 * self.m), self.dt], "f4")
        while True:
            yield activity
            interaction = self._interaction(activity, *widths)
            for each, summed, driven in zip(activity, interaction, drive, strict=True):
                for rows in few_rows(each):
                    _euler_step(each[rows], summed[rows], driven[rows], weights)

    def _evolve_as_authors(self, stimulus: Stimulus) -> Iterator[Array]:
        if max(stimulus.luminance.shape) > _AUTHORS_LONGEST_SIDE:
            raise InputError(
                f"the authors' conventions take images of up to {_AUTHORS_LONGEST_SIDE} px a side. "
                "Lower the resolution, or set conventions=vispsy."
            )
        check_memory(stimulus.luminance.shape, 64 + 80 * getattr(self, "orientations", 1))
        f = rescaled(stimulus.luminance)
        (mu,) = cut_blur(f[None], self.sigma_mu * stimulus.ppd)
        activity, drive = self._authors_lift(f), self._authors_lift(self.lam * f + mu)
        widths = self.sigma_w * stimulus.ppd, self._width_in_slices(stimulus)
        while True:
            yield activity
            interaction = self._authors_interaction(activity, *widths) / (2 * self.m)
            activity = activity + self.dt * (interaction + drive - (1 + self.lam) * activity)

    def _start(self, stimulus: Stimulus) -> tuple[Array, Array]:
        """The stacks of f and of λ f + μ."""
        f, drive = (np.empty(stimulus.luminance.shape, np.float32) for _ in range(2))
        np.divide(stimulus.luminance, stimulus.white, out=f)
        mu = blurred_rows(f, self.sigma_mu * stimulus.ppd)
        by_rows(lambda own, mean: self.lam * own + mean, f, mu, out=drive)
        return self._lift(f, stimulus.ppd), self._lift(drive, stimulus.ppd)

    def _lift(self, image: Array, ppd: float) -> Array:
        return image[None]

    def _authors_lift(self, image: Array) -> Array:
        return image[None]

    def _width_in_slices(self, stimulus: Stimulus) -> float:
        return 1.0

    def _interaction(self, activity: Array, pixels: float, slices: float) -> Iterable[ImageRows]:
        raise NotImplementedError

    def _authors_interaction(self, activity: Array, pixels: float, slices: float) -> Array:
        raise NotImplementedError


@compiled
def _euler_step(activity: Array, interaction: Array, drive: Array, weights: Array) -> None:
    keep, couple, dt = weights
    for row in range(len(activity)):
        own, summed, driven = activity[row], interaction[row], drive[row]
        for x in range(own.size):
            own[x] = keep * own[x] + couple * summed[x] + dt * driven[x]


@dataclass(frozen=True, kw_only=True)
class _WC(_Field):
    """interaction(x) = Σ_y ω(x−y) σ(a(y)), where σ(z) = −clip(α (z − ½), −1, 1) (Eq. 2.10)."""

    m: Positive = 1.4

    def _interaction(self, activity: Array, pixels: float, slices: float) -> Iterable[ImageRows]:
        return stack_blur(activity, self._sigmoid, pixels, slices)

    def _authors_interaction(self, activity: Array, pixels: float, slices: float) -> Array:
        return cut_blur(self._sigmoid(activity), pixels, slices)

    def _sigmoid(self, z: Array) -> Array:
        return np.clip(self.alpha * (0.5 - z), -1, 1)


@dataclass(frozen=True, kw_only=True)
class _LHE(_Field):
    """interaction(x) = Σ_y ω(x−y) σ̂(a(x) − a(y)), where σ̂(z) = clip(α z, −1, 1) (Eq. 2.10).

    The authors' code takes a polynomial for σ̂, which has no α.
    """

    sigmoid: Literal["clipped", "polynomial"] = "clipped"

    def _interaction(self, activity: Array, pixels: float, slices: float) -> Iterable[ImageRows]:
        clipped = self.sigmoid == "clipped"

        def sigmoid(z: Array) -> Array:
            return np.clip(self.alpha * z, -1, 1) if clipped else np.polyval(_POLYNOMIAL, z)

        spacing = 1 / (_LEVELS_PER_RISE * (self.alpha if clipped else 5))
        return stack_interaction(activity, lambda z: sigmoid(-z), spacing, pixels, slices)

    def _authors_interaction(self, activity: Array, pixels: float, slices: float) -> Array:
        if np.ptp(activity) > 2:
            raise InputError(
                "the authors' polynomial, which is never clipped, diverges with these parameters. "
                "Lower dt, or raise m."
            )
        return polynomial_interaction(activity, _POLYNOMIAL, pixels, slices)


@dataclass(frozen=True, kw_only=True)
class _Oriented(_Field):
    """The field lives on the cake-wavelet lift of the image, and its slices are summed at the end.

    Left as None, `band` and `sigma_theta` follow the authors: the wavelets pass up to 0.18
    cycles/px, and ω spans the share of 180° that `sigma_w` does of the image's shorter side.
    """

    holds: ClassVar[Range] = Range(ppd=(10, math.inf), field=(2, math.inf))

    orientations: Annotated[int, Field(ge=2, le=360)] = 30
    sigma_theta: Degrees | None = None
    band: Frequency | None = None

    def _lift(self, image: Array, ppd: float) -> Array:
        return cake.lift(image, self.orientations, self.band / ppd if self.band else cake.BAND)

    def _authors_lift(self, image: Array) -> Array:
        return cake.periodic_lift(image, self.orientations)

    def _width_in_slices(self, stimulus: Stimulus) -> float:
        side = min(stimulus.luminance.shape) / stimulus.ppd
        share = self.sigma_theta / 180 if self.sigma_theta else self.sigma_w / side
        return share * self.orientations


# The defaults are Table 1's for White's illusion.
@MODELS.register("wc2d")
@dataclass(frozen=True, kw_only=True)
class WC2D(_WC):
    """Wilson-Cowan field over the image (Bertalmío et al. 2020, WC-2D)."""

    presets: ClassVar[Presets] = table_1("wc2d")
    sigma_mu: Degrees = presets["white"]["sigma_mu"]
    sigma_w: Degrees = presets["white"]["sigma_w"]


@MODELS.register("lhe2d")
@dataclass(frozen=True, kw_only=True)
class LHE2D(_LHE):
    """Local histogram equalisation over the image (Bertalmío et al. 2020, LHE-2D)."""

    presets: ClassVar[Presets] = table_1("lhe2d")
    sigma_mu: Degrees = presets["white"]["sigma_mu"]
    sigma_w: Degrees = presets["white"]["sigma_w"]


@MODELS.register("wc3d")
@dataclass(frozen=True, kw_only=True)
class WC3D(_Oriented, _WC):
    """Wilson-Cowan field over space and orientation (Bertalmío et al. 2020, WC-3D)."""

    presets: ClassVar[Presets] = table_1("wc3d")
    sigma_mu: Degrees = presets["white"]["sigma_mu"]
    sigma_w: Degrees = presets["white"]["sigma_w"]
    m: Positive = presets["white"]["m"]


@MODELS.register("lhe3d")
@dataclass(frozen=True, kw_only=True)
class LHE3D(_Oriented, _LHE):
    """Local histogram equalisation over space and orientation (Bertalmío et al. 2020, LHE-3D)."""

    presets: ClassVar[Presets] = table_1("lhe3d")
    sigma_mu: Degrees = presets["white"]["sigma_mu"]
    sigma_w: Degrees = presets["white"]["sigma_w"]
