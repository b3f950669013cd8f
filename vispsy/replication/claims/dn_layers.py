"""Each layer of the colour cascade equalises its input (Malo et al. 2024, Fig. 1)."""

import numpy as np

from vispsy._shared.arrays import Array
from vispsy.data.photographs import IN_COLOUR, colour_photograph
from vispsy.models.dn_colour import DNColour
from vispsy.replication.checks import Outcome, study_of, under
from vispsy.replication.drawings import Drawing, Map
from vispsy.replication.sensors import unevenness
from vispsy.replication.study import CLAIMS, Study
from vispsy.stimulus import Stimulus

_STAGES = ("input", "brightness", "contrast", "CSF", "masked", "energy", "response")
# The stages before and after each nonlinearity. Layer 2 never holds its linear stage whole.
_LAYERS = {1: (0, 1), 3: (3, 4), 4: (5, 6)}
_CROP = np.s_[40:232, 130:322]


@CLAIMS.register("dn-layers")
def dn_layers() -> Study:
    """The layers of the colour cascade equalise their responses (Malo et al. 2024, Fig. 1)."""
    return study_of(
        "dn-layers",
        "The layers of the colour cascade",
        "Malo et al. (2024, Fig. 1) show an image through each layer in the channels A, T and D, "
        "and find that each layer raises the weak responses against the strong. Unevenness is "
        "the standard deviation of the magnitudes over their mean. Values are medians over four "
        "photographs and the three channels.",
        {"dn-colour": DNColour(kappa="authors")},
        [_layers],
    )


def _stages(channel: DNColour, stimulus: Stimulus) -> list[Array]:
    y = channel.linear_response(stimulus)
    cortex = [np.abs(y.band(8, 0)) ** channel.p, np.abs(channel.predict(stimulus).band(8, 0))]
    return [*channel.layers(stimulus), *cortex]


def _layers(model: DNColour) -> Outcome:
    shown = [Stimulus.from_xyz(colour_photograph(name).xyz[_CROP], 64) for name in IN_COLOUR]
    stages = [[_stages(channel, each) for channel in model.channels()] for each in shown]
    uneven = np.array([[*map(unevenness, each)] for channels in stages for each in channels])
    findings = [
        under(
            f"layer-{layer}",
            float(np.median(uneven[:, after] / uneven[:, before])),
            1,
            f"Unevenness of {_STAGES[after]} over that of {_STAGES[before]}",
        )
        for layer, (before, after) in _LAYERS.items()
    ]
    rows = [
        [Map(f"{name}: {stage}", image) for stage, image in zip(_STAGES, images, strict=True)]
        for name, images in zip("ATD", stages[0], strict=True)
    ]
    caption = "Each channel through the cascade. The last two are the vertical band at 8 c/deg."
    return Outcome(findings, Drawing("dn-layers", caption, rows))
