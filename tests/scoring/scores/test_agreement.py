import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

from vispsy.scoring.links import Line, Offset
from vispsy.scoring.scores.agreement import agreement

X, EVEN = np.linspace(0, 1, 18), np.ones(18)
NOISE = np.random.default_rng(0).normal(size=18)


@given(st.floats(-5, 5), st.floats(1, 9), st.sampled_from([1e-9, 1, 1e9]))
def test_recovers_a_known_link_at_any_scale(intercept, slope, scale):
    result = agreement(Line(), X * scale, intercept + slope * X + 1e-3 * NOISE, EVEN)
    assert (result.intercept, result.slope * scale) == pytest.approx((intercept, slope), abs=5e-3)
    assert result.direction == "right"


def test_matches_the_textbook_formulae():
    observed, weights = 3 * X + NOISE, np.linspace(0.2, 4, 18)

    def line(keep):
        return np.poly1d(np.polyfit(X[keep], observed[keep], 1, w=np.sqrt(weights[keep])))

    errors = observed - line(X >= 0)(X)
    constant_errors = observed - np.average(observed, weights=weights)
    held_out = observed - [line(x != X)(x) for x in X]
    r = np.corrcoef(X, observed)[0, 1]

    result = agreement(Line(), X, observed, weights)
    assert result.r == pytest.approx(r)
    assert result.r_low == pytest.approx(np.tanh(np.arctanh(r) - 1.959964 / np.sqrt(15)))
    assert result.rmse == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert result.rmse_cv == pytest.approx(np.sqrt(np.mean(held_out**2)))
    assert result.rmse_constant == pytest.approx(np.sqrt(np.mean(constant_errors**2)))


def test_a_falling_line_earns_nothing():
    result = agreement(Line(), -X, X + 0.01 * NOISE, EVEN)
    assert result.r < -0.99
    assert (result.direction, result.slope) == ("wrong", 0)
    assert result.rmse == result.rmse_constant


def test_a_flat_model_has_no_correlation():
    result = agreement(Line(), EVEN + 1e-15 * NOISE, X, EVEN)
    assert result.direction == "flat"
    assert np.isnan(result.r)


def test_an_offset_cannot_mend_a_wrong_slope():
    result = agreement(Offset(), X, 2 * X + 7, EVEN)
    assert (result.slope, result.intercept) == pytest.approx((1, 7.5))
    assert result.rmse == pytest.approx(X.std())


def test_too_few_conditions():
    assert agreement(Line(), X[:3], X[:3], EVEN[:3]).direction == "too few conditions"


@given(seed=st.integers(0, 1000), sign=st.sampled_from([-1, 1]))
def test_rounding_error_does_not_decide_ranks(seed, sign):
    exact = sign * np.repeat([1.08e-3, 3.76e-3, 3.82e-3], 6)
    rounded = exact + np.random.default_rng(seed).uniform(-2e-8, 2e-8, 18)
    expected = stats.spearmanr(exact, NOISE).statistic
    assert agreement(Line(), rounded, NOISE, EVEN).spearman == pytest.approx(expected)


@pytest.mark.parametrize("predicted", [1e5 + NOISE, np.exp(8 * NOISE)])
def test_small_real_differences_keep_their_ranks(predicted):
    assert agreement(Line(), predicted, NOISE, EVEN).spearman == pytest.approx(1)
