"""Stacks that are large enough for blocks and tiles. The field models test the small ones."""

import numpy as np
import pytest
from scipy import ndimage

from vispsy import InputError
from vispsy.numerics.interaction import stack_blur, stack_interaction


def blurred(stack, sigma, slices):
    modes = ("wrap", "reflect", "reflect")
    return ndimage.gaussian_filter(stack, (slices, sigma, sigma), mode=modes, truncate=7)


@pytest.fixture
def stack():
    return np.random.default_rng(0).random((5, 70, 150), np.float32)


@pytest.mark.parametrize(("sigma", "slices"), [(0.5, 0.3), (3, 1), (30, 9)])
def test_blur(stack, sigma, slices):
    expected = blurred(np.square(stack), sigma, slices)
    result = [each[:] for each in stack_blur(stack, np.square, sigma, slices)]
    np.testing.assert_allclose(result, expected, atol=1e-5)


@pytest.mark.parametrize("sigma", [0.05, 0.5, 1.1, 1.5, 3, 7, 30])
def test_the_interaction_has_no_seams(stack, sigma):
    # sin(a − b) splits into blurs, which gives the exact sum at every pixel.
    sine, cosine = np.sin(4 * stack), np.cos(4 * stack)
    expected = blurred(sine, sigma, 1) * cosine - blurred(cosine, sigma, 1) * sine
    sums = stack_interaction(stack, lambda z: np.sin(4 * z), 1 / 80, sigma, 1)
    np.testing.assert_allclose([each.copy() for each in sums], expected, atol=2e-3)


def test_a_range_that_the_levels_cannot_resolve_is_refused(stack):
    with pytest.raises(InputError, match="Keep luminance under white"):
        stack_interaction(100 * stack, np.tanh, 1 / 40, 3, 1)
