import numpy as np
import pytest
from hypothesis import given, strategies as st

from vispsy import InputError, Stimulus
from vispsy.stimuli import add_noise, make


def contrast_of(stimulus):
    return 2 * stimulus.luminance / stimulus.white - 1


@pytest.mark.parametrize(("width", "peak"), [(0.048, 8.29), (0.15, 5.68), (0.95, 2.47)])
def test_the_published_edges_have_their_peaks(width, peak):
    image = contrast_of(make("edge", contrast=0.01, width=width, position=0.5))
    assert image.shape == (176, 176)
    assert image.std() == pytest.approx(0.01)
    assert image[65, 0] == image.max() == pytest.approx(0.01 * peak, abs=5e-5)
    assert image[66, 0] == pytest.approx(-image.max())


@given(ppd=st.floats(10, 70), position=st.floats(-1.5, 1.5))
def test_a_step_has_two_levels_that_meet_at_its_position(ppd, position):
    given = {"profile": "step", "contrast_is": "peak", "upper_side": "dark", "contrast": 0.2}
    column = make("edge", position=position, ppd=ppd, mean=10, **given).luminance[:, 0]
    assert set(column.round(9)) == {8, 12}
    assert (len(column) / 2 - np.argmax(column > 10)) / ppd == pytest.approx(
        position, abs=1.01 / ppd
    )


@pytest.mark.parametrize(
    ("noise", "amplitude"),
    [
        ("white", lambda f: f**0),
        ("pink", lambda f: 1 / f),
        ("brown", lambda f: f**-2),
        ("narrowband", lambda f: np.exp(-((f - 3) ** 2) / (2 * (1 / np.sqrt(2 * np.log(2))) ** 2))),
    ],
)
def test_noise_has_exactly_its_spectrum_and_contrast(noise, amplitude):
    image = contrast_of(make("edge", contrast=0, noise=noise, noise_contrast=0.1, seed=2))
    assert (image.mean(), image.std()) == pytest.approx((0, 0.1))
    steps = np.fft.fftfreq(176, 1 / 44)
    expected = amplitude(np.hypot(steps[:, None], steps).ravel()[1:])
    found = np.abs(np.fft.fft2(image)).ravel()[1:]
    np.testing.assert_allclose(found / found.max(), expected / expected.max(), atol=1e-9)


def test_a_limit_gives_white_noise_one_spectral_density_at_any_resolution():
    def density(ppd):
        image = contrast_of(make("edge", contrast=0, noise="white", noise_limit=22, ppd=ppd))
        return np.abs(np.fft.fft2(image, norm="forward"))[3, 5]

    assert density(90) == pytest.approx(density(44), rel=0.01)


def test_noise_adds_to_any_test_and_depends_on_the_seed_alone():
    test = {"generator": "gabor", "contrast": 1, "frequency": 4, "mean": 7}
    alone, both, other = (
        make("in-noise", test=test, contrast=contrast, noise="pink", seed=seed).luminance
        for contrast, seed in ((0, 1), (0.3, 1), (0, 2))
    )
    np.testing.assert_allclose(
        both - alone, make("gabor", contrast=0.3, frequency=4, mean=7).luminance - 7, atol=1e-9
    )
    assert abs(np.corrcoef(alone.ravel(), other.ravel())[0, 1]) < 0.5


def test_clipping_is_stated_and_limited():
    grey = Stimulus(np.full((60, 90), 20.0), 30, 40)
    noisy = add_noise(grey, contrast=0.5, most_clipped=0.1)
    assert noisy.realised["clipped"] == np.isin(noisy.luminance, [0, 40]).mean()
    assert noisy.realised["clipped"] == pytest.approx(0.0455, abs=0.01)
    with pytest.raises(InputError, match=r"would be clipped.*most_clipped"):
        add_noise(grey, contrast=0.5)
    with pytest.raises(InputError, match="noise='blue'"):
        add_noise(grey, "blue", contrast=0.1)


def test_a_gabor_follows_its_mean_and_its_sigma():
    stimulus = make("gabor", contrast=0.4, frequency=1, sigma=1.5, mean=0.02, ppd=10)
    y, x = (np.mgrid[:90, :90] - 45) / 10
    expected = 0.4 * np.cos(2 * np.pi * x) * np.exp(-(x**2 + y**2) / 4.5)
    np.testing.assert_allclose(contrast_of(stimulus), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("edge", {"contrast": 0.5}, "outside 0 to white.*contrast"),
        ("edge", {"position": 2}, "do not fit.*position"),
        ("edge", {"width": 0.01}, "under one pixel"),
        ("edge", {"noise": "narrowband", "noise_frequency": 20}, "noise_frequency.*Nyquist"),
        ("edge", {"noise": "narrowband", "noise_frequency": 0.1}, "one cycle per image"),
        ("edge", {"noise": "white", "noise_limit": 22, "ppd": 32}, "noise_limit.*Nyquist"),
        ("in-noise", {"test": {"frequency": 2}}, "names no generator"),
        ("in-noise", {"test": {"generator": "mine:disc"}}, "add_noise"),
        ("gabor", {"frequency": 20}, "gabor: frequency.*Nyquist"),
        ("gabor", {"size": 1}, "do not fit.*sigma"),
    ],
)
def test_what_cannot_be_drawn_is_refused_by_name(name, parameters, message):
    with pytest.raises(InputError, match=message):
        make(name, **parameters)
