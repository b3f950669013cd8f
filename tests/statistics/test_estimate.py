import numpy as np
import pytest
from scipy import stats

from vispsy.statistics.estimate import Estimate

RANDOM = np.random.default_rng(4)
SHARED, OWN = RANDOM.normal(size=(2, 9))


def test_the_interval_of_a_difference_is_the_paired_t_tests():
    first, second = 3 + SHARED + OWN, SHARED
    lead = Estimate.of_sample(first).less(Estimate.of_sample(second))
    test = stats.ttest_rel(first, second)
    assert lead.interval() == pytest.approx(test.confidence_interval())
    assert lead.interval(5) == pytest.approx(test.confidence_interval(0.99))


def test_independent_sources_have_welchs_interval():
    first, second = 4 * SHARED[:4], OWN
    errors = np.array([stats.sem(first), stats.sem(second)])
    lead = Estimate(first.mean() - second.mean(), errors, np.array([3.0, 8.0]))
    expected = stats.ttest_ind(first, second, equal_var=False).confidence_interval()
    assert lead.interval() == pytest.approx(expected)


def unrejected(top, bottom, ratios):
    return stats.ttest_1samp(top - np.c_[ratios] * bottom, 0, axis=1).pvalue > 0.05


@pytest.mark.parametrize(("level", "sharing"), [(9, 1), (2, -1), (2, 0)])
def test_the_interval_of_a_ratio_holds_the_ratios_that_a_t_test_does_not_reject(level, sharing):
    top, bottom = 1 + sharing * SHARED + OWN, level + SHARED
    ratio, *ends = Estimate.of_sample(top).over(Estimate.of_sample(bottom))
    scan = np.linspace(-8, 8, 16_001)
    kept = scan[unrejected(top, bottom, scan)]
    assert ratio == pytest.approx(top.mean() / bottom.mean())
    assert ends == pytest.approx([kept.min(), kept.max()], abs=1e-3)


def test_a_ratio_is_unbounded_if_its_denominator_may_be_nothing():
    top, bottom = 5 + OWN, 0.1 + SHARED - SHARED.mean()
    _, low, high = Estimate.of_sample(top).over(Estimate.of_sample(bottom))
    assert high == np.inf
    assert unrejected(top, bottom, [low - 0.01, low + 0.01, 1e6]).tolist() == [False, True, True]
