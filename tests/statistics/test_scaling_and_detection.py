import itertools

import numpy as np
import pytest
from scipy.special import ndtri

from vispsy.statistics.probit import PAIR, TRIAD, detection_table, fit_scale

TRUTH = np.linspace(0, 1, 8) ** 0.5


def answers(weights, noise, repeats, seed):
    shown = np.tile(list(itertools.combinations(range(8), len(weights))), (repeats, 1))
    return shown, np.random.default_rng(seed).normal(TRUTH[shown] @ weights, noise) > 0


@pytest.mark.parametrize("weights", [TRIAD, PAIR])
def test_a_scale_its_noise_and_its_errors_are_recovered(weights):
    fits = [fit_scale(*answers(weights, 0.2, 20, s), weights, count=8, top=7) for s in range(20)]
    values = np.array([fit.values for fit in fits])
    assert values.mean(axis=0) == pytest.approx(TRUTH, abs=0.03)
    assert np.mean([fit.noise for fit in fits]) == pytest.approx(0.2, rel=0.1)
    errors = np.mean([fit.errors for fit in fits], axis=0)
    assert errors[1:-1] == pytest.approx(values.std(axis=0)[1:-1], rel=0.5)


def test_an_observer_without_noise_has_a_finite_scale_and_a_guesser_none():
    exact = fit_scale(*answers(TRIAD, 0, 3, 0), TRIAD, count=8, top=7)
    assert exact.values == pytest.approx(TRUTH, abs=0.06)
    assert fit_scale(*answers(TRIAD, 100, 3, 0), TRIAD, count=8, top=7) is None
    assert fit_scale([[0, 1, 2]], [1], TRIAD, count=8, top=7) is None


def test_d_prime_and_criterion_are_the_textbook_ones():
    present = np.repeat([True, True, False], [20, 10, 30])
    yes = np.r_[np.arange(20) < 13, np.ones(10), np.arange(30) < 3].astype(bool)
    table = detection_table(np.repeat([1, 2, 1], [20, 10, 30]), present, yes)
    hits, false_alarms = ndtri([13.5 / 21, 10.5 / 11]), ndtri(3.5 / 31)
    assert table["d_prime"].tolist() == pytest.approx(hits - false_alarms, abs=1e-4)
    assert table["criterion"].tolist() == pytest.approx(-(hits + false_alarms) / 2, abs=1e-4)
