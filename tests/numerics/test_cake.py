import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special
from scipy.interpolate import BSpline

from vispsy.numerics.cake import lift, project, project_onto


def by_fourier_transform(image, orientations):
    """Each wavelet as it is defined, on the mirrored image."""
    rows, columns = image.shape
    spectrum = np.fft.fft2(np.pad(image, ((0, rows), (0, columns)), mode="symmetric"))
    fy, fx = np.fft.fftfreq(2 * rows)[:, None], np.fft.fftfreq(2 * columns)
    radial = special.gammaincc(13, (20 * np.hypot(fy, fx)) ** 2)
    spline = BSpline.basis_element([-1.5, -0.5, 0.5, 1.5], extrapolate=False)
    slices = []
    for k in range(orientations):
        offset = np.arctan2(fx, fy) * orientations / np.pi - k
        wedge = sum(np.nan_to_num(spline(offset + turn * orientations)) for turn in range(-2, 4))
        wedge[0, 0] = 1 / orientations
        slices.append(np.fft.ifft2(spectrum * radial * wedge).real[:rows, :columns])
    return np.array(slices)


@given(st.integers(1, 24), st.integers(1, 24), st.integers(2, 9))
def test_the_lift_is_its_definition(rows, columns, orientations):
    image = np.random.default_rng(rows).random((rows, columns))
    expected = by_fourier_transform(image, orientations)
    np.testing.assert_allclose(lift(image, orientations), expected, atol=1e-6)


def test_the_lift_inverts_within_its_band_and_loses_what_is_above():
    basis = np.cos(np.outer(np.arange(64) + 0.5, np.arange(64) * np.pi / 64)) / 32**0.5
    slow = basis[:, :8] @ np.random.default_rng(0).random((8, 8)) @ basis[:, :8].T
    fast = np.outer(basis[:, 40], basis[:, 5])
    np.testing.assert_allclose(project(lift(slow + fast, 30)), slow, atol=1e-6)


def test_the_lift_turns_with_the_image():
    image = np.random.default_rng(0).random((20, 28))
    turned = np.roll(np.rot90(lift(image, 30), axes=(1, 2)), 15, axis=0)
    np.testing.assert_allclose(lift(np.rot90(image), 30), turned, atol=1e-6)


@pytest.mark.parametrize("degrees", [0, 30, 90, 132])
def test_lines_go_to_the_slice_of_their_orientation(degrees):
    y, x = np.mgrid[:96, :96]
    angle = np.radians(degrees)
    stack = lift(np.cos(0.6 * (x * np.sin(angle) + y * np.cos(angle))), 30)
    assert stack[:, 32:64, 32:64].std(axis=(1, 2)).argmax() == degrees / 6


def test_projecting_in_place_gives_the_old_size_and_the_change():
    stack = np.random.default_rng(0).random((5, 7, 37), np.float32)
    old, image = stack[0], stack[0].copy()
    norms = project_onto(image, stack)
    np.testing.assert_allclose(image, project(stack), rtol=1e-6)
    np.testing.assert_allclose(norms, np.linalg.norm([old, image - old], axis=(1, 2)), rtol=1e-6)
