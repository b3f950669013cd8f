import numpy as np
import pytest
from pyrtools.pyramids import SteerablePyramidFreq

from vispsy.numerics.pyramid import Layout, steerable_pyramid


def test_the_papers_patch_has_10025_coefficients():
    assert Layout((40, 40), 3).starts[-1] == 10025


@pytest.mark.parametrize("shape", [(48, 64), (41, 59)])
def test_it_is_the_pyramid_of_pyrtools_on_the_mirrored_image(shape):
    image = np.random.default_rng(0).normal(size=shape)
    layout = Layout(shape, 3)
    padded = np.pad(image, [(8, 56 - shape[0]), (8, 72 - shape[1])], mode="symmetric")
    expected = SteerablePyramidFreq(padded, height=3, order=3).pyr_coeffs.values()
    planes = layout.planes(steerable_pyramid(image, layout))
    for band, plane, whole in zip(layout.bands, planes, expected, strict=True):
        first = 8 >> band.level
        part = whole[first : first + plane.shape[0], first : first + plane.shape[1]]
        np.testing.assert_allclose(plane, part, atol=2e-6 * np.abs(whole).max())


def test_one_edge_does_not_reach_the_opposite_edge():
    image = np.zeros((64, 64))
    image[:, 1] = 1
    layout = Layout(image.shape, 4)
    finest = layout.planes(steerable_pyramid(image, layout))[1]
    assert np.abs(finest[:, -4:]).max() < 0.01 * np.abs(finest).max()
