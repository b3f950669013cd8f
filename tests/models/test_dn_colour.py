from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

import vispsy
from tests.dense_kernels import dense_gaussian_kernel
from vispsy import Stimulus
from vispsy.models import distance, make, threshold
from vispsy.numerics.pyramid import Layout
from vispsy.replication.photographs import IN_COLOUR, colour_photograph, patches

CONES = np.array([[0.2434, 0.8524, -0.0516], [-0.3954, 1.1642, 0.0837], [0, 0, 0.6225]])
JAMESON_HURVICH = np.array([[0, 1, 0], [1, -1, 0], [0, 0.4, -0.4]])


@pytest.fixture(scope="module")
def patch():
    return Stimulus.from_xyz(80 * colour_photograph("coffee").xyz[100:140, 200:240], 64, 80)


def gabor(contrast, **others):
    return vispsy.stimuli.make("chromatic-gabor", contrast=contrast, sigma=0.25, ppd=64, **others)


@pytest.mark.parametrize(
    ("row", "beta", "scale", "b", "peak", "at_4"),
    [(1, 2, 23, 230, 0.75, 82.7), (2, 2, 35, 350, 0.55, 42.0)],
)
def test_a_chromatic_channel_is_its_equations(patch, row, beta, scale, b, peak, at_4):
    model = make("dn-colour", channel="ATD"[row])
    white = CONES @ [95.0456, 100, 108.9058] * 0.8
    adapted = patch.xyz @ CONES.T / white * (CONES @ [1, 1, 1])
    y = (adapted @ np.linalg.inv(CONES).T @ JAMESON_HURVICH.T)[..., row]
    e = np.abs(y) ** 1.25
    m = 0.01 + beta * e.mean()
    x = np.sign(y) * scale * (m + 1) * e / (m + e)
    local = ndimage.gaussian_filter(x, 0.066 * 64, truncate=8)
    *early, filtered, masked = model.layers(patch)
    for got, expected in zip(early, [y, x, (x - local) / (b + np.abs(local))], strict=True):
        np.testing.assert_allclose(got, expected, atol=2e-3 * np.abs(expected).max())
    e = np.abs(filtered) ** 1.5
    expected = np.sign(filtered) * e / (0.00075 + ndimage.gaussian_filter(e, 0.02 * 64, truncate=8))
    np.testing.assert_allclose(masked, expected, atol=2e-3 * np.abs(expected).max())

    for frequency, gain in [(0, peak), (4, at_4 / 201.3)]:
        wave = np.tile(np.cos(2 * np.pi * frequency * (np.arange(64) + 0.5) / 64), (2, 1))
        np.testing.assert_allclose(model._filter_by_csf(wave, 64), gain * wave, atol=1e-3)


@pytest.mark.parametrize("name", ["dn", "dn-wc"])
@pytest.mark.parametrize("opponent", ["jameson-hurvich", "ingling-tsou"])
def test_on_grey_the_colour_model_is_the_achromatic_one(name, opponent):
    grey = patches(2, 40)
    tagged = [replace(each, chromaticity=(0.3127, 0.3290)) for each in grey]
    expected = distance(make(name), *grey)
    for pair in (grey, tagged):
        assert distance(make(f"{name}-colour", opponent=opponent), *pair) == pytest.approx(
            expected, 1e-4
        )


@pytest.mark.parametrize(("direction", "channel"), [("red-green", 1), ("yellow-violet", 2)])
def test_only_a_colour_model_sees_an_isoluminant_pattern(direction, channel):
    blank, shown = (gabor(each, direction=direction) for each in (0, 0.05))
    assert distance(make("dn"), blank, shown) == 0
    sizes = [np.linalg.norm(each.values) for each in make("dn-colour").predict(shown)]
    assert sizes[channel] > 0.3 * max(sizes)
    assert distance(make("dn-colour"), blank, shown) == pytest.approx(np.linalg.norm(sizes), 1e-3)


def test_a_higher_chromatic_gain_lowers_the_threshold():
    plain, keen = (
        threshold(make("dn-colour", chromatic_gain=g), gabor, highest=0.2) for g in (1, 4)
    )
    assert keen < plain / 2


@pytest.mark.parametrize("channel", ["T", "D"])
def test_the_natural_energies_are_those_of_the_photographs(channel):
    model, means = make("dn-colour", channel=channel), []
    for name in IN_COLOUR:
        y = model.linear_response(colour_photograph(name))
        means.append([plane.mean() for plane in y.layout.planes(model.energy(y))])
    octaves = np.array([band.octave for band in y.layout.bands])
    measured = [np.mean(means, axis=0)[octaves == each].mean() for each in octaves]
    np.testing.assert_allclose(model.natural_energy(y.layout), measured, rtol=0.01)


def test_the_authors_kappa_is_the_natural_size_of_the_coefficients():
    layout = Layout((40, 40), 3)
    for name, factors in [("dn", 1), ("wc-wavelet", np.repeat([1e-4, 0.07, 0.1], [5, 4, 5]))]:
        model = make(name, scales=3, kappa="authors")
        natural = model.natural_energy(layout)
        pool = model.semisaturation(layout) + model.interaction(layout).weights @ natural
        response = model.dynamic_range(layout) * natural / pool
        np.testing.assert_allclose(response, factors * natural ** (1 / 0.6))


def test_model_a_has_no_k(patch):
    model = make("dn", scales=3, kernel="intraband", kappa="none")
    y = model.linear_response(
        replace(patch, luminance=patch.luminance[:12, :12], chromaticity=None)
    )
    e, b = model.energy(y), y.layout.spread(model.semisaturation(y.layout))
    h = dense_gaussian_kernel(y.layout, 0.02 * 64, 1e-3, 1e-3)
    x = model.predict(Stimulus(patch.luminance[:12, :12], 64, patch.white))
    np.testing.assert_allclose(np.abs(x.values), e / (b + h @ e), rtol=1e-4)


def test_with_a_linear_activation_the_steady_state_solves_a_linear_system():
    model = make("wc-wavelet", scales=3, kappa="authors", activation="linear")
    y = model.linear_response(patches(2, 12)[-1])
    e, alpha = model.energy(y), y.layout.spread(model.attenuation(y.layout))
    exact = np.linalg.solve(np.diag(alpha) + dense_gaussian_kernel(y.layout, 0.02 * 64), e)
    np.testing.assert_allclose(model.settle(replace(y, values=e)), exact, atol=1e-4 * exact.max())


@pytest.mark.parametrize("sensor", [0, 77, 500, 880])
def test_a_row_of_the_pool_is_the_dense_matrixs(sensor):
    layout = Layout((13, 11), 3)
    row = make("dn", scales=3).gaussian_kernel(layout).row(sensor)
    np.testing.assert_allclose(row, dense_gaussian_kernel(layout, 0.02 * 64)[sensor], atol=1e-8)
