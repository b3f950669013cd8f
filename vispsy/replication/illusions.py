"""How strongly a brightness model shows each of the eleven illusions of Bertalmío et al. (2020).

No measure depends on the unit or the origin of the model's response.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
from scipy import ndimage

from vispsy import stimuli
from vispsy._shared.messages import unknown
from vispsy.models.contract.model import Model, brightness
from vispsy.models.neural_fields import rescaled
from vispsy.stimulus import Array, Stimulus

SMALLEST_EFFECT = 0.01
"""As a share of the response's range: about the least step of luminance that people notice."""
SMALLEST_CONTRAST_GAIN = 0.05
# A model's blur reaches about this many pixels into a target.
_RIM = 2

_DIFFERENCE = f"difference between the targets ≥ {SMALLEST_EFFECT} of the range"
CRITERIA = {
    "white": _DIFFERENCE,
    "simultaneous-contrast": _DIFFERENCE,
    "checkerboard": _DIFFERENCE,
    "chevreul": f"scalloping ≥ {SMALLEST_EFFECT} of the range",
    "chevreul-cancellation": f"scalloping falls by ≥ {SMALLEST_EFFECT} of the range, and by half",
    "dungeon": _DIFFERENCE,
    "grating-induction": _DIFFERENCE,
    "hong-shevell": _DIFFERENCE,
    "luminance-gradient": _DIFFERENCE,
    "poggendorff": f"induced lines ≥ {SMALLEST_EFFECT} of the range in every row, and unbroken",
    "tilt": f"contrast in the orthogonal surround is higher by ≥ {SMALLEST_CONTRAST_GAIN:.0%}",
}
ILLUSIONS = tuple(CRITERIA)

# The paper shows a pair as two images, and its dungeon is 128 px across.
_PANELS: Mapping[str, Sequence[Mapping[str, Any]]] = {
    "dungeon": [{"panel": "on_dark", "size": 4}, {"panel": "on_light", "size": 4}],
    "hong-shevell": [{"panel": "on_light"}, {"panel": "on_dark"}],
    "tilt": [{"panel": "parallel"}, {"panel": "orthogonal"}],
}
# The target that looks lighter, and the other. In the rest, it is the one on the dark ground.
_ORDER = {
    **dict.fromkeys(("dungeon", "hong-shevell"), ("on_light", "on_dark")),
    **dict.fromkeys(("chevreul", "chevreul-cancellation"), ("near_darker", "near_lighter")),
}


@dataclass(frozen=True)
class Reading:
    """How responses are read: with the targets' `rims`, and with each image `rescaled` alone."""

    rims: bool = True
    rescaled: bool = False


WHOLE_TARGETS = Reading()
AS_AUTHORS = Reading(rims=False, rescaled=True)
"""The authors read line profiles by eye, of images that each have their own scale."""


@dataclass(frozen=True, eq=False)
class Effect:
    """`value` is positive in the direction that people see. `responses` are to `panels`.

    `turns_on` has the value under each other reading that would reverse the verdict.
    """

    value: float
    holds: bool
    responses: Sequence[Array]
    note: str = ""
    turns_on: Mapping[str, float] = field(default_factory=dict)


@cache
def panels(illusion: str) -> list[Stimulus]:
    """The illusion's one or two published images."""
    return [stimuli.make(illusion, **each) for each in _PANELS.get(illusion, [{}])]


def illusion_effect(model: Model, illusion: str, reading: Reading = WHOLE_TARGETS) -> Effect:
    """The model's effect on one of `ILLUSIONS`, judged as `CRITERIA` says."""
    if illusion not in CRITERIA:
        raise unknown("illusion", illusion, ILLUSIONS)
    needed = [illusion, "chevreul"] if illusion == "chevreul-cancellation" else [illusion]
    seen = {name: [brightness(model, each) for each in panels(name)] for name in needed}
    effect = _read(illusion, seen, reading)
    rims = f"{'Without' if reading.rims else 'With'} the targets' rims"
    scale = "With both images on one scale" if reading.rescaled else "With each image rescaled"
    notes, turns_on = [effect.note], {}
    for cause, phrase, other in [
        ("the rims", rims, replace(reading, rims=not reading.rims)),
        ("rescaling", scale, replace(reading, rescaled=not reading.rescaled)),
    ]:
        if (changed := _read(illusion, seen, other)).holds != effect.holds:
            notes.append(f"The verdict turns on {cause}. {phrase} it is {changed.value:.3f}.")
            turns_on[cause] = changed.value
    return replace(effect, note=" ".join(notes).strip(), turns_on=turns_on)


def _read(illusion: str, seen: Mapping[str, Sequence[Array]], reading: Reading) -> Effect:
    responses = [*map(rescaled, seen[illusion])] if reading.rescaled else seen[illusion]
    if illusion == "poggendorff":
        return _completion(responses[0])
    if illusion == "tilt":
        return _contrast_gain(responses)
    if illusion == "chevreul-cancellation":
        return cancellation(_read("chevreul", seen, reading).value, responses, reading)
    value = difference(illusion, responses, reading)
    return Effect(value, value >= SMALLEST_EFFECT, responses)


def difference(illusion: str, responses: Sequence[Array], reading: Reading) -> float:
    """The target that people see as lighter, less the other, as a share of the range."""
    means: dict[str, float] = {}
    for stimulus, response in zip(panels(illusion), responses, strict=True):
        across = 1 if reading.rims else 2 * _RIM + 1
        flat = ndimage.morphological_gradient(stimulus.luminance, across) == 0
        means |= {name: response[mask & flat].mean() for name, mask in stimulus.targets.items()}
    lighter, darker = _ORDER.get(illusion, ("on_dark", "on_light"))
    return _share(means[lighter] - means[darker], np.ptp(responses))


def cancellation(scalloping: float, responses: Sequence[Array], reading: Reading) -> Effect:
    """How much of Chevreul's `scalloping` the reversed bands lose. To invert it is not to."""
    remaining = difference("chevreul-cancellation", responses, reading)
    fall = scalloping - abs(remaining)
    note = f"Scalloping goes from {scalloping:.3f} to {remaining:.3f}."
    return Effect(fall, fall >= max(SMALLEST_EFFECT, scalloping / 2), responses, note)


def _completion(response: Array) -> Effect:
    """Each row of the bar's grating, at the frequency with which the stripes meet the bar."""
    (stimulus,) = panels("poggendorff")
    angle = np.radians(stimulus.parameters["orientation"])
    omega = 2 * np.pi * stimulus.parameters["frequency"] * np.cos(angle) / stimulus.ppd
    rows = response[stimulus.targets["bar"].any(axis=1)]
    window = np.hanning(rows.shape[1]) / np.hanning(rows.shape[1]).sum()
    waves = (rows - (rows @ window)[:, None]) @ (
        window * np.exp(-1j * omega * np.arange(len(window)))
    )
    value = _share(4 * np.abs(waves).min(), np.ptp(response))
    if value < SMALLEST_EFFECT:
        return Effect(value, False, [response])
    turns = np.angle(waves[1:] / waves[:-1])
    if np.abs(turns).max() > np.pi / 2:
        return Effect(value, False, [response], "The lines jump by over a quarter of a cycle.")
    slant = np.degrees(np.arctan(turns.mean() / omega))
    note = (
        f"The lines cross at {slant:.0f}° from vertical, the stripes at {np.degrees(angle):.0f}°."
    )
    return Effect(value, True, [response], note)


def _contrast_gain(responses: Sequence[Array]) -> Effect:
    parallel, orthogonal = (
        response[stimulus.targets[stimulus.parameters["panel"]]].std()
        for stimulus, response in zip(panels("tilt"), responses, strict=True)
    )
    value = _share(orthogonal - parallel, parallel)
    return Effect(value, value >= SMALLEST_CONTRAST_GAIN, responses)


def _share(part: float, whole: float | np.floating[Any]) -> float:
    return round(float(part / whole), 9) + 0 if whole else 0.0
