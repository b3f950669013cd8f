from dataclasses import asdict, fields, replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

import vispsy
from vispsy.models.contract.stored_fit import read_fit
from vispsy.models.readouts.targets import mean_responses, target_means
from vispsy.replication.illusions import illusion_effect

MODEL = vispsy.models.make("band-gain")


def polar(shape, ppd):
    fy, fx = np.meshgrid(*(np.fft.fftfreq(n, 1 / ppd) for n in shape), indexing="ij")
    wedges = [np.cos(np.arctan2(fy, fx) - k * np.pi / 4) ** 4 / 1.5 for k in range(4)]
    return np.maximum(np.hypot(fy, fx), 1e-9), np.array(wedges)


def the_equation(model, image, ppd):
    """Every frequency has its own pool, and the mirror boundary is an image of twice the size."""
    image = image - image.mean()
    window = np.outer(*(np.sin(np.pi * (np.arange(n) + 0.5) / n) for n in image.shape))
    f, wedges = polar(image.shape, ppd)
    power = wedges * np.abs(np.fft.fft2(image * window)) ** 2
    power[:, np.fft.fftfreq(len(image)) == -0.5] = 0
    power[:, :, np.fft.fftfreq(image.shape[1]) == -0.5] = 0
    mirrored = np.pad(image, [(0, n) for n in image.shape], mode="symmetric")
    spectrum = np.fft.fft2(mirrored)
    out_f, out_wedges = polar(mirrored.shape, ppd)
    spectrum[0, 0] = 0
    for each in np.unique(out_f)[1:]:
        centre = model.frequency * (each / 0.5) ** model.tracking
        band = np.exp(-0.5 * (np.log2(f / centre) / model.bandwidth) ** 2)
        drive = np.sqrt((power * band**2).sum((1, 2))) ** model.exponent
        gains = (each / 0.5) ** model.slope * (1 - drive / drive.sum())
        spectrum[out_f == each] *= gains @ out_wedges[:, out_f == each]
    return np.fft.ifft2(spectrum).real[: image.shape[0], : image.shape[1]]


@pytest.mark.parametrize("shape", [(32, 32), (27, 41)])
def test_it_follows_its_equation(shape):
    y, x = np.indices(shape)
    image = 0.5 + 0.03 * np.sin(0.9 * x + 0.7 * y) + np.random.default_rng(0).normal(0, 0.1, shape)
    expected = the_equation(MODEL, image, ppd=20)
    # Rings are a 24th of an octave wide, and the steep exponent magnifies that.
    error = MODEL.predict(vispsy.Stimulus(image, 20)) - expected
    assert np.abs(error).max() < 0.005 * np.ptp(expected)


@given(st.integers(1, 30), st.integers(1, 30), st.integers(0, 99))
def test_it_turns_with_the_image(rows, columns, seed):
    image = np.random.default_rng(seed).random((rows, columns))
    turned = MODEL.predict(vispsy.Stimulus(np.rot90(image), 30))
    np.testing.assert_allclose(
        turned, np.rot90(MODEL.predict(vispsy.Stimulus(image, 30))), atol=1e-4
    )


def test_it_has_at_most_six_parameters():
    assert len(fields(MODEL)) <= 6


def test_noise_near_three_cycles_removes_whites_illusion():
    def strength(noise):
        dark, light = (
            vispsy.stimuli.make("white-noise", noise_frequency=noise, bar=bar)
            for bar in ("dark", "light")
        )
        on_dark, on_light = (target_means(MODEL.predict(s), s)["target"] for s in (dark, light))
        return on_dark - on_light

    assert strength(0) > 0
    assert abs(strength(3)) < 0.3 * min(strength(0), strength(9))


@pytest.mark.parametrize("illusion", ["white", "simultaneous-contrast"])
def test_it_shows_the_two_classic_illusions(illusion):
    assert illusion_effect(MODEL, illusion).holds


def test_its_defaults_are_the_shipped_fit():
    assert asdict(MODEL) == pytest.approx(read_fit("white-noise-band-gain").parameters, rel=0.01)


@given(st.integers(20, 45), st.integers(20, 45), st.integers(0, 99), st.floats(1, 5))
def test_the_shortcut_to_target_means_agrees_with_the_whole_response(rows, columns, seed, peak):
    random = np.random.default_rng(seed)
    y, x = np.indices((rows, columns))
    image = 0.5 + 0.2 * np.sin(0.9 * x + 0.7 * y) + random.uniform(-0.1, 0.1, x.shape)
    targets = {"corner": (y < 5) & (x < 7), "scattered": random.random(x.shape) < 0.1}
    stimulus = vispsy.Stimulus(image, 10, targets=targets)
    for model in (MODEL, replace(MODEL, frequency=peak, slope=-0.3)):
        expected = target_means(model.predict(stimulus), stimulus)
        assert mean_responses(model, stimulus) == pytest.approx(expected, abs=2e-7)


def test_the_shortcut_warns_out_of_range_and_is_not_inherited():
    class Flat(type(MODEL)):
        def predict(self, stimulus):
            return np.full(stimulus.luminance.shape, 7.0)

    coarse = vispsy.stimuli.make("white", ppd=8)
    with pytest.warns(RuntimeWarning, match="band-gain does not hold below 10"):
        mean_responses(MODEL, coarse)
    assert set(mean_responses(Flat(), coarse).values()) == {7}
