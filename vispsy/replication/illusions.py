"""How strongly a brightness model shows each of the eleven illusions of Bertalmío et al. (2020).

No measure depends on the unit or the origin of the model's response.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import ndimage

from vispsy import stimuli
from vispsy._shared.arrays import Array
from vispsy._shared.errors import unknown
from vispsy.models.registry import Model, brightness
from vispsy.stimulus import Stimulus

SMALLEST_EFFECT = 0.01
"""As a share of the response's range: about the least step of luminance that people notice."""
SMALLEST_CONTRAST_GAIN = 0.05
# A model's blur reaches about this many pixels into a target. A note says where that decides.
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


@dataclass(frozen=True, eq=False)
class Effect:
    """`value` is positive in the direction that people see. `responses` are to `panels`."""

    value: float
    holds: bool
    responses: Sequence[Array]
    note: str = ""


@cache
def panels(illusion: str) -> list[Stimulus]:
    """The illusion's one or two published images."""
    return [stimuli.make(illusion, **each) for each in _PANELS.get(illusion, [{}])]


def illusion_effect(model: Model, illusion: str) -> Effect:
    """The model's effect on one of `ILLUSIONS`, judged as `CRITERIA` says."""
    if illusion not in CRITERIA:
        raise unknown("illusion", illusion, ILLUSIONS)
    responses = [brightness(model, each) for each in panels(illusion)]
    if illusion == "poggendorff":
        return _completion(responses[0])
    if illusion == "tilt":
        return _contrast_gain(responses)
    if illusion == "chevreul-cancellation":
        return cancellation(illusion_effect(model, "chevreul").value, responses)
    value, inner = (_difference(illusion, responses, rim) for rim in (0, _RIM))
    holds = value >= SMALLEST_EFFECT
    note = f"Without the targets' rims it is {inner:.3f}."
    return Effect(value, holds, responses, "" if holds == (inner >= SMALLEST_EFFECT) else note)


def _difference(illusion: str, responses: Sequence[Array], rim: int = 0) -> float:
    """The target that people see as lighter, less the other, as a share of the range."""
    means: dict[str, float] = {}
    for stimulus, response in zip(panels(illusion), responses, strict=True):
        flat = ndimage.morphological_gradient(stimulus.luminance, 2 * rim + 1) == 0
        means |= {name: response[mask & flat].mean() for name, mask in stimulus.targets.items()}
    lighter, darker = _ORDER.get(illusion, ("on_dark", "on_light"))
    return _share(means[lighter] - means[darker], np.ptp(responses))


def cancellation(scalloping: float, responses: Sequence[Array]) -> Effect:
    """How much of Chevreul's `scalloping` the reversed bands lose. To invert it is not to."""
    remaining = _difference("chevreul-cancellation", responses)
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
