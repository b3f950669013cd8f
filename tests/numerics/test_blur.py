import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import ndimage

from tests import oracles
from vispsy.numerics.blur import box_blur, gaussian_blur

shapes = st.tuples(st.integers(1, 150), st.integers(1, 150))


@given(shapes, st.floats(0.2, 8) | st.floats(8, 300))
@example((33, 129), 2.0)
def test_gaussian_blur_matches_the_direct_sum(shape, sigma):
    image = np.random.default_rng(0).random(shape)
    expected = oracles.filtered(image, oracles.gaussian(sigma))
    np.testing.assert_allclose(gaussian_blur(image, sigma), expected, atol=1e-10, rtol=0)


@given(shapes, st.sampled_from([1, 3, 9]))
def test_box_blur_of_odd_width_is_the_plain_mean(shape, width):
    image = np.random.default_rng(0).random(shape)
    np.testing.assert_allclose(box_blur(image, width), ndimage.uniform_filter(image, width))
