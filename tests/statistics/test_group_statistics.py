import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import special, stats
from statsmodels.formula.api import ols

from tests.scoring.studies import benchmark_of
from vispsy.report.verdict import verdict
from vispsy.scoring.links import LINKS, Probit
from vispsy.scoring.scores.agreement import agreement
from vispsy.scoring.scores.baselines import OTHERS, observer_scores
from vispsy.scoring.scores.contenders import History
from vispsy.scoring.scores.ranking import score
from vispsy.statistics.group import Results, parts
from vispsy.statistics.mixed import condition_effect, model_effect
from vispsy.statistics.observers import noise_ceiling


def observers(conditions, count, noise=1.0):
    """The truth, and observers with offsets of SD 2 and gains of 1.5 ± 0.5."""
    rng = np.random.default_rng(1)
    truth = stats.zscore(rng.normal(size=conditions))
    offset, gain = (stats.zscore(rng.normal(size=count)) for _ in range(2))
    errors = noise * rng.normal(size=(conditions, count))
    return truth, 2 * offset + (1.5 + 0.5 * gain) * truth[:, None] + errors


@pytest.mark.parametrize("count", [2, 3, 8])
def test_the_ceiling_is_the_r_of_the_truth(count):
    rng = np.random.default_rng(0)
    truth = rng.normal(size=600)
    table = pd.DataFrame(truth[:, None] + 1.5 * rng.normal(size=(600, count)))
    assert noise_ceiling(Results(table.to_numpy())) == pytest.approx(
        table.mean(axis=1).corr(pd.Series(truth)), abs=0.04
    )


def test_one_observer_has_no_ceiling():
    assert np.isnan(noise_ceiling(Results(np.array([[1.0], [2], [4], [3]]))))


def test_the_mixed_model_recovers_its_variances():
    truth, values = observers(40, 20)
    values[::7, ::3] = np.nan
    fit = model_effect(values, 100 * truth)
    assert fit.status == "fitted"
    found = (fit.slope, fit.sd_observer, fit.sd_slope, fit.sd_residual)
    assert found == pytest.approx((1.5, 2, 0.5, 1), abs=0.12)


def test_the_test_of_conditions_is_the_repeated_measures_anova():
    values = observers(5, 6, noise=4)[1]
    residuals = values - values.mean(0) - values.mean(1, keepdims=True) + values.mean()
    ratio = 6 * values.mean(1).var(ddof=1) / ((residuals**2).sum() / 20)
    assert condition_effect(values).p == pytest.approx(stats.f.sf(ratio, 4, 20), rel=1e-6)


@given(st.integers(0, 999), st.booleans())
def test_the_groups_results_are_the_condition_effects(seed, are_shares):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random((8, 5)) < 0.35, np.nan, rng.random((8, 5)))
    values[:, 0], values[0] = rng.random(8), rng.random(5)
    results = Results(values, rng.integers(1, 99, values.shape) if are_shares else None)
    assert results.means_of([np.ones(5)])[0] == pytest.approx(results.means())
    if not are_shares:
        table = pd.DataFrame(values).rename_axis("c").reset_index().melt("c", var_name="o")
        full = ols("value ~ C(c) + C(o)", table.dropna()).fit().predict(table)
        assert results.means() == pytest.approx(full.groupby(table["c"]).mean().to_numpy())


def test_observers_who_share_no_condition_give_no_means():
    values = np.array([[1, np.nan, np.nan], [2, 3, np.nan], [np.nan, 4, 5], [np.nan, np.nan, 6]])
    assert len(parts(Results(values).weights)) == 1
    assert np.isnan(Results(values).means_of([[1, 0, 1]])).all()


@pytest.mark.parametrize("link", ["line", "none"])
def test_the_interval_over_observers_is_the_plain_jackknife(link):
    truth, values = observers(10, 5)
    readout = truth + np.cos(np.arange(10))
    (row,) = score(benchmark_of(values, link), {"m": readout}).scores.itertuples()
    means = [values.mean(1), *(np.delete(values, each, 1).mean(1) for each in range(5))]
    figures = [agreement(LINKS[link], readout, each, np.ones(10)) for each in means]
    whole, *rounds = (np.arctanh(f.r) if link == "line" else f.rmse for f in figures)
    ends = whole + np.array([-1, 1]) * 2.776445 * np.sqrt(4 * np.var(rounds))
    expected = np.tanh(ends) if link == "line" else ends.clip(0)
    assert [row.observers_low, row.observers_high] == pytest.approx(expected, rel=1e-5)


def test_pairing_tells_close_models_apart():
    truth, values = observers(30, 6)
    error, benchmark = np.cos(np.arange(30)), benchmark_of(values)
    scored = score(benchmark, {"better": truth + 1.5 * error, "worse": truth + 1.8 * error})
    assert scored.scores["r_high"][1] > scored.scores["r_low"][0]
    assert "better and worse, can be told apart" in verdict(scored)
    error -= np.polyval(np.polyfit(truth, error, 1), truth)
    equally_wrong = score(benchmark, {"a": truth + error, "b": truth - error})
    assert "cannot be told apart" in verdict(equally_wrong)
    tied = verdict(score(benchmark, {"a": truth, "b": 2 * truth}))
    assert "No model ranks first" in tied
    assert "cannot be told apart" in tied


def test_each_observer_is_scored_alone_and_against_the_rest():
    truth, values = observers(12, 4)
    r = observer_scores(benchmark_of(values), {"m": truth}).set_index(["observer", "model"])["r"]
    assert r["0", "m"] == pytest.approx(np.corrcoef(truth, values[:, 0])[0, 1])
    assert r["0", OTHERS] == pytest.approx(np.corrcoef(values[:, 1:].mean(1), values[:, 0])[0, 1])


def test_the_probit_link_recovers_its_curve_and_survives_separation():
    x, trials = np.linspace(-3, 3, 12), np.full(12, 1e4)
    result = agreement(Probit(), x, special.ndtr(2 * x), trials)
    assert (result.intercept, result.slope, result.r) == pytest.approx((0, 2, 1), abs=1e-3)
    assert agreement(Probit(), -x, special.ndtr(x), trials).direction == "wrong"
    assert agreement(Probit(), x, 1.0 * (x > 0), np.ones(12)).r > 0.9


def test_fitted_models_and_simulated_data_are_labelled():
    truth, values = observers(12, 4)
    readouts = {"fits/a.1": truth, "other": truth**3, "published": -truth}
    fits = {"fits/a.1": History(is_fitted=True, in_sample=True), "other": History(is_fitted=True)}
    scored = score(benchmark_of(values), readouts, fits)
    marks = scored.scores[["fitted", "in_sample", "simulated"]].to_numpy().tolist()
    assert marks == [[True, False, True], [False, False, True], [True, True, True]]
    assert scored.predictions["simulated"].all()
    assert verdict(scored).startswith("These data are simulated")
    assert "other (fitted) ranks first" in verdict(scored)
    assert "No rank for fits/a.1" in verdict(scored)


def test_rounding_error_in_a_threshold_earns_no_correlation():
    truth, values = observers(12, 4)
    scored = score(benchmark_of(values, link="offset"), {"linear": -40 + 1e-5 * truth})
    assert scored.scores["direction"].tolist() == ["flat"]
