import numpy as np
import pytest

from vispsy.numerics.pyramid import resample


def cosines(rows, columns):
    y, x = np.ix_((np.arange(rows) + 0.5) / rows, (np.arange(columns) + 0.5) / columns)
    return 2 + np.cos(3 * np.pi * y) * np.cos(8 * np.pi * x)


@pytest.mark.parametrize("shape", [(11, 17), (45, 64), (10, 90)])
def test_it_samples_the_same_field(shape):
    np.testing.assert_allclose(resample(cosines(20, 30), shape), cosines(*shape))


def test_it_drops_what_would_alias():
    np.testing.assert_allclose(resample(cosines(20, 30), (20, 6)), 2)
