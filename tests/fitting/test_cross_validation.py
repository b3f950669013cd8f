from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster
from hypothesis import given, strategies as st

from vispsy import InputError
from vispsy._shared.parallel import workers
from vispsy.fitting import summary
from vispsy.fitting.cross_validation import cross_validate
from vispsy.fitting.folds import assign_folds
from vispsy.fitting.search import Space
from vispsy.models.contract.entrant import entrant_of
from vispsy.scoring.benchmark import Benchmark, Measure
from vispsy.scoring.data_sets.recipe import Bounds, FitPlan
from vispsy.scoring.predictions.cache import open_cache


@dataclass(frozen=True)
class Bump:
    centre: float = 1.0
    width: float = 1.0
    taps: int = 3

    def predict(self, x):
        if self.centre > 9:
            raise InputError("too far out.")
        return np.exp(-0.5 * ((x - self.centre) / self.width) ** 2)


def read_out(model, rows):
    if not isinstance(model, Bump):
        return rows["x"].to_numpy()  # The baseline.
    return model.predict(rows["x"].to_numpy())


def benchmark(name="bump", low=0, high=8, noise=0.02):
    x = np.linspace(low, high, 24)
    truth = 3 + 2 * np.exp(-0.5 * ((x - 4.2) / 1.3) ** 2)
    observed = truth + np.random.default_rng(0).normal(0, noise, x.size)
    table = {"x": x, "group": np.arange(24) % 3, "observed": observed, "se": noise}
    return Benchmark(
        **dict.fromkeys(["name", "title", "source"], name),
        measure=Measure("Height", "units"),
        conditions=pd.DataFrame(table).assign(weight=1.0, scored=True),
        ceiling=np.nan,
        predict=read_out,
        batch="group",
        simulated=True,
    )


def scores_of(fit):
    return pd.concat(each.scores for each in summary.held_out_scores(fit))


def tables_of(fit):
    return [each.predictions for each in summary.held_out_scores(fit)]


SPOT_CHECKS = 3
FREE = {"centre": {"low": 0, "high": 10}, "width": {"low": 0.2, "high": 5, "log": True}}
PLAN = FitPlan(model=f"{__name__}:Bump", free=FREE, hold_out="group", starts=8)


@pytest.fixture
def fit(tmp_path):
    def run(benchmarks, plan=PLAN, cache="cache", pool=None):
        with open_cache(cache and tmp_path / cache) as store, pool or workers(1, None) as calls:
            return cross_validate(
                plan, Space.of(plan, entrant_of(plan.model)), benchmarks, store, calls
            )

    return run


def test_one_parameter_set_is_recovered_from_two_data_sets(fit):
    result = fit([benchmark("rising", 0, 4), benchmark("falling", 4, 8)])
    values = result.space.values(result.best.point)
    assert values == pytest.approx({"centre": 4.2, "width": 1.3}, abs=0.05)
    scores = scores_of(result)
    assert (scores["rmse"] < 0.03).all()
    assert (scores[["rmse_constant", "rmse_unfitted"]] > 0.5).all(axis=None)


def test_held_out_data_has_no_say_in_its_own_prediction(fit):
    clean = benchmark()
    table = clean.conditions
    spoilt = table.assign(observed=table["observed"] + 3 * table["x"] * (table["group"] == 1))
    before, after = (
        tables_of(fit([each]))[0] for each in (clean, replace(clean, conditions=spoilt))
    )
    columns, own = ["held_out", "held_out_constant", "held_out_unfitted"], table["group"] == 1
    pd.testing.assert_frame_equal(before.loc[own, columns], after.loc[own, columns])
    assert not np.allclose(before["held_out"][~own], after["held_out"][~own], atol=0.1)


def test_fitting_noise_looks_better_in_sample_than_held_out(fit):
    row = scores_of(fit([benchmark(noise=50)])).iloc[0]
    assert row.rmse_in_sample < row.rmse


def test_an_interrupted_fit_resumes_without_repeating_work(fit):
    plan = PLAN.model_copy(update={"free": PLAN.free | {"centre": Bounds(low=0, high=8)}})
    calls = []

    def counted(stop_after):
        def in_turn(function, arguments):
            for each in arguments:
                if len(calls) >= stop_after:
                    raise KeyboardInterrupt
                calls.append(each)
                yield function(*each)

        return nullcontext(in_turn)

    whole = fit([benchmark()], plan, "whole", counted(np.inf))
    total = len(calls)
    calls.clear()
    with pytest.raises(KeyboardInterrupt):
        fit([benchmark()], plan, pool=counted(total // 2))
    resumed = fit([benchmark()], plan, pool=counted(np.inf))
    assert len(calls) <= total + 3 + SPOT_CHECKS
    pd.testing.assert_frame_equal(tables_of(resumed)[0], tables_of(whole)[0], check_exact=True)
    fit([benchmark()], plan, pool=counted(len(calls) + 2 * SPOT_CHECKS))


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_dask_cluster_gives_identical_results(fit):
    plan = PLAN.model_copy(update={"starts": 3, "steps": 3})
    options = {"processes": False, "dashboard_address": None, "host": "127.0.0.1"}
    with LocalCluster(n_workers=2, threads_per_worker=1, protocol="tcp", **options) as cluster:
        there = fit([benchmark()], plan, "dask", workers(1, cluster.scheduler_address))
    here = fit([benchmark()], plan)
    pd.testing.assert_frame_equal(tables_of(there)[0], tables_of(here)[0], check_exact=True)


def test_points_without_an_answer_are_avoided_and_counted(fit):
    wide = PLAN.model_copy(update={"free": PLAN.free | {"centre": Bounds(low=0, high=14)}})
    result = fit([benchmark()], wide)
    assert "too far out" in result.failures[0].reason
    assert result.space.values(result.best.point)["centre"] == pytest.approx(4.2, abs=0.05)


def test_a_bound_holds_and_is_reported(fit):
    tight = PLAN.model_copy(update={"free": PLAN.free | {"centre": Bounds(low=0, high=3.5)}})
    centre = summary.parameters(fit([benchmark()], tight)).iloc[0]
    assert centre.at_bound
    assert centre.value <= 3.5


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"free": {"centre": Bounds(low=9.5, high=10)}}, "no starting point works.*too far out"),
        ({"free": {"taps": Bounds(low=1, high=5)}}, "taps.*integer"),
        ({"free": {"center": Bounds(low=1, high=5)}}, "Did you mean 'centre'"),
        ({"fixed": {"width": 1}}, "both free and fixed"),
        ({"hold_out": "grop"}, "Did you mean 'group'"),
        ({"hold_out": "weight"}, "leaves 0 conditions"),
    ],
)
def test_a_plan_that_cannot_work_is_refused(fit, changes, cause):
    with pytest.raises(InputError, match=cause):
        fit([benchmark()], PLAN.model_copy(update=changes))


@given(st.integers(2, 30), st.integers(0, 99), st.integers(2, 24))
def test_random_folds_are_even(folds, seed, scored):
    data = benchmark()
    data = replace(data, conditions=data.conditions.assign(scored=np.arange(24) < scored))
    plan = PLAN.model_copy(update={"hold_out": None, "folds": folds, "seed": seed})
    too_few = scored - -(-scored // folds) < 3
    with pytest.raises(InputError) if too_few else nullcontext():
        sizes = assign_folds([data], plan)[0][:scored].value_counts()
        assert len(sizes) == min(folds, scored)
        assert sizes.max() - sizes.min() <= 1


def test_groups_of_several_columns_are_held_out_whole(fit):
    first, second = benchmark("first"), benchmark("second")
    second = replace(second, conditions=second.conditions.assign(family=np.arange(24) // 4))
    plan = PLAN.model_copy(update={"hold_out": ["family", "group"], "folds": 2})
    for table, column in zip(
        tables_of(fit([first, second], plan)), ["group", "family"], strict=True
    ):
        assert table.groupby(column)["fold"].nunique().max() == 1
        assert table["fold"].nunique() == 2


def test_a_whole_data_set_is_predicted_from_the_others(fit):
    plan, other = PLAN.model_copy(update={"hold_out": "benchmark"}), benchmark("other", 1, 7)
    spoilt = replace(other, conditions=other.conditions.assign(observed=np.cos(np.arange(24))))
    before, after = (fit([benchmark(), each], plan) for each in (other, spoilt))
    assert (scores_of(before)["rmse"] < 0.04).all()
    assert (
        tables_of(after)[1]["held_out_raw"].tolist()
        == tables_of(before)[1]["held_out_raw"].tolist()
    )


def test_the_held_out_r_of_pure_noise_is_unbiased(fit):
    data, plan = benchmark(), PLAN.model_copy(update={"hold_out": None, "starts": 2, "steps": 1})
    noises = np.random.default_rng(0).normal(size=(10, 24))
    sets = (replace(data, conditions=data.conditions.assign(observed=each)) for each in noises)
    table = pd.concat(scores_of(fit([each], plan, None)) for each in sets)
    assert abs(table["r"].mean()) < 0.2
    assert table["beats_baseline"].sum() <= 1
