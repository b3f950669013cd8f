import math
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from tests.plain_channels import channel_pool, log_gabors
from vispsy import Stimulus
from vispsy.models import make, threshold
from vispsy.models.contract.stored_fit import read_fit
from vispsy.models.parts.channels import ramp_of
from vispsy.models.unified_contrast import FREQUENCIES, SPACING
from vispsy.numerics.log_gabor import central_samples
from vispsy.stimuli import make as draw

MODEL = make("unified-contrast")


def decibels(pedestal=0, **drawn):
    def patch(contrast):
        return draw("gabor", contrast=pedestal + contrast, **{"ppd": 24} | drawn)

    return 20 * math.log10(threshold(MODEL, patch, highest=1 - pedestal))


def test_the_defaults_are_the_shipped_fit():
    fit = read_fit("unified-contrast")
    fitted = asdict(make("unified-contrast", **fit.parameters))
    assert asdict(MODEL) | {"background": 0} == pytest.approx(fitted | {"background": 0}, rel=1e-3)
    assert list(MODEL.fitted_on) == fit.fitted_on


@settings(max_examples=6)
@given(rows=st.integers(1, 50), columns=st.integers(5, 50), step=st.integers(4, 8))
def test_the_sensors_sample_the_filtered_image(rows, columns, step):
    image = np.random.default_rng(0).normal(size=(rows, columns)).astype(np.float32)
    padded = np.zeros((256, 256))
    padded[128 - rows // 2 :, 128 - columns // 2 :][:rows, :columns] = image
    filtered = np.fft.ifft2(np.fft.fft2(padded) * log_gabors(256, 1, SPACING / step))
    found = central_samples(image, SPACING / step, SPACING, 10)
    down, right = (128 + step * (np.arange(n) - n // 2) for n in found.shape[1:])
    expected = filtered[:, down[:, None], right]
    assert np.linalg.norm(found - expected) < 0.01 * np.linalg.norm(expected)


@settings(max_examples=5)
@given(p=st.floats(2, 4), own=st.floats(0, 3), sigma=st.floats(0.5, 6), octaves=st.floats(0.2, 2))
def test_the_compiled_loops_follow_the_equation(p, own, sigma, octaves):
    model = make(
        "unified-contrast", p=p, own_weight=own, sigma_space=sigma, sigma_frequency=octaves
    )
    stimulus = draw("in-noise", noise="pink", ppd=16)
    channels = model.front_end(stimulus)
    a = np.split(np.abs(channels.values) / channels.background, channels.grid.starts[1:], axis=1)
    u = [s[:, None] * each for s, each in zip(model.sensitivity(50).T, a, strict=True)]
    cycles = [band.frequency * np.hypot(*band.offsets()).ravel() for band in channels.grid.bands]
    area = SPACING**2 / (2 * np.pi * sigma**2)
    means = [x**2 @ np.exp(-(e**2) / 2 / sigma**2) * area for x, e in zip(u, cycles, strict=True)]
    pools = channel_pool(np.array(means), FREQUENCIES, octaves, model.sigma_orientation)
    expected = [
        model.k * (x / (1 + model.eccentricity_loss * e)) ** p / (1 + own * x**2 + pool[:, None])
        for x, e, pool in zip(u, cycles, pools, strict=True)
    ]
    np.testing.assert_allclose(model.predict(stimulus), np.hstack(expected), rtol=1e-3, atol=1e-9)


def test_sensitivity_goes_from_the_square_root_law_to_webers():
    dark, dim, bright, glaring = (decibels(frequency=1, mean=L) for L in (0.01, 0.1, 200, 10_000))
    assert dark - dim == pytest.approx(10, abs=1.5)
    assert 0 <= glaring - bright < 3


def test_area_helps_at_threshold_and_a_pedestal_gives_a_dipper():
    small, large = (decibels(frequency=4, sigma=sigma) for sigma in (0.25, 1))
    assert 5 < small - large < 12
    alone, faint, strong, stronger = (decibels(each) for each in (0, 0.007, 0.1, 0.4))
    assert faint + 2 < alone < strong
    assert (stronger - strong) / 12 == pytest.approx(0.65, abs=0.15)


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (33, 7)])
def test_any_image_has_a_finite_response(shape):
    luminance = np.random.default_rng(0).random(shape) ** 8
    for scale in (1e-6, 1e6):
        assert np.isfinite(MODEL.predict(Stimulus(scale * luminance, 32, scale))).all()


def test_a_ramp_gives_the_channels_of_the_drawn_image_until_it_clips():
    def edge(contrast):
        return draw("edge", contrast=contrast, noise="white", most_clipped=1, ppd=16)

    ramp = ramp_of(MODEL.front_end, edge, 0.35)
    assert 0.04 < ramp.reach < 0.35
    expected = MODEL.predict(edge(0.02))
    change = MODEL.compare(expected, MODEL.predict(edge(0)))
    assert MODEL.compare(MODEL.normalize(ramp(0.02)), expected) < 0.01 * change


def test_there_is_no_ramp_where_luminance_is_not_linear_in_the_level():
    assert ramp_of(MODEL.front_end, lambda c: draw("gabor", contrast=c**2), 1) is None
