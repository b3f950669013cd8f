import pandas as pd
import pytest

import vispsy
from tests.scoring.studies import words

SUITE = """
[suite]
title = "A small suite"
models = ["suite_models:counted", "dog-ln"]
notes = ["Read with care."]

[[data]]
benchmark = "betz2015-contour"
parameters = { ppd = 8 }

[[data]]
benchmark = "crispening-dark"
"""
MODELS = """
import vispsy

def counted(stimulus):
    with open("calls", "ab") as file:
        file.write(b".")
    return stimulus.luminance**0.5

def mine(stimulus):
    return stimulus.luminance**0.4

def square_only(stimulus):
    if len(set(stimulus.luminance.shape)) > 1:
        raise vispsy.InputError("it takes square images.")
    return stimulus.luminance**0.4

def broken(stimulus):
    return stimulus.lumnance
"""


@pytest.fixture
def suite(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (tmp_path / "suite_models.py").write_text(MODELS)
    (tmp_path / "small.toml").write_text(SUITE)
    return tmp_path / "small.toml"


def models_of(result):
    return result.scores.groupby("benchmark")["model"].agg(set).to_dict()


def test_a_users_model_joins_and_the_others_are_not_computed_again(suite, monkeypatch):
    first = vispsy.score(suite, jobs=1)
    calls = (suite.parent / "calls").stat().st_size
    monkeypatch.setattr(type(vispsy.models.make("dog-ln")), "predict", None)
    second = vispsy.score(suite, models="suite_models:mine", jobs=1)
    # Unasked, a user's code is not kept: it may read files that have changed.
    assert (suite.parent / "calls").stat().st_size == 2 * calls > 0
    everyone = {"suite_models:counted", "dog-ln", "suite_models:mine"}
    assert list(models_of(second).values()) == [everyone] * 2
    kept = second.predictions[second.predictions["model"] != "suite_models:mine"]
    assert kept["predicted"].tolist() == first.predictions["predicted"].tolist()


def test_the_page_copes_with_a_model_that_answers_on_some_benchmarks(suite, cli):
    outcome = cli("score", suite, "--models", "suite_models:square_only", "--jobs", 1)
    assert outcome.status == 0
    alert = "Left out of betz2015-contour: suite_models:square_only: it takes square"
    assert alert in words(outcome.out)
    scores = pd.read_csv("results/scores.csv").query("model == 'suite_models:square_only'")
    assert scores["benchmark"].tolist() == ["crispening-dark"]
    page = (suite.parent / "results/report.html").read_text(encoding="utf-8")
    assert "<h1>A small suite</h1>" in page
    assert "No rank for suite_models:square_only: not scored on every benchmark." in page
    assert "Read with care." in page


def test_each_model_is_scored_on_the_benchmarks_of_its_kind(suite):
    result = vispsy.score([suite, "modelfest"], "contrast-energy", jobs=1)
    assert models_of(result)["modelfest"] == {"contrast-energy"}
    assert models_of(result)["crispening-dark"] == {"suite_models:counted", "dog-ln"}


@pytest.mark.parametrize(
    ("model", "message"),
    [("ssim", "ssim applies to no benchmark"), ("suite_models:broken", "broken: .*lumnance")],
)
def test_a_model_that_answers_nowhere_is_refused(suite, model, message):
    with pytest.raises(vispsy.InputError, match=message):
        vispsy.score(suite, models=model, jobs=1)
