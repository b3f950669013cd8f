import math

import numpy as np
import pytest
from hypothesis import Phase, given, settings, strategies as st
from scipy import optimize, special, stats

from timing.coverage import GUESSES, LEVELS, WIDTH, beside_psignifit, psychometric_rates
from vispsy import InputError
from vispsy.statistics.psychometric import NoFitError, fit_psychometric
from vispsy.statistics.psychometric_likelihood import Likelihood
from vispsy.statistics.series import fit_series, group_thresholds

MANY = 10**5


@settings(max_examples=8, phases=[Phase.generate])
@given(st.floats(-0.8, 0.8), st.floats(0.4, 0.8), st.floats(0, 0.06), st.sampled_from([1e-4, 1e4]))
def test_recovers_known_parameters_in_any_unit(threshold, scale, lapse, unit):
    chance = 0.2 + (0.8 - lapse) * special.ndtr((LEVELS - threshold) / scale)
    fit = fit_psychometric(LEVELS * unit, np.round(MANY * chance), MANY, guess="free")
    found = (fit.threshold / unit, fit.width / unit / WIDTH, fit.guess, fit.lapse)
    assert found == pytest.approx((threshold, scale, 0.2, lapse), abs=3e-3)
    assert fit.low < fit.threshold < fit.high


def test_weibull_threshold_at_a_criterion():
    contrasts = np.geomspace(0.004, 0.05, 8)
    chance = 0.5 + 0.47 * (1 - np.exp(-((contrasts / 0.015) ** 3)))
    options = {"guess": 0.5, "sigmoid": "gumbel", "log": True, "criterion": 0.8}
    fit = fit_psychometric(contrasts, np.round(MANY * chance), MANY, **options)
    assert fit.threshold == pytest.approx(0.015 * (-math.log(1 - 0.3 / 0.47)) ** (1 / 3), rel=1e-3)
    assert fit(fit.threshold) == pytest.approx(0.8)


@pytest.mark.parametrize("sigmoid", ["normal", "logistic", "gumbel"])
@pytest.mark.parametrize(("guess", "criterion"), [("lapse", 0.7), ("free", 0.7), ("free", None)])
def test_the_score_is_the_likelihoods_gradient(sigmoid, guess, criterion):
    k, n = np.array([2.0, 1, 4, 9, 15, 19, 18]), np.full(7, 20.0)
    likelihood = Likelihood(LEVELS, k, n, sigmoid, guess, None, criterion)
    at = np.array([0.4, -1.5, 0.03, 0.1])
    numeric = optimize.approx_fprime(at, likelihood.loglike, 1e-7)
    assert likelihood.score(at) == pytest.approx(numeric, rel=1e-3, abs=1e-4)


def test_interval_is_the_profile_of_a_plain_grid():
    k = np.array([0, 2, 3, 11, 14, 19, 20])
    fit = fit_psychometric(LEVELS, k, 20, lapse=0.01)
    thresholds, scales = np.linspace(-1, 1, 501), np.geomspace(0.5, 3, 100)
    z = (LEVELS - thresholds[:, None, None]) / scales[:, None]
    profile = stats.binom.logpmf(k, 20, 0.01 + 0.98 * special.ndtr(z)).sum(axis=2).max(axis=1)
    inside = thresholds[2 * (profile.max() - profile) < stats.chi2.ppf(0.95, 1)]
    assert (fit.low, fit.high) == pytest.approx((inside[0], inside[-1]), abs=6e-3)


@pytest.mark.parametrize("task", GUESSES)
def test_agrees_with_psignifit(task):
    ours, theirs = beside_psignifit(np.random.default_rng(0), task)
    estimate, interval = theirs.parameter_estimate, theirs.confidence_intervals["threshold"]["0.95"]
    assert ours.threshold == pytest.approx(estimate["threshold"], abs=0.01 * WIDTH)
    assert ours.width == pytest.approx(estimate["width"], rel=0.05)
    assert ours.lapse == pytest.approx(estimate["lambda"], abs=0.01)
    assert (ours.low, ours.high) == pytest.approx(interval, abs=0.04 * WIDTH)


def test_intervals_cover_the_truth():
    rates = psychometric_rates("2AFC", trials=40, runs=100)
    assert 0.89 <= rates["threshold"] < 1
    assert 0.89 <= rates["width"] < 1
    assert rates["called poor"] < 0.1


def test_a_poor_fit_and_an_open_interval_are_said():
    assert "fits poorly" in fit_psychometric(LEVELS, [0, 25, 5, 20, 38, 15, 40], 40).caution
    fit = fit_psychometric(LEVELS, [5, 4, 5, 6, 5, 6, 6], 10, guess=0.5)
    assert (fit.high, fit.is_bounded) == (math.inf, False)
    assert "do not bound the threshold" in fit.caution


@pytest.mark.parametrize(
    ("counts", "trials", "message"),
    [
        ([0, 1, 0, 1, 1, 1, 1], 1, "too few trials.*7 at 7 levels"),
        ([0] * 7, 9, "all 63 responses are the same.*above"),
        ([9, 8, 7, 4, 2, 1, 0], 9, "do not rise"),
    ],
)
def test_no_fit_says_why(counts, trials, message):
    with pytest.raises(NoFitError, match=message):
        fit_psychometric(LEVELS, counts, trials)


@pytest.mark.parametrize("levels", [[1, 2, 4, 5, 6], [0, 1, 3, 100, 10**4]])
@pytest.mark.parametrize("sigmoid", ["normal", "logistic", "gumbel"])
def test_a_clean_switch_is_midway_across_its_gap(levels, sigmoid):
    fit, gap = fit_psychometric(levels, [0, 0, 9, 9, 9], 9, sigmoid=sigmoid), levels[1:3]
    assert fit.threshold == pytest.approx(np.mean(gap))
    assert (fit.low, fit.high) == pytest.approx(gap, abs=0.05)
    assert math.isnan(fit.width)
    assert fit.caution.startswith("the width is not determined")
    assert ";" not in fit.caution


@pytest.mark.parametrize(("k", "n"), [([0, 0, 0, 2, 2, 2, 2], 2), ([0, 0, 0, 4, 9, 9, 9], 9)])
def test_a_clean_switch_has_the_profile_of_a_plain_grid(k, n):
    fit = fit_psychometric(LEVELS, k, n, lapse=0)
    thresholds, scales = np.linspace(-2, 2, 1001), np.geomspace(1e-3, 3, 200)
    z = (LEVELS - thresholds[:, None, None]) / scales[:, None]
    profile = stats.binom.logpmf(k, n, special.ndtr(z)).sum(axis=2).max(axis=1)
    inside = thresholds[2 * (profile.max() - profile) < stats.chi2.ppf(0.95, 1)]
    assert (fit.low, fit.high) == pytest.approx((inside[0], inside[-1]), abs=6e-3)
    assert fit.low < fit.threshold < fit.high


def test_a_criterion_below_chance_is_refused():
    with pytest.raises(InputError, match=r"between 0\.5 and 0\.9"):
        fit_psychometric(LEVELS, [5, 4, 6, 7, 9, 8, 9], 9, guess=0.5, criterion=0.4)


def test_the_group_threshold_has_a_t_interval():
    levels = np.repeat(LEVELS, 10)
    positive = (np.arange(10) < np.array([0, 1, 2, 5, 8, 9, 10])[:, None]).ravel()
    series = [fit_series(str(shift), {}, levels + shift, positive, "x") for shift in (1, 2, 3)]
    series.append(fit_series("asleep", {}, levels, 0 * levels, "x"))
    (row,) = group_thresholds(series).itertuples()
    assert (row.observers, row.threshold, row.high) == pytest.approx((3, 2, 4.484), abs=1e-3)
