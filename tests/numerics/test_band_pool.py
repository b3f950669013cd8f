import numpy as np
from hypothesis import given, strategies as st

from tests.dense_kernels import dense_gaussian_kernel
from vispsy.numerics.band_pool import BandPool, band_weights, pooled_pieces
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


def test_a_sum_of_pools_in_several_strips_is_the_dense_matrix(monkeypatch):
    monkeypatch.setattr("vispsy.numerics.band_pool._STRIP", 1)
    layout = Layout((75, 5), 3)
    widths = [((1.5, 3, 6, 12), 1.1, 30), ((0.7,) * 4, 0.5, 60)]
    pools = [BandPool(layout, band_weights(layout, *rest), sigmas) for sigmas, *rest in widths]
    vector = np.random.default_rng(0).random(layout.starts[-1])
    total, bands = np.zeros((2, vector.size))
    pieces = list(pooled_pieces(pools, vector, total, bands))
    for band, (pooled, out, label) in pieces:
        out += pooled
        label[:] = band
    assert len(pieces) > len(layout.bands)
    expected = sum(dense_gaussian_kernel(layout, *each) @ vector for each in widths)
    np.testing.assert_allclose(total, expected, rtol=1e-6)
    np.testing.assert_array_equal(bands, layout.spread(np.arange(len(layout.bands))))
