import numpy as np
import pytest
from scipy.signal import fftconvolve

import vispsy
from vispsy.models.readouts.targets import target_means

PPD = 6


def gaussian(width, length, angle=0.0):
    reach = int(6 * length) + 1
    y, x = np.ogrid[-reach : reach + 1, -reach : reach + 1]
    along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    kernel = np.exp(-0.5 * ((along / length) ** 2 + (across / width) ** 2))
    return kernel / kernel.sum()


def local_rms(response, sigma):
    return np.sqrt(fftconvolve(response**2, gaussian(sigma, sigma), "same") + 1e-6) + 1e-6


def filter_by_filter(name, image):
    widths = PPD * 3 / 2**0.5 / 2.0 ** np.arange(7)
    total = 0
    for angle in np.arange(6) * np.pi / 6:
        scales = [
            (w / widths[3]) ** -0.1
            * (
                fftconvolve(image - 0.5, gaussian(w, w), "same")
                - fftconvolve(image - 0.5, gaussian(w, 2 * w, angle), "same")
            )
            for w in widths
        ]
        if name == "odog":
            total += sum(scales) / np.sqrt(np.mean(sum(scales) ** 2))
        elif name == "lodog":
            total += sum(scales) / local_rms(sum(scales), 4 * PPD)
        else:
            for k, width in enumerate(widths):
                pool = np.average(scales, 0, np.exp(-0.5 * ((np.arange(7) - k) / 0.5) ** 2))
                total += scales[k] / local_rms(pool, 4 * width)
    return total


@pytest.mark.parametrize("name", ["odog", "lodog", "flodog"])
@pytest.mark.parametrize("shape", [(1, 40), (45, 130)])
def test_each_model_is_its_42_convolutions(name, shape):
    image = np.random.default_rng(0).random(shape) * (np.arange(shape[1]) < 25)
    expected = filter_by_filter(name, image)
    response = vispsy.models.make(name).predict(vispsy.Stimulus(image, PPD))
    np.testing.assert_allclose(response, expected, atol=1e-3 * np.ptp(expected), rtol=0)


@pytest.mark.parametrize("name", ["odog", "lodog", "flodog"])
def test_mid_grey_gives_no_response(name):
    response = vispsy.models.make(name).predict(vispsy.Stimulus(np.full((9, 9), 0.5), PPD))
    assert not response.any()


@pytest.mark.parametrize(("name", "multyscale"), [("WE_thick", 4.63), ("sbc_large", 21.24)])
def test_odog_agrees_with_multyscale(name, multyscale):
    shown = vispsy.stimuli.make("stimupy", name=f"RHS2007.{name}")
    means = target_means(vispsy.models.make("odog").predict(shown), shown)
    assert means["target_1"] - means["target_2"] == pytest.approx(multyscale, rel=0.02)


@pytest.mark.parametrize("name", ["odog", "lodog", "flodog"])
def test_the_surround_is_what_lies_beyond_the_image(name):
    image = 0.2 + 0.6 * (np.indices((30, 40)).sum(axis=0) % 13 < 3)
    expected = filter_by_filter(name, image + 0.5 - 0.2)
    stimulus = vispsy.Stimulus(400 * image, PPD, white=400)
    response = vispsy.models.make(name, surround=80).predict(stimulus)
    np.testing.assert_allclose(response, expected, atol=1e-3 * np.ptp(expected), rtol=0)
