import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.special import ndtr

from tests.fitting.examples import FREE, ITEMS, VALUES, Decay, decays, fitted
from tests.scoring.studies import choices, words

ENDS = ["interval_low", "interval_high"]


def test_intervals_hold_the_true_values_and_little_else():
    table = fitted(folds=0).parameters
    assert table["determined"].all()
    assert (table["interval_low"] < [6, 3]).all()
    assert (table["interval_high"] > [6, 3]).all()
    assert (table["interval_high"] - table["interval_low"] < 1.2).all()


def test_a_linear_parameter_has_the_t_interval_of_the_observers_own_values():
    table = fitted(free={"height": (0, 10)}, fixed={"decay": 3}, folds=0).parameters
    shape = Decay(1, 3).at(ITEMS)
    expected = stats.ttest_1samp(shape @ VALUES / (shape @ shape), 0).confidence_interval()
    assert table.loc[0, ENDS].tolist() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("extra", "loose"), [("idle", ["idle"]), ("gain", ["height", "gain"])])
def test_a_parameter_that_does_nothing_of_its_own_is_not_determined(extra, loose):
    result = fitted(free=FREE | {extra: (0.5, 2)}, folds=0)
    table = result.parameters.set_index("parameter")
    assert list(table.index[~table["determined"]]) == loose
    assert table.loc[extra, ENDS].tolist() == [0.5, 2]
    assert f"the data do not determine {', '.join(loose)}." in words(result)


def test_a_parameter_that_the_link_absorbs_is_not_determined():
    table = fitted(decays(link="line"), folds=0).parameters
    assert table["determined"].tolist() == [False, True]


def test_choices_are_fitted_by_likelihood():
    trials = np.resize([400, 15, 90], 10)
    yes = np.random.default_rng(0).binomial(trials, ndtr(Decay(1.5, 3).at(ITEMS)))
    (row,) = fitted(choices(yes, trials), {"decay": (0.5, 9)}, folds=0).parameters.itertuples()
    family = sm.families.Binomial(sm.families.links.Probit())

    def deviance(decay):
        return sm.GLM(np.c_[yes, trials - yes], Decay(1, decay).at(ITEMS), family).fit().deviance

    least = deviance(row.value)
    assert least < min(deviance(row.value + step) for step in (-0.03, 0.03))
    curvature = (deviance(row.value - 0.1) - 2 * least + deviance(row.value + 0.1)) / 0.1**2
    assert row.interval_high - row.value == pytest.approx(1.96 * (2 / curvature) ** 0.5, rel=0.15)
