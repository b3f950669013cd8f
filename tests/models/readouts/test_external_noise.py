import math
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

import vispsy
from vispsy import InputError, Stimulus
from vispsy.models import probability_correct_in_noise, threshold
from vispsy.models.readouts.external_noise import NoisyBackground

PATTERN = np.cos(np.arange(64) * np.pi / 4)


@dataclass
class Linear:
    criterion: float = 0.05
    kind = "contrast"

    def predict(self, stimulus):
        return stimulus.luminance - 1


def in_noise(sd):
    def draw(contrast, seed):
        noise = np.random.default_rng(seed).normal(0, sd, PATTERN.size)
        return Stimulus(1 + contrast * PATTERN + noise, 32, 2)

    return draw


@pytest.mark.parametrize("sd", [0, 0.02, 0.05, 0.15])
def test_a_linear_observer_in_white_noise_has_the_closed_form(sd):
    expected = math.hypot(0.05, sd) / np.linalg.norm(PATTERN)
    assert threshold(Linear(), in_noise(sd), samples=600) == pytest.approx(expected, rel=0.06)


def test_frozen_noise_does_not_mask_a_linear_observer():
    frozen = threshold(Linear(), lambda contrast: in_noise(0.15)(contrast, 0))
    assert frozen == pytest.approx(0.05 / np.linalg.norm(PATTERN))


def test_the_probability_is_that_of_trials_with_independent_noise():
    rng, unit = np.random.default_rng(1), PATTERN / np.linalg.norm(PATTERN)
    draw = in_noise(0.1)
    test, blank = (
        np.array([Linear().predict(draw(contrast, seed))[0] @ unit for seed in seeds])
        + rng.normal(0, 0.05, 3000)
        for contrast, seeds in ((0.025, range(1000, 4000)), (0, range(4000, 7000)))
    )
    chance = probability_correct_in_noise(Linear(), draw, 0.025, samples=600)
    assert chance == pytest.approx(np.mean(test > blank), abs=0.02)
    assert probability_correct_in_noise(Linear(), draw, 0, samples=4, alternatives=4) == (
        pytest.approx(0.25)
    )


def test_another_d_prime_gives_another_percentage():
    found = threshold(Linear(), in_noise(0.1), samples=20, d_prime=2)
    chance = probability_correct_in_noise(Linear(), in_noise(0.1), found, samples=20)
    assert chance == pytest.approx(stats.norm.cdf(math.sqrt(2)), abs=1e-3)


@settings(max_examples=20)
@given(seed=st.integers(0, 1000), samples=st.integers(2, 9))
def test_each_sample_is_judged_by_a_template_from_the_others(seed, samples):
    noise = np.random.default_rng(seed).normal(size=(samples, 64))
    without, with_test = noise**2, (noise + 2 * PATTERN) ** 2
    read = []
    for left_out in range(samples):
        template = np.delete(with_test - without, left_out, axis=0).mean(axis=0)
        pair = np.array([without[left_out], with_test[left_out]]) - without.mean(axis=0)
        read.append(pair @ template / np.linalg.norm(template))
    means, variances = np.mean(read, axis=0), np.var(read, axis=0, ddof=1)
    expected = (means[1] - means[0]) / math.sqrt(3**2 + variances.mean())
    background = NoisyBackground(without, samples, lambda a, b: np.linalg.norm(a - b) / 3)
    assert background.d_prime(with_test) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["contrast-energy", "dn"])
def test_without_noise_any_pooling_gives_its_usual_threshold(name):
    def draw(contrast, seed=0):
        patch = {"test_frequency": 4, "test_sigma": 0.2, "size": 1, "masker_contrast": 0}
        return vispsy.stimuli.make("gabor-masker", test_contrast=contrast, seed=seed, **patch)

    model = vispsy.models.make(name, minkowski=4)
    assert threshold(model, draw, samples=3) == pytest.approx(threshold(model, draw), rel=1e-3)


@pytest.mark.parametrize("samples", [0, 1, 2.5, 10**6])
def test_a_wrong_number_of_samples_is_refused(samples):
    with pytest.raises(InputError, match="samples must be a whole number"):
        threshold(Linear(), in_noise(0.1), samples=samples)


def test_samples_of_different_sizes_are_refused():
    with pytest.raises(InputError, match="cannot compare"):
        threshold(Linear(), lambda c, seed: Stimulus(np.full(2 + seed, 1 + c), 32), samples=2)
