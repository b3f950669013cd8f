"""A verdict answers to the evidence, and to nothing else."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats
from scipy.special import ndtr

import vispsy
from tests.scoring.studies import benchmark_of, by_model, choices, matches, noisy, scored, study
from vispsy.report.verdict import verdict
from vispsy.scoring.scores.contenders import History
from vispsy.scoring.scores.ranking import score

TRUTH = np.array([3.0, 9, 5, 12, 7, 15, 10, 4])
ZIGZAG = np.resize([1.0, -1], 8)
MODELS = {"near": TRUTH + 0.4 * ZIGZAG, "far": TRUTH - 2.5 * ZIGZAG}
OWN = ["explained", "explained_low", "explained_high", "beats_baseline", "misfit"]
SEEDS, FEW = st.integers(0, 999), settings(max_examples=4)


def standing(benchmark, models=MODELS, columns=(*OWN, "behind_best", "rank")):
    return score(benchmark, models).scores.set_index("model")[list(columns)]


def deviance(yes, trials, shares):
    best, own = (stats.binom.logpmf(yes, trials, each).sum() for each in (yes / trials, shares))
    return 2 * (best - own)


def test_one_critical_condition_refutes_a_model():
    rival = np.where(TRUTH == 12, -12, TRUTH)
    result = scored(matches(noisy(TRUTH, 12), link="none"), {"rival": rival, "true": TRUTH})
    table = by_model(result)
    assert table["behind_best"].to_dict() == {"true": False, "rival": True}
    assert table["error_low"]["rival"] < 24**2 / 8 < table["error_high"]["rival"]
    assert table["explained"]["rival"] < 0 < 0.99 < table["explained"]["true"]
    assert "true and rival, can be told apart" in result.verdicts["data"]
    alone = scored(matches(noisy(TRUTH, 12), link="none"), {"rival": rival}).verdicts["data"]
    assert "does worse than the null" in alone
    assert "in 1 of 8 conditions: “Item 3”" in alone


def test_more_observers_tell_closer_models_apart():
    models = {"true": TRUTH, "close": TRUTH + 0.3 * ZIGZAG}
    few, many = (standing(benchmark_of(noisy(TRUTH, n), "none"), models) for n in (4, 60))
    assert (few["behind_best"].any(), many["behind_best"]["close"]) == (False, True)


def test_the_names_of_the_targets_do_not_change_a_verdict_on_choices():
    yes, model = np.array([41, 30, 47, 38, 26, 44, 49, 35]), TRUTH
    plain = scored(choices(yes, 50), {"m": model})
    swapped = scored(choices(np.where(ZIGZAG > 0, yes, 50 - yes), 50), {"m": model * ZIGZAG})
    pd.testing.assert_frame_equal(plain.scores[OWN], swapped.scores[OWN])
    assert plain.scores[["best_baseline", "beats_baseline", "misfit"]].to_numpy().tolist() == [
        ["(chance)", True, True]
    ]
    own, chance = (deviance(yes, 50, p) for p in (plain.predictions["linked"], 0.5))
    assert plain.scores["explained"].item() == pytest.approx(1 - (own - 7) / (chance - 8))


def test_conditions_of_few_trials_do_not_outvote_those_of_many():
    truth = np.array([-1.2, -0.7, -0.2, 0.3, 0.8, 1.3, 0.6, -0.6, 0.6])
    trials = np.array([150] * 6 + [1] * 3)
    yes = np.r_[np.round(150 * ndtr(truth[:6])), 0, 1, 0]
    wrong = np.r_[truth[[1, 0, 2, 3, 5, 4]], -truth[6:]]
    result = scored(choices(yes, trials), {"wrong": wrong, "true": truth})
    table = by_model(result)
    assert table["rmse"]["wrong"] < table["rmse"]["true"]
    assert table["behind_best"].to_dict() == {"true": False, "wrong": True}
    linked = result.predictions.query("model == 'wrong'")["linked"]
    assert table["error"]["wrong"] * 903 == pytest.approx(deviance(yes, trials, linked) - 8)


def test_a_saturating_scale_needs_the_monotone_link_and_the_verdict_says_so():
    drive = np.geomspace(1, 200, 14)
    truth = 10 * drive / (drive + 8)
    models = {"ordered": drive, "shuffled": truth + np.resize([1.2, -1.2], 14)}
    values = noisy(truth, 6, 0.4)
    straight, curved = (scored(matches(values, link=k), models) for k in ("line", "monotone"))
    assert straight.scores["model"][0] == "shuffled"
    assert "better than r for ordered" in straight.verdicts["data"]
    assert by_model(curved)["behind_best"].to_dict() == {"ordered": False, "shuffled": True}
    assert "monotone" not in curved.verdicts["data"]


def patch(target=50.0, ground=50.0):
    return vispsy.Stimulus([ground, target], 1, 100, targets={"end": [0, 1]})


def test_a_photometer_with_a_gamma_does_not_beat_the_null():
    def blind(stimulus):
        return stimulus.luminance**0.45

    def seeing(stimulus):
        return blind(stimulus) - 0.02 * stimulus.luminance[0, 0]

    random = np.random.default_rng(0)
    rows = [
        [who, target, ground, random.normal(target**0.45 - 0.02 * ground, 0.1)]
        for who in range(6)
        for target in (3, 10, 25, 50, 90)
        for ground in (20, 70)
    ]
    frame = pd.DataFrame(rows, columns=["who", "target", "ground", "y"])
    drawn = {name: {"column": name} for name in ("target", "ground")}
    data = study(frame, task="match", observer="who", stimulus=patch, parameters=drawn)
    table = by_model(vispsy.score(data, [blind, seeing], jobs=1))
    assert table["r"]["blind"] > 0.95
    assert table["best_baseline"].tolist() == ["(photometer)"] * 2
    assert table["beats_baseline"].to_dict() == {"seeing": True, "blind": False}
    assert table["explained"].tolist() == pytest.approx([1, 0], abs=0.02)


@pytest.mark.parametrize("link", ["offset", "line", "monotone"])
@FEW
@given(SEEDS)
def test_observers_offsets_change_nothing_where_the_link_removes_them(link, seed):
    values, offsets = noisy(TRUTH, 4, seed=seed), [-20, 3, 8, 31]
    plain, shifted = (standing(benchmark_of(each, link)) for each in (values, values + offsets))
    pd.testing.assert_frame_equal(plain, shifted)


@pytest.mark.parametrize("link", ["proportional", "monotone"])
@FEW
@given(SEEDS)
def test_the_names_of_the_targets_change_nothing_in_a_signed_effect(link, seed):
    def named(signs):
        benchmark = benchmark_of(noisy(TRUTH, 4, seed=seed) * np.c_[signs], link, is_signed=True)
        return standing(benchmark, {name: each * signs for name, each in MODELS.items()})

    signs = np.random.default_rng(seed).choice([-1, 1], 8)
    pd.testing.assert_frame_equal(named(np.ones(8)), named(signs))


@pytest.mark.parametrize("link", ["proportional", "line", "monotone"])
@FEW
@given(SEEDS, st.sampled_from([1e-6, 1e6]), st.sampled_from([1e-6, 1e6]))
def test_units_change_nothing(link, seed, of_data, of_models):
    values, models = noisy(TRUTH, 4, seed=seed), {k: of_models * v for k, v in MODELS.items()}
    pd.testing.assert_frame_equal(
        standing(benchmark_of(values, link)), standing(benchmark_of(of_data * values, link), models)
    )


@FEW
@given(SEEDS)
def test_the_order_of_the_models_changes_nothing(seed):
    benchmark, models = benchmark_of(noisy(TRUTH, 4, seed=seed)), MODELS | {"poor": ZIGZAG}
    forwards, backwards = (score(benchmark, k) for k in (models, dict(reversed(models.items()))))
    pd.testing.assert_frame_equal(forwards.scores, backwards.scores)
    assert verdict(forwards) == verdict(backwards)


@FEW
@given(SEEDS)
def test_other_models_do_not_change_how_one_stands_against_the_null_and_the_noise(seed):
    benchmark = benchmark_of(noisy(TRUTH, 4, 3, seed))
    junk = {f"junk {k}": v for k, v in enumerate(np.random.default_rng(seed).normal(size=(10, 8)))}
    alone = standing(benchmark, {"near": MODELS["near"]}, OWN)
    pd.testing.assert_frame_equal(alone, standing(benchmark, junk | MODELS, OWN).loc[["near"]])


def test_where_the_null_is_not_shown_to_miss_there_is_nothing_to_explain():
    values = noisy(np.full(8, 5.0), 6)
    result = scored(matches(values), {"lucky": values.mean(axis=1)})
    assert result.scores[OWN[:3]].isna().all(axis=None)
    assert not result.scores["beats_baseline"].item()
    assert "nothing to explain" in result.verdicts["data"]
    assert result.ranking.empty


def test_the_information_criterion_counts_the_link_and_the_fitted_parameters():
    benchmark, readout = benchmark_of(noisy(TRUTH, 4)), MODELS["far"]
    histories = {"three": History(True, True, 3), "unknown": History(True, True, None)}
    models = dict.fromkeys(["published", *histories], readout)
    found = score(benchmark, models, histories).scores.set_index("model")["delta_aic"]
    plain = 8 * np.log(1 - np.corrcoef(readout, benchmark.observed)[0, 1] ** 2) + 2
    assert found[list(models)].tolist() == pytest.approx([plain, plain + 6, np.nan], nan_ok=True)
