from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, strategies as st

import vispsy
from vispsy.models.contract.stored_fit import read_fit
from vispsy.models.readouts.targets import target_means
from vispsy.numerics.polar import PolarSpectrum, period

MODEL = vispsy.models.make("unified-brightness")


def the_equation(model, luminance, ppd):
    """Every frequency of the padded image has a pool of its own: no cells."""
    u = ((luminance / luminance.mean()) ** model.gamma - 1) / model.gamma
    shape = period(u.shape, ppd, 8)
    spectrum = np.fft.fft2(u - np.r_[u[0], u[-1], u[:, 0], u[:, -1]].mean(), shape).ravel()
    fy, fx = np.meshgrid(*(np.fft.fftfreq(n, 1 / ppd) for n in shape), indexing="ij")
    f, angle = np.hypot(fy, fx).ravel()[1:], np.arctan2(fy, fx).ravel()[1:]
    energy = np.abs(spectrum[1:]) ** 2 / spectrum.size / ppd**2 * f**model.tilt

    def band(centre):
        width = np.hypot(model.bandwidth, 0.01 / centre)
        return model.bandwidth / width * np.exp(-0.5 * (np.log2(f / centre) / width) ** 2)

    gains = [0]
    for own, theta in zip(f, angle, strict=True):
        alike = np.exp(model.tuning * np.cos(2 * (angle - theta))) / np.i0(model.tuning)
        edges = band(model.edge_frequency * (own / 0.5) ** model.tracking)
        pool = (band(own * 2**model.shift) + model.edge_weight * edges) * alike @ energy
        divisor = (model.semisaturation**2 + pool) ** (model.exponent / 2)
        gains.append(1 / ((1 + (own / model.cutoff) ** 2) * divisor))
    parts = np.fft.ifft2((spectrum * gains).reshape(shape)).real
    return model.direct * u + parts[: u.shape[0], : u.shape[1]]


@pytest.mark.parametrize("shape", [(16, 16), (13, 21)])
def test_it_follows_its_equation(shape):
    y, x = np.indices(shape)
    noise = np.random.default_rng(0).normal(0, 5, shape)
    luminance = 50 + 20 * np.sin(0.9 * x + 0.5 * y) + 10 * (x > 9) + noise
    model = vispsy.models.make("unified-brightness", edge_frequency=1, cutoff=1.5)
    expected = the_equation(model, luminance, ppd=3)
    error = model.predict(vispsy.Stimulus(luminance, 3, 100)) - expected
    # Cells are a twelfth of an octave by 11°.
    assert np.abs(error).max() < 0.02 * np.ptp(expected)


@given(st.integers(1, 30), st.integers(1, 30), st.floats(0.5, 9), st.integers(0, 99))
def test_the_cells_hold_all_of_the_image(rows, columns, ppd, seed):
    image = np.random.default_rng(seed).normal(size=(rows, columns))
    parts, pixels = PolarSpectrum(image, ppd, 2), np.prod(period(image.shape, ppd, 2))
    energy = parts.energy()
    varying = (image**2).sum() - image.sum() ** 2 / pixels
    assert energy.sum() == pytest.approx(varying / ppd**2, rel=1e-4)
    whole = parts.filtered(np.ones_like(energy))
    np.testing.assert_allclose(whole, image - image.sum() / pixels, atol=1e-4)


def test_it_sees_only_relative_luminance_and_turns_with_the_image():
    shown = vispsy.stimuli.make("white", ppd=16)
    response = MODEL.predict(shown)
    bare = vispsy.Stimulus(3 * np.rot90(shown.luminance), shown.ppd, white=1000)
    np.testing.assert_allclose(MODEL.predict(bare), np.rot90(response), atol=1e-3)


@pytest.mark.parametrize("level", [0, 40])
def test_a_blank_field_gives_a_flat_response(level):
    response = MODEL.predict(vispsy.Stimulus(np.full((64, 64), level), 16, 100))
    assert np.ptp(response) < 1e-5


def test_an_effect_hardly_depends_on_the_resolution():
    def effect(ppd):
        shown = vispsy.stimuli.make("robinson", display="WE_thin_wide", ppd=ppd)
        means = target_means(MODEL.predict(shown), shown)
        return means["target_1"] - means["target_2"]

    assert effect(32) > 0
    assert effect(16) == pytest.approx(effect(32), rel=0.05)


def test_its_defaults_are_the_shipped_fit_which_never_saw_the_independent_test():
    fit = read_fit("unified-brightness")
    assert asdict(MODEL) == pytest.approx(fit.parameters, rel=0.005)
    assert list(MODEL.fitted_on) == fit.fitted_on
    assert "murray2020" not in fit.fitted_on
