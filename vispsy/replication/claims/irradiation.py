"""Irradiation: a light square looks larger than a dark one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from vispsy import models, stimuli
from vispsy._shared.arrays import Array
from vispsy.models.readouts import apparent_width
from vispsy.models.registry import Model, brightness
from vispsy.numerics.blur import gaussian_blur
from vispsy.replication.study import CLAIMS, Finding, Study
from vispsy.stimulus import Stimulus

SQUARES = ("light_square", "dark_square")
_PPD = 128  # At which the generator draws the paper's 1024 points.
_SMALLEST_EXCESS = 0.01


@dataclass(frozen=True)
class _Pipeline:
    """The paper's: retinal blur, a photoreceptor, INRF, and a clip. Either half can be left out."""

    retina: bool = True
    inrf: bool = True

    def predict(self, stimulus: Stimulus) -> Array:
        signal = stimulus.luminance / stimulus.white
        if self.retina:
            signal = np.maximum(gaussian_blur(signal, 20), 0)
            signal /= signal + 0.18
        if self.inrf:
            model = models.make("inrf", sigma_m=100 / _PPD, sigma_w=342 / _PPD, front_end="none")
            signal = model.predict(Stimulus(signal, _PPD))
        return np.clip(signal, 0, 1)


@CLAIMS.register("irradiation")
def irradiation() -> Study:
    """INRF makes a light square wider than a dark one (Bertalmío et al. 2020, Fig. 6)."""
    return Study(
        title="Irradiation",
        summary="Bertalmío et al. (2020) pass a step 400 points wide through retinal blur, a "
        "photoreceptor and INRF, and report that a light step comes out wider than a dark one. "
        "Widths are taken halfway up the response. Two controls show what each stage adds.",
        models={
            "inrf": _Pipeline(),
            "retina alone": _Pipeline(inrf=False),
            "inrf without retina": _Pipeline(retina=False),
        },
        cases=SQUARES,
        measure=_response,
        judge=_judge,
    )


def step(square: str) -> Stimulus:
    return stimuli.make("irradiation", dimensions=1, ppd=_PPD, panel=square)


def _response(model: Model, square: str) -> Array:
    return brightness(model, step(square))


def _judge(label: str, model: Model, responses: Mapping[str, Array]) -> Iterator[Finding]:
    light, dark = (apparent_width(responses[each], step(each), each) * _PPD for each in SQUARES)
    true = step(SQUARES[0]).targets[SQUARES[0]].sum()
    excess = float((light - dark) / true)
    yield Finding(
        claim="irradiation",
        model=label,
        value=excess,
        holds=excess >= _SMALLEST_EXCESS,
        criterion=f"light is wider than dark by ≥ {_SMALLEST_EXCESS} of the true width",
        published=True if model == _Pipeline() else None,
        note=f"Widths are {light:.0f} and {dark:.0f} points, for a true {true}.",
    )
