"""One INRF that is an OFF cell on coarse bars, and an ON cell on fine ones."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from vispsy import models, stimuli
from vispsy._shared.arrays import Array
from vispsy.models.readouts import target_centres
from vispsy.models.registry import Model, brightness
from vispsy.numerics.blur import gaussian_blur
from vispsy.replication.study import CLAIMS, Finding, Study
from vispsy.stimulus import Stimulus

CENTRES = np.linspace(0, 1, 21)
_BAR_WIDTHS = (128, 64, 32, 16, 8, 4, 2)
_PPD = 32  # At which the generator draws the paper's 512 points.
_CLEAR_POLARITY = 0.5


@CLAIMS.register("on-off")
def on_off() -> Study:
    """An OFF cell turns ON as the bars get finer (Bertalmío et al. 2020, Fig. 2)."""
    box = models.Box(width=85 / _PPD)
    cell = models.make(
        "inrf", m=box, g=box, w=_WholeRow(), lam=1000, nonlinearity=_Sine(), front_end="none"
    )
    return Study(
        title="OFF cells become ON cells",
        summary="Bertalmío et al. (2020) report that one INRF, rectified, responds only to a "
        "centre below the mean when the bars around it are coarse, and only to one above the mean "
        "when they are fine. Polarity is the response above the mean less that below, over their "
        "sum: 1 for an ON cell and −1 for an OFF cell.",
        models={"inrf": cell},
        kinds=(),
        cases=_BAR_WIDTHS,
        measure=_responses,
        judge=_judge,
    )


# Dataclasses, so that the record of the parameters names them alike in every run.
@dataclass(frozen=True)
class _WholeRow:
    def __call__(self, image: Array, ppd: float) -> Array:
        return np.full_like(image, image.mean())


@dataclass(frozen=True)
class _Sine:
    def __call__(self, z: Array) -> Array:
        sine = np.sin(np.pi * z)
        return np.where(np.abs(z) < 0.5, sine, np.sign(z) * sine**2)


def _responses(model: Model, bar_width: int) -> Array:
    responses = []
    for centre in CENTRES:
        bars = stimuli.make("on-off", centre=centre, bar_width=bar_width / _PPD, light=1, white=1)
        retinal = Stimulus(np.maximum(gaussian_blur(bars.luminance, 4), 0), _PPD)
        responses.append(target_centres(brightness(model, retinal), bars)["centre"])
    return np.maximum(responses, 0)


def _judge(label: str, model: Model, responses: Mapping[int, Array]) -> Iterator[Finding]:
    side = np.sign(CENTRES - 0.5)
    polarity = {width: float(each @ side / (each @ side**2)) for width, each in responses.items()}
    value = min(polarity[min(polarity)], -polarity[max(polarity)])
    on = [str(width) for width, each in polarity.items() if each > 0]
    yield Finding(
        claim="on-off",
        model=label,
        value=value,
        holds=value >= _CLEAR_POLARITY,
        criterion=f"polarity ≥ {_CLEAR_POLARITY} on the finest bars, and ≤ −{_CLEAR_POLARITY} on "
        "the coarsest; the value is the weaker",
        published=True,
        note=f"ON at bar widths of {', '.join(on) or 'no'} points.",
    )
