import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests.dense_kernels import dense_gaussian_kernel
from vispsy.numerics.band_pool import BandPool, band_weights
from vispsy.numerics.pyramid import Layout


@given(
    rows=st.integers(1, 6),
    columns=st.integers(1, 70),
    skipped=st.integers(0, 2),
    sigma=st.floats(0.2, 12),
    growth=st.floats(1, 2),
    octaves=st.floats(0.3, 5),
    degrees=st.floats(10, 200),
    turned=st.booleans(),
)
def test_it_is_the_dense_matrix(rows, columns, skipped, sigma, growth, octaves, degrees, turned):
    layout = Layout((columns, rows) if turned else (rows, columns), 3, skipped)
    sigmas = tuple(sigma * growth**level for level in range(len(layout.grids)))
    vector = np.random.default_rng(0).random(layout.starts[-1])
    pool = BandPool(layout, band_weights(layout, octaves, degrees), sigmas)
    expected = dense_gaussian_kernel(layout, sigmas, octaves, degrees) @ vector
    np.testing.assert_allclose(pool(vector), expected, rtol=1e-6)


def test_its_rows_sum_to_one_and_no_width_is_the_identity():
    layout = Layout((21, 40), 3)
    vector = np.random.default_rng(0).random(layout.starts[-1])
    wide = BandPool(layout, band_weights(layout, 1.1, 30), (1.3,) * 4)
    np.testing.assert_allclose(wide(np.ones_like(vector)), 1)
    np.testing.assert_allclose(
        BandPool(layout, band_weights(layout, 0, 0), (0,) * 4)(vector), vector
    )
