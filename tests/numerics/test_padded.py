import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from vispsy.numerics.padded import padded_blur


@given(st.integers(1, 70), st.integers(1, 260), st.sampled_from([0.4, 1, 2.9, 3.5, 12, 90]))
def test_the_blur_is_a_gaussian_with_zeros_beyond_the_edge(rows, columns, sigma):
    image = np.random.default_rng(columns).random((rows, columns), np.float32)
    expected = ndimage.gaussian_filter(image.astype(float), sigma, mode="constant", truncate=7)
    np.testing.assert_allclose(padded_blur(image, sigma), expected, atol=2e-5 * expected.max())
