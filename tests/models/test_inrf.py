import numpy as np
import pytest
from skimage import color, data

from tests import oracles
from vispsy import InputError, Stimulus, models

PPD = 6.0
PHOTOGRAPH = data.camera()[::13, ::9] / 255


def equation_3(image, *, m=None, w=None, centre=None, sigma=oracles.power_law):
    m = oracles.gaussian(0.81 * PPD) if m is None else m
    w = oracles.gaussian(2.77 * PPD) if w is None else w
    summed = oracles.interaction(image, image if centre is None else centre, sigma, w)
    return oracles.filtered(image, m) - 3.875 * summed


def assert_close(response, expected):
    assert np.abs(response - expected).max() < 1e-3 * np.ptp(expected)


def naka_rushton(relative):
    luminance = 100 * relative
    half = 0.5 * 18 + 0.5 * 10 * luminance.mean() ** 0.63
    return luminance**0.74 / (luminance**0.74 + half**0.74)


def cielab(relative):
    return color.xyz2lab(relative[..., None] * [0.95047, 1, 1.08883])[..., 0] / 100


@pytest.mark.parametrize(
    ("front_end", "stage"),
    [("none", np.copy), ("naka-rushton", naka_rushton), ("lightness", cielab)],
)
@pytest.mark.parametrize("image", [PHOTOGRAPH, PHOTOGRAPH[20:21]], ids=["2-D", "1-D"])
def test_matches_the_direct_sum(front_end, stage, image):
    stimulus = Stimulus(np.squeeze(80 * image), PPD, white=80)
    response = models.make("inrf", front_end=front_end).predict(stimulus)
    assert_close(response, equation_3(stage(image)))


def test_kernels_and_nonlinearity_can_be_replaced():
    def box(pixels):
        return models.Box(width=pixels / PPD)

    model = models.make(
        "inrf", front_end="none", m=box(3), w=box(15), g=box(5), nonlinearity=np.tanh
    )
    centre = oracles.filtered(PHOTOGRAPH, np.ones(5))
    expected = equation_3(PHOTOGRAPH, m=np.ones(3), w=np.ones(15), centre=centre, sigma=np.tanh)
    assert_close(model.predict(Stimulus(PHOTOGRAPH, PPD)), expected)


@pytest.mark.parametrize("bad", [{"sigma_w": -1}, {"p": np.nan}, {"front_end": "log"}, {"rho": 1}])
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        models.make("inrf", **bad)
