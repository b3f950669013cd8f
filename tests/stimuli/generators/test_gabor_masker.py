import math

import numpy as np
import pytest
from hypothesis import given, strategies as st

from vispsy import stimuli

sweep = pytest.mark.parametrize("ppd", [16, 31.277, 75])


def contrast(**parameters):
    return stimuli.make("gabor-masker", **parameters).luminance / 50 - 1


def one_pixel(x, y, contrast, frequency, orientation, phase, envelope, sigma, diameter, ramp):
    radius, angle = math.hypot(x, y), math.radians(orientation)
    if envelope == "gaussian":
        height = math.exp(-(radius**2) / (2 * sigma**2))
    elif envelope == "full-field" or radius <= diameter / 2 - ramp:
        height = 1
    else:
        height = (radius < diameter / 2) * math.sin(
            math.pi / 2 * (diameter / 2 - radius) / ramp
        ) ** 2
    distance = x * math.cos(angle) + y * math.sin(angle)
    return contrast * height * math.cos(2 * math.pi * frequency * distance + math.radians(phase))


components = st.fixed_dictionaries(
    {
        "contrast": st.floats(0, 0.5),
        "frequency": st.floats(0.1, 2.9),
        "orientation": st.floats(-180, 180),
        "phase": st.floats(-180, 180),
        "envelope": st.sampled_from(["gaussian", "raised-cosine", "full-field"]),
        "sigma": st.floats(0.2, 0.9),
        "diameter": st.floats(2, 3.5),
        "ramp": st.floats(0.1, 1),
    }
)


@given(test=components, masker=components, ppd=st.floats(6, 9))
def test_test_and_masker_are_independent_and_follow_their_equation(test, masker, ppd):
    drawn = contrast(
        **{f"test_{key}": value for key, value in test.items()},
        **{f"masker_{key}": value for key, value in masker.items()},
        ppd=ppd,
    )
    axis = (np.arange(len(drawn)) - len(drawn) // 2) / ppd
    expected = [[one_pixel(x, y, **test) + one_pixel(x, y, **masker) for x in axis] for y in axis]
    np.testing.assert_allclose(drawn, expected, atol=1e-12)


@sweep
def test_a_gabor_has_its_peak_and_its_energy(ppd):
    gabor = contrast(masker_contrast=0, test_contrast=0.3, ppd=ppd)
    assert gabor.max() == pytest.approx(0.3)
    assert gabor.mean() == pytest.approx(0, abs=1e-5)
    assert (gabor**2).sum() / ppd**2 == pytest.approx(0.3**2 * np.pi * 0.5**2 / 2, rel=1e-3)


def test_a_pedestal_is_more_of_the_test():
    window = {"test_envelope": "raised-cosine", "test_frequency": 1, "test_orientation": 90}
    summed = contrast(masker="pedestal", masker_contrast=0.55, test_contrast=0.45, **window)
    np.testing.assert_allclose(summed, contrast(masker_contrast=0, test_contrast=1, **window))
    assert (summed.min(), summed.max()) == (-1, 1)
    assert not contrast(masker="pedestal", masker_contrast=0, test_contrast=0).any()


@sweep
@pytest.mark.parametrize("spread", [None, 40])
def test_noise_has_its_rms_contrast_and_a_flat_band(spread, ppd):
    band = {"masker_frequency": 3.1, "masker_bandwidth": 2, "masker_spread": spread}
    noise = contrast(masker="noise", test_contrast=0, masker_orientation=30, **band, ppd=ppd)
    assert (noise.mean(), noise.std()) == pytest.approx((0, 0.15))
    right, down = np.meshgrid(*2 * [np.fft.fftfreq(len(noise), 1 / ppd)])
    radius = np.hypot(down, right)
    inside = (radius >= 1.55) & (radius <= 6.2)
    if spread:
        inside &= np.abs(np.degrees(np.arctan2(down, right)) % 180 - 30) <= 20
    amplitude = np.abs(np.fft.fft2(noise))
    np.testing.assert_allclose(amplitude / amplitude.max(), inside, atol=1e-9)


def test_the_seed_chooses_the_noise():
    first, other, again = (contrast(masker="noise", seed=seed) for seed in (1, 2, 1))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)
