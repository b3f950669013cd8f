import math
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import optimize, stats

import vispsy
from vispsy import InputError, Stimulus
from vispsy.models import distance, probability_correct, response_curve, threshold
from vispsy.models.readouts.discrimination import minkowski


@dataclass
class Transducer:
    """A user's model with a dipper: c^p / (z^q + c^q), where c is the second pixel's contrast."""

    p: float = 2.4
    q: float = 2.0
    criterion: float = 0.02
    kind = "contrast"
    calls = 0

    def respond(self, c):
        return c**self.p / (0.01**self.q + c**self.q)

    def predict(self, stimulus):
        self.calls += 1
        return np.array([self.respond(stimulus.luminance[0, 1] - 1)])


def spot(contrast):
    return Stimulus(np.array([1, 1 + contrast]), 32, 2)


@given(p=st.floats(1, 4), less=st.floats(0.3, 0.9), pedestal=st.floats(0, 0.3))
def test_a_threshold_is_where_the_response_has_grown_by_the_criterion(p, less, pedestal):
    model = Transducer(p, p - less)
    base = model.respond(pedestal)
    expected = optimize.brentq(lambda c: model.respond(pedestal + c) - base - 0.02, 0, 1)
    assert threshold(model, lambda c: spot(pedestal + c)) == pytest.approx(expected, rel=2e-3)
    assert model.calls <= 10


def test_a_threshold_out_of_reach_is_infinite():
    assert threshold(Transducer(criterion=5), spot) == math.inf
    assert threshold(Transducer(), spot, highest=1e-3) == math.inf


def test_a_step_in_the_response_is_found():
    model = Transducer()
    model.respond = lambda c: float(c > 0.1)
    assert threshold(model, spot) == pytest.approx(0.1, rel=0.01)


def test_probability_correct_runs_from_chance_through_76_percent_at_threshold():
    model = Transducer()
    at_threshold = spot(threshold(model, spot))
    expected = stats.norm.cdf(1 / math.sqrt(2))
    assert probability_correct(model, at_threshold, spot(0)) == pytest.approx(expected, abs=1e-3)
    assert probability_correct(model, spot(0), spot(0), alternatives=4) == pytest.approx(0.25)
    assert probability_correct(model, spot(1), spot(0)) == pytest.approx(1)


def gabor(contrast, **rest):
    return vispsy.stimuli.make(
        "gabor-masker", test_contrast=contrast, **{"masker_contrast": 0} | rest
    )


class Pixels:
    kind = "contrast"

    def predict(self, stimulus):
        return (stimulus.luminance / stimulus.white).ravel() / stimulus.ppd


@pytest.mark.parametrize(
    ("model", "expected"),
    [(Pixels(), 0.00783), (vispsy.models.make("contrast-energy", anchor_contrast=0.02), 0.02)],
)
def test_the_anchor_sets_the_threshold_for_its_gabor(model, expected):
    found = threshold(model, lambda c: gabor(c, test_frequency=4, size=2.25))
    assert found == pytest.approx(expected, rel=0.01)


def test_a_response_curve_belongs_to_the_tuned_sensor():
    def draw(contrast):
        return gabor(contrast, test_frequency=4, test_phase=90, test_sigma=0.2, size=1, ppd=64)

    model, contrasts = vispsy.models.make("dn"), [0, 0.02, 0.2]
    tuned = np.abs(response_curve(model, draw, contrasts, frequency=4))
    crossed = np.abs(response_curve(model, draw, contrasts, frequency=4, orientation=90))
    assert 0 == tuned[0] < tuned[1] < tuned[2] < 10 * tuned[1]
    assert crossed[2] < 0.1 * tuned[2]


@given(exponent=st.floats(1, 20), scale=st.sampled_from([1e-20, 1, 1e20]))
def test_minkowski_pooling_is_the_norm_at_any_scale(exponent, scale):
    values = np.random.default_rng(0).normal(size=50)
    pooled = minkowski((scale * values).astype(np.float32), exponent)
    assert pooled / scale == pytest.approx(np.linalg.norm(values, exponent), rel=1e-5)


def test_the_cascade_pools_within_bands_and_then_over_them():
    model = vispsy.models.make("dn", minkowski=4, minkowski_bands=1)
    pair = [gabor(c, test_sigma=0.2, size=1) for c in (0.1, 0.2)]
    first, second = map(model.predict, pair)
    planes = first.layout.planes(first.values - second.values)
    expected = sum(np.linalg.norm(plane.ravel().astype(float), 4) for plane in planes)
    assert distance(model, *pair) == pytest.approx(expected, rel=1e-5)


def test_what_cannot_be_measured_is_refused():
    with pytest.raises(InputError, match="2×1 px at 32 px/deg with 3×1 px"):
        distance(Pixels(), spot(0), Stimulus(np.ones(3), 32))
    with pytest.raises(InputError, match="a brightness model gives no thresholds"):
        threshold(vispsy.models.make("inrf"), spot)
    with pytest.raises(InputError, match="criterion"):
        threshold(Transducer(criterion=0), spot)
    with pytest.raises(InputError, match="no tuned sensors"):
        response_curve(Pixels(), spot, [0.1], frequency=4)
