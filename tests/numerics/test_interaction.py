import numpy as np
import pytest
from hypothesis import given, strategies as st
from skimage import data

from tests import oracles
from vispsy.numerics.blur import box_blur, gaussian_blur
from vispsy.numerics.interaction import filtered_interaction, gaussian_interaction
from vispsy.numerics.levels import choose_levels

SHAPE = (151, 203)


def images():
    rng = np.random.default_rng(0)
    photograph = data.camera()[100:251, 150:353] / 255
    patches = np.kron(rng.random((4, 7)), np.ones((38, 29)))[:151]
    return {
        "8-bit photograph": photograph,
        "continuous photograph": gaussian_blur(photograph, 0.8),
        "flat patches": patches,
        "nearly flat patches": patches + rng.normal(0, 1e-4, SHAPE),
        "faint noise": 0.5 + rng.normal(0, 0.002, SHAPE),
        "photograph on a flat field": np.where(patches > 0.5, 0.4, gaussian_blur(photograph, 1)),
    }


IMAGES = images()


def relative_error(result, image, centre, weights, nonlinearity=oracles.power_law):
    pixels = np.random.default_rng(1).integers(0, image.shape, (200, 2))
    direct = oracles.interaction(image, centre, nonlinearity, weights, pixels)
    return np.abs(result[tuple(pixels.T)] - direct).max() / np.ptp(result)


@pytest.mark.parametrize("name", IMAGES)
@pytest.mark.parametrize("sigma", [1.0, 6.0, 30.0, 400.0])
def test_error_is_under_a_thousandth_of_the_range(name, sigma):
    image = IMAGES[name]
    result = gaussian_interaction(image, image, oracles.power_law, sigma)
    assert relative_error(result, image, image, oracles.gaussian(sigma)) < 1e-3


def test_the_centre_may_differ_from_the_image():
    image = IMAGES["8-bit photograph"]
    centre = gaussian_blur(image, 2)
    result = gaussian_interaction(image, centre, oracles.power_law, 25)
    assert relative_error(result, image, centre, oracles.gaussian(25)) < 1e-3


SMOOTH = {
    "atan": lambda z: np.arctan(10 * z),
    "steep atan": lambda z: np.arctan(300 * z),
    "fifth power": lambda z: z**5,
    "nearly straight cusp": lambda z: np.sign(z) * np.abs(z) ** 0.99,
}


@pytest.mark.parametrize("name", IMAGES)
@pytest.mark.parametrize("curve", SMOOTH)
def test_a_smooth_nonlinearity_is_as_accurate(name, curve):
    image = IMAGES[name]
    result = gaussian_interaction(image, image, SMOOTH[curve], 12)
    assert relative_error(result, image, image, oracles.gaussian(12), SMOOTH[curve]) < 1e-3


def test_a_smooth_nonlinearity_takes_fewer_levels_than_a_cusp():
    image = IMAGES["nearly flat patches"]
    smooth, cusp = (choose_levels(image, image, f, 30) for f in (SMOOTH["atan"], oracles.power_law))
    assert smooth.size < cusp.size / 2


@pytest.mark.parametrize("rows", [20, 100])
def test_tiles_leave_no_seams(rows):
    # Over 128 widths long. With 100 rows, the patches need so many levels that tiles are split.
    rng = np.random.default_rng(0)
    image = np.kron(rng.random((rows // 20, 45)), np.ones((20, 20)))
    image += rng.normal(0, 1e-4, image.shape)
    pixels = np.array([(9, column) for column in range(900)])
    direct = oracles.interaction(image, image, oracles.power_law, oracles.gaussian(6), pixels)
    result = gaussian_interaction(image, image, oracles.power_law, 6)
    assert np.abs(result[9] - direct).max() < 1e-3 * np.ptp(direct)


def test_any_linear_filter_serves_as_w():
    image = IMAGES["continuous photograph"]
    result = filtered_interaction(image, image, oracles.power_law, lambda x: box_blur(x, 31))
    assert relative_error(result, image, image, np.ones(31)) < 1e-3


@given(st.integers(1, 24), st.integers(2, 40), st.floats(0.3, 60), st.integers(0, 99))
def test_any_small_size(rows, columns, sigma, seed):
    image = np.random.default_rng(seed).random((rows, columns))
    direct = oracles.interaction(image, image, oracles.power_law, oracles.gaussian(sigma))
    result = gaussian_interaction(image, image, oracles.power_law, sigma)
    assert np.abs(result - direct).max() < 1e-3 * np.ptp(direct)


def test_a_uniform_image_gives_nothing():
    image = np.full((9, 14), 0.3)
    np.testing.assert_allclose(
        gaussian_interaction(image, image, oracles.power_law, 5), 0, atol=1e-7
    )
