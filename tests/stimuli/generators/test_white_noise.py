import numpy as np
import pytest

from vispsy import InputError, stimuli


def draw(**parameters):
    return stimuli.make("white-noise", **parameters)


@pytest.mark.parametrize(
    ("frequency", "bars", "width"), [(0.2, 4, 80), (0.4, 6, 40), (0.8, 12, 20)]
)
@pytest.mark.parametrize(("bar", "on", "beside"), [("dark", 41.8, 46.2), ("light", 46.2, 41.8)])
def test_geometry_is_that_of_the_experiment(frequency, bars, width, bar, on, beside):
    expected = np.full((512, 512), 44.0)
    start = 256 - bars * width // 2
    for index in range(bars):
        rows = slice(start + index * width, start + (index + 1) * width)
        expected[rows, start : 512 - start] = beside if (index - bars // 2) % 2 else on
    target = np.s_[256 : 256 + width, 256 - width // 2 : 256 + width // 2]
    expected[target] = 44

    stimulus = draw(grating_frequency=frequency, noise_frequency=0, bar=bar)
    np.testing.assert_allclose(stimulus.luminance, expected)
    assert stimulus.targets["target"][target].all()
    assert stimulus.targets["target"].sum() == width**2
    assert (stimulus.ppd, stimulus.white) == (31.277, 88)


@pytest.mark.parametrize("centre", [0.58, 3.0, 9.0])
def test_noise_has_the_stated_strength_and_spectrum(centre):
    noise = draw(noise_frequency=centre).luminance - draw(noise_frequency=0).luminance
    assert noise.mean() == pytest.approx(0, abs=1e-9)
    assert noise.std() == pytest.approx(4.4)
    power = np.abs(np.fft.fft2(noise)) ** 2
    f = np.hypot(*np.meshgrid(*2 * [np.fft.fftfreq(512, 1 / 31.277)]))
    expected = 2 ** -(((f - centre) / (centre / 3)) ** 2)
    np.testing.assert_allclose((power / power.max())[f > 0], expected[f > 0], atol=2e-3)


def test_the_seed_alone_decides_the_noise():
    dark, light = draw(seed=3), draw(seed=3, bar="light")
    target = dark.targets["target"]
    np.testing.assert_array_equal(dark.luminance[target], light.luminance[target])
    assert draw(seed=4).checksum != dark.checksum == draw(seed=3).checksum


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"noise_frequency": 14}, "noise_frequency.*Nyquist"),
        ({"noise_sd": 30}, "outside 0 to white.*noise_sd"),
        ({"bars": 40}, "Lower bars"),
        ({"bar": "grey"}, "bar='grey'"),
        ({"nois_sd": 1}, "Did you mean 'noise_sd'"),
        ({"ppd": 1e6}, "over the limit"),
    ],
)
def test_errors_name_the_parameter(parameters, message):
    with pytest.raises(InputError, match=message):
        draw(**parameters)
