import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from tests import oracles
from vispsy.numerics.strided import strided_blur


@given(st.integers(1, 40), st.integers(1, 150), st.floats(0.2, 8) | st.floats(8, 300))
@example(33, 129, 2.0)
def test_the_blur_is_the_direct_sum(rows, columns, sigma):
    image = np.random.default_rng(columns).random((rows, columns))
    expected = oracles.filtered(image, oracles.gaussian(sigma))
    np.testing.assert_allclose(strided_blur(image, sigma), expected, atol=1e-10, rtol=0)
