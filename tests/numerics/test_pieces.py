import numpy as np
from hypothesis import given, strategies as st

from vispsy.models.readouts.discrimination import minkowski_between
from vispsy.numerics.pieces import by_rows, staggered

shapes = st.tuples(st.integers(1, 300), st.integers(1, 700)) | st.just((2, 40_000))


@given(shapes)
def test_by_rows_gives_the_whole_result_in_place(shape):
    first, second = np.random.default_rng(0).random((2, *shape))
    expected = np.cumsum(first * second, axis=1)
    by_rows(lambda a, b: np.cumsum(a * b, axis=1), first, second, out=first)
    np.testing.assert_array_equal(first, expected)


@given(shapes, st.sampled_from([np.float32, np.complex64]))
def test_staggered_rows_are_an_odd_number_of_cache_lines_apart(shape, dtype):
    zeros = staggered(shape, dtype)
    assert (zeros.shape, zeros.dtype, zeros.strides[0] % 128) == (shape, dtype, 64)
    assert not zeros.any()


@given(shapes, st.floats(1, 20))
def test_a_distance_in_pieces_is_the_whole_distance(shape, exponent):
    first, second = np.random.default_rng(0).random((2, *shape))
    expected = np.linalg.norm((first - second).ravel(), exponent)
    np.testing.assert_allclose(minkowski_between(first, second, exponent), expected)
