"""`conventions="authors"`, against values from a re-statement of the authors' own code."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from PIL import Image
from scipy import ndimage

import vispsy
from vispsy.numerics.cake import periodic_lift
from vispsy.numerics.cut_blur import cut_blur, polynomial_interaction
from vispsy.replication.illusions import Reading, difference, panels

STACK = np.random.default_rng(0).random((4, 5, 7))


def authors_image(public_data, name):
    with Image.open(public_data / "illusion-images" / f"{name}.png") as image:
        return vispsy.Stimulus(np.asarray(image.convert("L")), 32)


@pytest.mark.parametrize(
    ("name", "means"),
    [("wc2d", (0.5341, 0.4677)), ("lhe2d", (0.5614, 0.4019)), ("wc3d", (6.3930, 6.3066))],
)
def test_the_raw_response_to_whites_illusion(public_data, name, means):
    model = vispsy.models.make(name, conventions="authors-unscaled")
    response, (targets,) = model.predict(authors_image(public_data, "white")), panels("white")
    measured = [response[targets.targets[each]].mean() for each in ("on_dark", "on_light")]
    assert measured == pytest.approx(means, abs=1e-4)


@pytest.mark.parametrize(
    ("preset", "file", "whole", "inner"),
    [
        ("lhe3d@chevreul", "chevreul", 0.040, 0.056),
        ("wc2d@chevreul-cancellation-code", "chevreulCanc", -0.001, -0.012),
        ("lhe2d@luminance-gradient", "luminance", 0.072, 0.080),
    ],
)
def test_the_rescaled_effect(public_data, preset, file, whole, inner):
    model = vispsy.models.make(preset, conventions="authors")
    response = model.predict(authors_image(public_data, file))
    illusion = preset.partition("@")[2].removesuffix("-code")
    measured = [difference(illusion, [response], Reading(rims)) for rims in (True, False)]
    assert measured == pytest.approx((whole, inner), abs=6e-4)
    assert (response.min(), response.max()) == pytest.approx((0.15, 0.85))


@given(st.floats(0.2, 9), st.floats(0.2, 3))
def test_the_blur_is_cut_at_twice_the_ceiling_of_sigma_and_repeats_edges(pixels, slices):
    sigmas = np.round([slices, pixels, pixels], 6)
    radii = 2 * np.ceil(sigmas).astype(int)
    expected = ndimage.gaussian_filter(STACK, sigmas, mode="nearest", radius=radii)
    np.testing.assert_allclose(cut_blur(STACK, sigmas[1], sigmas[0]), expected, atol=1e-5)


def test_the_polynomial_sum_is_the_direct_one():
    coefficients = (-7.7, 1, 15.8, 0, -11, 2, 3.8, 0.5)
    direct = [
        cut_blur(np.polyval(coefficients, STACK[place] - STACK), 1.5, 0.7)[place]
        for place in np.ndindex(STACK.shape)
    ]
    fast = polynomial_interaction(STACK, coefficients, 1.5, 0.7)
    np.testing.assert_allclose(fast.ravel(), direct, atol=1e-5)


@pytest.mark.parametrize("orientations", [2, 3, 12, 30])
def test_the_slices_of_the_lift_sum_to_a_small_image(orientations):
    np.testing.assert_allclose(periodic_lift(STACK[0], orientations).sum(axis=0), STACK[0])


@pytest.mark.parametrize("name", ["wc2d", "lhe2d", "wc3d", "lhe3d"])
def test_a_blank_image_stays_blank(name):
    model = vispsy.models.make(name, conventions="authors")
    assert np.ptp(model.predict(vispsy.Stimulus(np.full((9, 12), 3.0), 32))) == 0


def test_what_the_conventions_cannot_do_is_refused():
    with pytest.raises(vispsy.InputError, match="up to 1024 px"):
        vispsy.models.make("wc2d", conventions="authors").predict(
            vispsy.Stimulus(np.ones(1025), 32)
        )
    with pytest.raises(vispsy.InputError, match="diverges"):
        vispsy.models.make("lhe2d", conventions="authors", m=0.01).predict(panels("white")[0])
