import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from statsmodels.regression.mixed_linear_model import MixedLM

from timing.coverage import benchmark_of, group_rates
from vispsy.report.verdict import verdict
from vispsy.scoring.agreement import agreement
from vispsy.scoring.comparisons import compare_models, over_conditions, over_observers
from vispsy.scoring.individuals import OTHERS, observer_scores
from vispsy.scoring.ranking import score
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
    assert noise_ceiling(table) == pytest.approx(
        table.mean(axis=1).corr(pd.Series(truth)), abs=0.04
    )


def test_one_observer_has_no_ceiling():
    assert np.isnan(noise_ceiling(pd.DataFrame({"a": [1.0, 2, 4, 3], "b": np.nan})))


def test_the_mixed_model_recovers_its_variances():
    truth, values = observers(40, 20)
    values[::7, ::3] = np.nan
    fit = model_effect(values, 100 * truth)
    assert fit.status == "converged"
    found = (fit.slope, fit.sd_observer, fit.sd_slope, fit.sd_residual)
    assert found == pytest.approx((1.5, 2, 0.5, 1), abs=0.12)


def test_the_test_of_conditions_is_the_repeated_measures_anova():
    values = observers(5, 6, noise=4)[1]
    residuals = values - values.mean(0) - values.mean(1, keepdims=True) + values.mean()
    ratio = 6 * values.mean(1).var(ddof=1) / ((residuals**2).sum() / 20)
    assert condition_effect(values).p == pytest.approx(stats.f.sf(ratio, 4, 20), rel=0.02)


def test_trouble_in_a_mixed_model_is_shown(monkeypatch):
    truth, values = observers(12, 6)
    assert model_effect(values - values.mean(axis=0), truth).status.startswith("singular")
    assert model_effect(values, 0 * truth).status == "not fitted: the readout is flat"
    fit = MixedLM.fit
    monkeypatch.setattr(MixedLM, "fit", lambda self, method: fit(self, method="nm", maxiter=1))
    assert model_effect(values, truth).status.startswith("did not converge")


def test_intervals_cover_the_truth():
    rates = group_rates(observers=6, runs=40)
    assert min(rates.values()) >= 0.85
    assert np.mean(list(rates.values())) < 1


@pytest.mark.parametrize("link", ["line", "offset"])
def test_the_bootstrap_is_the_plain_loop(link):
    truth, values = observers(10, 5)
    values[0, 0] = np.nan
    readout = truth + np.cos(np.arange(10))
    resampled = over_observers(benchmark_of(values, link=link), {"m": readout})
    taken = np.random.default_rng(0).multinomial(5, np.full(5, 0.2), 20)
    means = [np.nanmean(np.repeat(values, each, axis=1), axis=1) for each in [1, *taken]]
    slow = [getattr(agreement(link, readout, m, np.ones(10)), resampled.statistic) for m in means]
    assert resampled.values["m"][:21] == pytest.approx(slow)


def test_pairing_tells_close_models_apart():
    truth, values = observers(30, 6)
    error = np.cos(np.arange(30))
    readouts = {"better": truth + 1.5 * error, "worse": truth + 1.8 * error}
    benchmark = benchmark_of(values)
    alone = over_conditions(benchmark, readouts)
    assert alone.interval("worse")[1] > alone.interval("better")[0]
    table = compare_models(benchmark, readouts)
    assert table["resampled"].tolist() == ["observers", "conditions"]
    assert (table["low"] > 0).all()
    assert "lead over worse holds" in verdict(score(benchmark, readouts))
    assert "is within the variation" in verdict(score(benchmark, {"a": truth, "b": 2 * truth}))


def test_each_observer_is_scored_alone_and_against_the_rest():
    truth, values = observers(12, 4)
    r = observer_scores(benchmark_of(values), {"m": truth}).set_index(["observer", "model"])["r"]
    assert r["0", "m"] == pytest.approx(np.corrcoef(truth, values[:, 0])[0, 1])
    assert r["0", OTHERS] == pytest.approx(np.corrcoef(values[:, 1:].mean(1), values[:, 0])[0, 1])


def test_the_probit_link_recovers_its_curve_and_survives_separation():
    x, trials = np.linspace(-3, 3, 12), np.full(12, 1e4)
    result = agreement("probit", x, special.ndtr(0.3 + 2 * x), trials)
    assert (result.intercept, result.slope, result.r) == pytest.approx((0.3, 2, 1), abs=1e-3)
    assert agreement("probit", -x, special.ndtr(x), trials).direction == "wrong"
    assert agreement("probit", x, 1.0 * (x > 0), np.ones(12)).r > 0.9


def test_fitted_models_and_simulated_data_are_labelled():
    truth, values = observers(12, 4)
    readouts = {"fits/a.1": truth, "other": truth**3, "published": -truth}
    scored = score(benchmark_of(values), readouts, {"fits/a.1": ["simulated"], "other": ["x"]})
    marks = scored.scores[["fitted", "in_sample", "simulated"]].to_numpy().tolist()
    assert marks == [[True, True, True], [True, False, True], [False, False, True]]
    assert scored.predictions["simulated"].all()
    assert verdict(scored).startswith("These data are simulated")
    assert "fits/a.1 (fitted, in-sample) ranks first" in verdict(scored)


def test_rounding_error_in_a_threshold_earns_no_correlation():
    truth, values = observers(12, 4)
    scored = score(benchmark_of(values, link="offset"), {"linear": -40 + 1e-5 * truth})
    assert scored.scores["direction"].tolist() == ["flat"]
