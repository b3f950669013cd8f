"""Each source of noise, and the error against the true means that it gives."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import ndtr

import vispsy
from tests.scoring.studies import benchmark_of, by_model, matches, noisy, scored, study
from vispsy.scoring.scores.ranking import score

TRUTH = np.array([12.0, 19, 15, 27, 22, 31, 25, 36])
MODELS = {"true": TRUTH, "wrong": TRUTH + np.resize([3, -3], 8)}
FITS = {
    "none": lambda x, y: x,
    "offset": lambda x, y: x + np.mean(y - x),
    "proportional": lambda x, y: x * (x @ y) / (x @ x),
    "line": lambda x, y: np.polyval(np.polyfit(x, y, 1), x),
}


def pseudo_values(fit, readout, values):
    def loss(table):
        means = table.mean(axis=1)
        return np.mean((means - fit(readout, means)) ** 2)

    n = values.shape[1]
    return np.array([n * loss(values) - (n - 1) * loss(np.delete(values, k, 1)) for k in range(n)])


def t_interval(values):
    return [values.mean(), *stats.ttest_1samp(values, 0).confidence_interval()]


@pytest.mark.parametrize("link", FITS)
def test_the_error_is_the_jackknife_over_observers_with_the_link_fitted_again(link):
    values = noisy(TRUTH, 5) * [0.8, 0.9, 1, 1.1, 1.3]
    result = score(benchmark_of(values, link), MODELS)
    table = result.scores.set_index("model")
    slow = {name: pseudo_values(FITS[link], each, values) for name, each in MODELS.items()}
    for name, each in slow.items():
        found = table.loc[name, ["error", "error_low", "error_high"]].tolist()
        assert found == pytest.approx(t_interval(each))
    null = pseudo_values(lambda x, y: y.mean(), None, values).mean()
    assert table["explained"]["wrong"] == pytest.approx(1 - slow["wrong"].mean() / null)
    pair = result.comparisons.set_index(["model", "other"]).loc["true", "wrong"]
    assert pair[["difference", "low", "high"]].tolist() == pytest.approx(
        t_interval(slow["true"] - slow["wrong"])
    )


def test_a_residual_is_the_t_of_its_condition():
    values = noisy(TRUTH, 6)
    residuals = score(benchmark_of(values, "none"), MODELS).of("wrong")["residual"]
    expected = stats.ttest_1samp(values - np.c_[MODELS["wrong"]], 0, axis=1).statistic
    assert residuals.tolist() == pytest.approx(expected)


@pytest.mark.parametrize("names", [["a"] * 8, ["a"] * 4 + ["b"] * 4], ids=["one", "two"])
def test_with_few_observers_the_noise_is_that_of_their_repeats(names):
    values = noisy(TRUTH, 8, seed=1)
    result = scored(matches(values, names, link="none"), MODELS)
    own = np.split(values, len(set(names)), axis=1)
    noise = sum(stats.sem(each, axis=1) ** 2 for each in own) / len(own) ** 2
    table = by_model(result)
    for name, readout in MODELS.items():
        misses = (values.mean(axis=1) - readout) ** 2
        assert table["error"][name] == pytest.approx(np.mean(misses - noise))
    assert table["misfit"].tolist() == table["behind_best"].tolist() == [False, True]
    assert "speak of these people only" in result.verdicts["data"]


def published(folder, **columns):
    means = {"item": range(8), "observed": noisy(TRUTH, 1, 0.5)[:, 0]}
    pd.DataFrame(means | columns).to_csv(folder / "means.csv", index=False)
    summary = {"path": folder / "means.csv", "observers": 10}
    return study(None, task="match", link="none", summary=summary)


def test_published_errors_are_taken_off_the_loss(tmp_path):
    errors = np.linspace(0.4, 0.7, 8)
    data = published(tmp_path, se=errors)
    result = scored(data, MODELS)
    table = by_model(result)
    misses = (data.conditions["observed"] - MODELS["wrong"]) ** 2
    assert table["error"]["wrong"] == pytest.approx(np.mean(misses - errors**2))
    assert table["misfit"].tolist() == table["behind_best"].tolist() == [False, True]
    assert "published standard errors as independent" in result.verdicts["data"]


@pytest.mark.parametrize("make", [published, lambda _: matches(noisy(TRUTH, 1), link="none")])
def test_without_errors_only_other_conditions_can_be_asked_about(make, tmp_path):
    result = scored(make(tmp_path), MODELS)
    table = by_model(result)
    assert table["error"].tolist() == pytest.approx((table["rmse"] ** 2).tolist())
    assert not table["misfit"].any()
    assert result.predictions["residual"].isna().all()
    assert "These data have no errors" in result.verdicts["data"]


def test_a_column_that_draws_nothing_adds_no_family():
    frame = pd.DataFrame({"item": range(8), "y": noisy(TRUTH, 1, 2)[:, 0]})
    doubled = pd.concat([frame.assign(side=side) for side in ("left", "right")])
    once = scored(study(frame, task="match"), MODELS)
    twice = scored(study(doubled, task="match", conditions={"side": "side"}), MODELS)
    assert twice.scores["n"].tolist() == [16, 16]
    tests = ["error", "error_low", "explained_low", "beats_baseline", "behind_best"]
    pd.testing.assert_frame_equal(once.scores[tests], twice.scores[tests])


def test_a_sample_of_conditions_is_asked_about_others_too_and_second():
    frame = pd.DataFrame(
        [[item, item // 2, who, y] for (item, who), y in np.ndenumerate(noisy(TRUTH, 9, 0.3))],
        columns=["item", "kind", "who", "y"],
    )
    keys = {"task": "match", "observer": "who", "link": "none", "conditions": {"kind": "kind"}}
    models = {"true": TRUTH, "once": TRUTH + 9 * (TRUTH == 36)}
    assert "other conditions" not in scored(study(frame, **keys), models).verdicts["data"]
    verdict = scored(study(frame, families="kind", **keys), models).verdicts["data"]
    here, elsewhere = verdict.split("In other conditions of this kind")
    assert "true and once, can be told apart" in here
    assert "is not shown to beat once" in elsewhere


def patch(level=50.0):
    return vispsy.Stimulus([20, level], 1, 100, targets={"end": [0, 1]})


def s_shaped(stimulus):
    return np.tanh((stimulus.luminance - 40) / 15)


def test_one_observers_triads_are_resampled_in_groups_of_trials():
    random, levels = np.random.default_rng(0), np.arange(10.0, 80, 10)
    frame = pd.DataFrame(list(combinations(levels, 3)) * 60, columns=["a", "b", "c"])
    seen = np.tanh((frame - 40) / 15)
    frame["y"] = random.normal(seen["c"] - 2 * seen["b"] + seen["a"], 0.5) > 0
    sides = zip(("first", "second", "third"), "abc", strict=True)
    keys = {side: {"level": {"column": name}} for side, name in sides}
    data = study(frame, task="triads", level="level", stimulus=patch, parameters={}, **keys)
    models = {"true": s_shaped, "straight": lambda stimulus: stimulus.luminance}
    result = vispsy.score(data, models, jobs=1)
    sampling = result._results[0].contest.sampling
    assert (sampling.units, len(sampling.rounds)) == ("trials", 10)
    assert "speak of these people only" in result.verdicts["data"]
    assert result.baselines["model"][0] == "(photometer)"
    assert by_model(result)["misfit"].to_dict() == {"true": False, "straight": True}


def test_one_observers_yes_and_no_are_resampled_in_groups_of_trials():
    random, levels = np.random.default_rng(0), np.array([0, 0.5, 1, 1.5, 2, 2.5])
    frame = pd.DataFrame({"item": range(6), "n": 300, "y": random.binomial(300, ndtr(levels - 1))})
    built = study(frame, task="yes-no", out_of="n", level="item")._built
    result = score(built, {"true": levels[1:], "wrong": levels[[2, 1, 3, 5, 4]]})
    assert result.contest.sampling.units == "trials"
    assert result.scores["misfit"].tolist() == [False, True]
    # The false alarms are shared, so their noise moves every d′ alike.
    rounds = result.contest.sampling.rounds
    assert rounds.shape == (10, 5)
    spread = np.sqrt(9 * rounds.var(axis=0))
    assert np.mean(spread / built.conditions["se"]) == pytest.approx(1, abs=0.4)
