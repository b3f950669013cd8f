import numpy as np
from hypothesis import example, given, strategies as st
from scipy import ndimage

from tests import oracles
from vispsy.numerics.blur import blurred_rows, box_blur, gaussian_blur, separable_filter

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


@given(shapes, st.sampled_from([0.4, 1, 2.9, 3.5, 12, 90]))
def test_without_a_mirror_there_are_zeros_beyond_the_edge(shape, sigma):
    image = np.random.default_rng(0).random(shape, np.float32)
    expected = ndimage.gaussian_filter(image.astype(float), sigma, mode="constant", truncate=7)
    result = blurred_rows(image, sigma, mirror=False)[:]
    np.testing.assert_allclose(result, expected, atol=2e-6 * expected.max())


@given(st.integers(0, 149), st.integers(1, 200), st.sampled_from([1, 3, 11]))
def test_any_rows_can_be_had_after_the_image_is_overwritten(start, count, sigma):
    image = np.random.default_rng(0).random((150, 1100))
    expected = ndimage.gaussian_filter(image, sigma, truncate=8)[start : start + count]
    blurred = blurred_rows(image, sigma)
    image[:] = 0
    np.testing.assert_allclose(blurred[start : start + count], expected, atol=1e-10)


@given(shapes, st.integers(1, 6))
def test_a_separable_filter_of_even_length_reaches_further_down_and_right(shape, length):
    image, weights = np.random.default_rng(0).random(shape), np.arange(1.0, length + 1)
    padded = np.pad(image, ((length - 1) // 2, length // 2), "symmetric")
    windows = np.lib.stride_tricks.sliding_window_view(padded, (length, length))
    np.testing.assert_allclose(separable_filter(image, weights), windows @ weights @ weights)
