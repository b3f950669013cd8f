import numpy as np
import pandas as pd
import pytest

from tests.scoring.studies import benchmark_of, matches, noisy, scored
from vispsy.models.contract.stored_fit import Trace
from vispsy.report.overview import overall_verdict
from vispsy.report.score_report import write_tables
from vispsy.scoring.scores.contenders import History
from vispsy.scoring.scores.overall import overall_ranking
from vispsy.scoring.scores.ranking import score

TRUTH = np.array([2.0, 8, 4, 11, 6, 14])


def explaining(share):
    """A readout that, with no link, explains this share of what a constant misses."""
    return TRUTH + np.sqrt(1 - share) * (TRUTH.mean() - TRUTH)


def result(name, shares, study=None, truth=TRUTH, fits=None):
    benchmark = benchmark_of(noisy(truth, 5, 0.005), "none", name=name, trace=Trace(study=study))
    return score(benchmark, {model: explaining(each) for model, each in shares.items()}, fits)


def ranking(*results):
    return overall_ranking(results).set_index("model")


def test_one_disaster_counts_as_nothing_explained_and_no_less():
    table = ranking(result("a", {"dull": 0.3, "bold": 0.9}), result("b", {"dull": 0.3, "bold": -9}))
    assert table["explained"].to_dict() == pytest.approx({"bold": 0.45, "dull": 0.3}, abs=0.01)
    assert table[["rank", "beats_baseline"]].to_numpy().tolist() == [[1, 1], [2, 2]]
    assert (table["explained_low"] < table["explained"]).all()
    assert (table["explained_high"] > table["explained"]).all()


def test_a_study_counts_once_however_many_benchmarks_it_gives():
    many = [result(name, {"x": 0.8, "y": 0.4}, "One (2001)") for name in "abc"]
    results = [*many, result("d", {"x": 0.1, "y": 0.9})]
    shares = ranking(*results)["explained"]
    assert shares.to_dict() == pytest.approx({"y": 0.65, "x": 0.45}, abs=0.01)
    assert "Over 4 benchmarks from 2 studies, y ranks first" in overall_verdict(results)[0]


def test_a_model_in_sample_or_with_a_gap_is_listed_apart():
    shares = {"tuned": 0.99, "plain": 0.2}
    first = result("a", shares | {"partial": 0.9}, fits={"tuned": History(True, True)})
    results = [first, result("b", shares)]
    table = ranking(*results)
    assert table["rank"].dropna().to_dict() == {"plain": 1}
    assert table["in_sample"].to_dict() == {"plain": False, "tuned": True, "partial": False}
    assert table["beats_baseline"]["tuned"] == 1
    assert overall_verdict(results)[1:] == [
        "No rank for tuned: fitted to some of these data.",
        "No rank for partial: not scored on every benchmark.",
    ]


def test_a_benchmark_with_nothing_to_explain_is_not_counted():
    results = [result("a", {"x": 0.6}), result("flat", {"x": 0.6}, truth=np.ones(6))]
    (row,) = ranking(*results).itertuples()
    assert (row.rank, row.benchmarks, row.explained) == pytest.approx((1, 1, 0.6), abs=0.01)
    assert overall_verdict(results)[-1].endswith("nothing to explain: flat.")


def test_the_ranking_is_saved(tmp_path):
    data = [matches(noisy(TRUTH, 4, seed=k), name=f"set-{k}", link="none") for k in (0, 1)]
    scores = scored(data, {"poor": explaining(0.3), "good": explaining(0.9)})
    write_tables(tmp_path, scores._results)
    saved = pd.read_csv(tmp_path / "ranking.csv")
    assert saved["model"].tolist() == ["good", "poor"]
    assert saved["simulated"].all()
    pd.testing.assert_frame_equal(saved, scores.ranking, check_dtype=False, rtol=1e-4)
