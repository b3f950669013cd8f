import sys
from pathlib import Path

import pandas as pd
import pytest

from vispsy.replication.study import choose_studies

OWN_MODELS = """
from vispsy.models import Gaussian

class Contrast:
    def predict(self, stimulus):
        return stimulus.luminance - Gaussian(sigma=0.3)(stimulus.luminance, stimulus.ppd)

class Cropped:
    def predict(self, stimulus):
        return stimulus.luminance[1:]

class Undefined:
    def predict(self, stimulus):
        return stimulus.luminance * float("nan")
"""


@pytest.fixture
def replicate(cli, monkeypatch):
    Path("theirs.py").write_text(OWN_MODELS)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield lambda *arguments: cli("replicate", *arguments, "--jobs", 1)
    sys.modules.pop("theirs", None)


def claims():
    return pd.read_csv("replication/claims.csv").set_index(["claim", "model"])


def test_named_claims_give_the_table_the_page_and_their_figures(replicate):
    outcome = replicate("irradiation", "on-off")
    assert "2 of the 2 published results come out as published" in outcome.out
    table = claims()
    assert list(table) == ["value", "holds", "criterion", "published", "note", "group"]
    assert table.loc[("irradiation", "inrf"), "value"] == pytest.approx(0.165, abs=0.01)
    assert not table.loc[("irradiation", "inrf without retina"), "holds"]
    assert "32, 16, 8, 4, 2 points" in table.loc[("on-off", "inrf"), "note"]
    assert Path("replication/report.html").read_text(encoding="utf-8").count("<img") == 2


def test_a_users_model_is_judged_by_the_same_criteria(replicate):
    assert replicate("illusions", "--models", "theirs:Contrast").status == 0
    table = claims().xs("theirs:Contrast", level="model")
    assert table.loc["illusions/simultaneous-contrast", "holds"]
    assert not table.loc["illusions/tilt", "holds"]
    assert table["published"].isna().all()


def test_non_convergence_is_said_once_and_noted_in_each_row_that_it_touches(replicate):
    outcome = replicate("one-parameter-set", "--models", "lhe2d", "--set", "max_steps=4")
    assert outcome.err.count("did not converge") == 1
    noted = claims()["note"].fillna("").str.contains("did not converge")
    assert noted["one-parameter-set/white", "lhe2d"]
    assert not noted.all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("ilusions", "Did you mean 'illusions'"),
        ("illusions --models theirs:Cropped", "theirs:Cropped: predict returned shape (199, 200)"),
        ("crispening --models theirs:Undefined", "theirs:Undefined: predict returned NaN"),
        ("on-off --models odog", "tests only its paper's models"),
        ("illusions --models odog,dn", "dn is a contrast model"),
        ("illusions --set lam=1", "Add --models"),
        ("inrf-networks", "needs --data"),
        ("inrf-networks --data . --set epochs=0", "epochs='0' is not valid"),
        ("on-off --data .", "none of these claims reads --data"),
    ],
)
def test_a_mistake_gets_one_line_and_no_results(replicate, arguments, message):
    assert message in replicate(*arguments.split()).refusal()
    assert not Path("replication/claims.csv").exists()


def test_without_the_extra_the_networks_are_refused_and_all_else_runs(replicate, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert "`networks` extra" in replicate("inrf-networks", "--data", ".").refusal()
    assert "inrf-networks" not in choose_studies([], {})
