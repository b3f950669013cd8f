"""White, pink, brown or narrowband noise, added to any test."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Frequency, Resolution, Seed, White, checked, parameters_of
from vispsy.stimuli.checks import check_range
from vispsy.stimuli.noise import spectral_noise
from vispsy.stimuli.quantities import Contrast
from vispsy.stimuli.registry import GENERATORS, is_own, make
from vispsy.stimulus import Percept, Stimulus

Noise = Literal["none", "white", "pink", "brown", "narrowband"]
Share = Annotated[float, Field(ge=0, le=1)]
MOST_CLIPPED = 0.01

_PERCEPT = Percept("Noise makes the test harder to see, most where it shares its frequencies.")


@GENERATORS.register("in-noise")
def in_noise(
    *,
    test: dict[str, Any] | None = None,
    contrast: Contrast = 0.2,
    mean: White | None = None,
    noise: Noise = "white",
    noise_contrast: Contrast = 0.1,
    noise_frequency: Frequency = 3.0,
    noise_limit: Frequency | None = None,
    most_clipped: Share = MOST_CLIPPED,
    ppd: Resolution = 32.0,
    seed: Seed = 0,
) -> Stimulus:
    """Any test in white, pink, brown or narrowband noise.

    `test` is a table of `generator` and its parameters, by default a Gabor patch of contrast 1.
    `contrast` scales its departure from `mean`, which is half of its white unless given.
    `noise_contrast` is RMS. `noise_limit` is the highest frequency along each axis: give it, and
    the noise's spectral density is the same on any display. Luminance is clipped to 0 and white,
    and more than the share `most_clipped` of the pixels is refused.
    """
    parameters = (test or {"generator": "gabor", "contrast": 1}) | {"ppd": ppd}
    generator = parameters.pop("generator", None)
    if not isinstance(generator, str):
        raise InputError("test names no generator. Give it one from `vispsy list stimuli`.")
    if is_own(generator):  # A stored run may hold this table, and must not reach code or files.
        raise InputError("test takes a built-in pattern. For your own, use stimuli.add_noise.")
    drawn = make(generator, **parameters)
    mean = mean or drawn.white / 2
    luminance = mean + contrast * (drawn.luminance - mean)
    check_range(luminance, drawn.white, "mean")
    return add_noise(
        Stimulus(luminance, ppd, drawn.white, targets=drawn.targets, percept=_PERCEPT),
        noise,
        contrast=noise_contrast,
        mean=mean,
        frequency=noise_frequency,
        limit=noise_limit,
        most_clipped=most_clipped,
        seed=seed,
    )


def add_noise(
    stimulus: Stimulus,
    noise: Noise = "white",
    *,
    contrast: float,
    mean: float | None = None,
    frequency: float = 3.0,
    limit: float | None = None,
    most_clipped: float = MOST_CLIPPED,
    seed: int = 0,
) -> Stimulus:
    """`stimulus` plus noise whose standard deviation is `contrast` × `mean` (half of its white).

    The options are those of the generator `in-noise`, which calls three of them `noise_contrast`,
    `noise_frequency` and `noise_limit`. `realised["clipped"]` is the share of pixels that were
    clipped to 0 or to white.
    """
    given = {"noise_contrast": contrast, "noise_frequency": frequency, "noise_limit": limit}
    given |= {"mean": mean, "most_clipped": most_clipped, "seed": seed}
    checked("add_noise", parameters_of(in_noise), {"noise": noise, **given})
    luminance, clipped = stimulus.luminance, 0.0
    if noise != "none":
        field = spectral_noise(luminance.shape, stimulus.ppd, noise, frequency, limit, seed)
        unclipped = luminance + (mean or stimulus.white / 2) * contrast * field
        luminance = unclipped.clip(0, stimulus.white)
        clipped = float(np.mean(luminance != unclipped))
    if clipped > most_clipped:
        raise InputError(
            f"{clipped:.2%} of the pixels would be clipped to 0 or white={stimulus.white:g}, over "
            f"most_clipped={most_clipped:g}. Lower a contrast, or raise most_clipped."
        )
    realised = {**stimulus.realised, "clipped": clipped}
    return replace(stimulus, luminance=luminance, realised=realised, generator=None, parameters={})
