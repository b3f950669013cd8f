"""One observer's points and thresholds: their errors, and the report where there are none."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vispsy
from tests.lab.examples import DETECTION, MATCHING, SimultaneousContrast, write_protocol
from vispsy._shared.recipes import read_toml
from vispsy.lab.methods.adaptive import QuestPlus

pytestmark = pytest.mark.usefixtures("cli")  # For its empty folder.
MODEL = SimultaneousContrast()
COUNTS = {"response": "k", "out_of": "n", "level": "x", "conditions": {"x": "x", "side": "side"}}


def counts(**sides):
    rows = [(s, 2**i / 100, k, 20) for s, ks in sides.items() for i, k in enumerate(ks)]
    return pd.DataFrame(rows, columns=["side", "x", "k", "n"])


def choices(variable, **keys):
    protocol = read_toml(write_protocol("p.toml", MATCHING))
    protocol |= {"procedure": "choice", "variable": protocol["variable"] | variable}
    return vispsy.run(protocol | keys, observer="a", simulate=MODEL, jobs=1)


def report(data):
    return Path(vispsy.score(data, jobs=1).save("out"), "report.html").read_text("utf-8")


def test_an_up_down_run_is_scored_with_more_than_its_recorded_error():
    rule = {"down": 1, "start": 45.0, "steps": [1.0]}
    run = choices({"simulated_noise": 2.0}, method="up-down", up_down=rule, repeats=80)
    expected = []
    for _, trials in run.trials.query("not practice").groupby("condition"):
        turns = trials["value"][trials["outcome"].diff().abs() == 1].to_numpy(float)[2:]
        moves = 10 * np.abs(np.diff(turns)).mean()
        expected.append(2 * turns.var(ddof=1) / math.sqrt(moves) * 2.2622 / 1.96)
        assert expected[-1] > trials["estimate_sd"].iloc[-1]
    assert run.results["se"].tolist() == pytest.approx(expected, rel=1e-3)


def test_a_posterior_in_one_cell_still_has_an_error(monkeypatch):
    monkeypatch.setattr(QuestPlus, "estimate", lambda _: (40.0, 0.0))
    run = choices({"step": 2.0}, repeats=10, factors={"dark": [40]})
    assert run.trials["estimate_sd"].iloc[-1] == 0
    assert run.results["se"].item() == pytest.approx(2 / math.sqrt(12))


@pytest.mark.parametrize("log", [True, False])
def test_one_observers_threshold_has_an_error_in_decibels(log):
    table = counts(left=[20, 21, 27, 36, 40, 40]).assign(n=40)
    data = vispsy.benchmark(table, task="staircase", log=log, **COUNTS)
    fit = vispsy.fit_psychometric(table["x"], table["k"], 40, guess=0.5, sigmoid="gumbel", log=log)
    low, high = 20 * np.log10(fit.interval)
    assert data.conditions["se"].item() == pytest.approx((high - low) / 3.92, rel=0.03)


@pytest.mark.parametrize(("task", "middle"), [("tracking", 0.03), ("staircase", -30.969)])
def test_a_clean_switch_gives_a_result_and_a_report(task, middle):
    data = vispsy.benchmark(counts(left=[0, 0, 20, 20, 20]), task=task, **COUNTS)
    assert data.conditions["observed"].item() == pytest.approx(middle, rel=1e-4)
    assert data.conditions["se"].item() > 0
    assert "the width is not determined" in report(data)


@pytest.mark.parametrize(
    "keys",
    [
        {"task": "tracking"},
        {"task": "staircase"},
        {"task": "tracking", "difference": {"side": ["left", "right"]}},
    ],
)
def test_with_no_bounded_function_the_report_says_why(keys):
    right = [0, 3, 12, 19] if "difference" in keys else [20] * 4
    data = vispsy.benchmark(counts(left=[20] * 4, right=right), **keys, **COUNTS)
    assert data.conditions.empty
    page = report(data)
    assert "psychometric functions give no bounded threshold" in page
    assert "all 80 responses are the same, so the threshold is below" in page


@pytest.mark.parametrize(
    ("text", "changes", "levels", "model", "why"),
    [
        (MATCHING, {"procedure": "choice", "repeats": 3}, [30, 40, 50], MODEL, "too few trials"),
        (DETECTION, {"repeats": 4}, [-14, -12, -10], "dn", "responses are the same"),
    ],
    ids=["choice", "two-interval"],
)
def test_a_run_with_no_bounded_function_is_reported(cli, text, changes, levels, model, why):
    protocol = read_toml(write_protocol("p.toml", text)) | changes
    protocol["variable"]["levels"] = levels
    run = vispsy.run(protocol, observer="a", simulate=model, jobs=1)
    assert run.results.empty
    outcome = cli("score", run.folder, "--jobs", 1)
    assert outcome.status == 0, outcome
    assert why in Path("results/report.html").read_text("utf-8")
