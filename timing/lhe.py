"""LHE against one separable blur per level, on White's illusion with Table 1's parameters."""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from scipy import fft

import vispsy
from timing.case import Case, share_of_range
from vispsy.numerics.cake import lift
from vispsy.numerics.interaction import stack_blur
from vispsy.stimulus import Array

SPACINGS, REFERENCE_SPACING = (1 / 10, 1 / 15, 1 / 20, 1 / 30, 1 / 40), 1 / 120


def blur(stack: Array, sigma: float, slices: float = 0) -> Array:
    """By the DCT, which at these widths is quicker than `scipy.ndimage.gaussian_filter`."""
    count, rows, columns = stack.shape
    down, across = (np.exp(-0.5 * (sigma * np.pi * np.arange(n) / n) ** 2) for n in (rows, columns))
    blurred = fft.idctn(fft.dctn(stack, axes=(1, 2)) * np.outer(down, across), axes=(1, 2))
    if not slices:
        return blurred
    offsets = np.arange(count)[:, None] - np.arange(count)
    around = sum(np.exp(-0.5 * ((offsets + n * count) / slices) ** 2) for n in range(-3, 4))
    return np.tensordot(around / around.sum(axis=0), blurred, 1)


def per_level(name: str, spacing: float, w: Callable[[Array, float, float], Array]) -> Array:
    model, stimulus = vispsy.models.make(f"{name}@white"), vispsy.stimuli.make("white")
    f, sigma = stimulus.luminance / stimulus.white, model.sigma_w * stimulus.ppd
    drive = model.lam * f + blur(f[None], model.sigma_mu * stimulus.ppd)[0]
    if name == "lhe3d":
        a, drive, slices = lift(f, 30).astype(float), lift(drive, 30), sigma * 30 / len(f)
    else:
        a, slices = f[None], 0
    for _ in range(model.max_steps):
        interaction = np.zeros(a.shape)
        for level in spacing * np.arange(np.floor(a.min() / spacing), a.max() / spacing + 1):
            share = np.maximum(1 - np.abs(a - level) / spacing, 0)
            interaction += share * w(np.clip(model.alpha * (level - a), -1, 1), sigma, slices)
        step = model.dt * (interaction / (2 * model.m) - (1 + model.lam) * a + drive)
        settled = np.linalg.norm(step.sum(axis=0)) <= model.tol * np.linalg.norm(a.sum(axis=0))
        a = a + step
        if settled:
            break
    return a.sum(axis=0)


def quick_blur(stack: Array, sigma: float, slices: float) -> Array:
    """For the runs that are not timed."""
    return np.array([each[:] for each in stack_blur(np.float32(stack), np.asarray, sigma, slices)])


@cache
def reference(name: str) -> Array:
    return per_level(name, REFERENCE_SPACING, quick_blur)


def spacing_for(name: str, error: float) -> float:
    """The widest spacing of levels at which the baseline's error is no more than `error`."""
    for spacing in SPACINGS[:-1]:
        if share_of_range(per_level(name, spacing, quick_blur), reference(name)) <= error:
            return spacing
    return SPACINGS[-1]


def cases() -> Iterator[Case]:
    stimulus = vispsy.stimuli.make("white")
    for name, work in [("lhe2d", "LHE-2D, 200×200"), ("lhe3d", "LHE-3D, 200×200×30")]:
        fast = partial(vispsy.models.make(f"{name}@white").predict, stimulus)
        spacing = spacing_for(name, share_of_range(fast(), reference(name)))
        yield Case(
            work=work,
            baseline=f"one DCT blur per level, {spacing:.3f} apart for equal accuracy",
            fast=fast,
            slow=partial(per_level, name, spacing, blur),
            reach=20,
            error=lambda fast, _, name=name: share_of_range(fast, reference(name)),
            tolerance=1e-2,
        )
