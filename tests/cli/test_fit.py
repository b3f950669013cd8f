"""The whole loop: observers simulated from known parameters, a fit, and the truth recovered."""

import json
from pathlib import Path

import pandas as pd
import pytest

from tests.scoring.studies import words
from vispsy.models.contract.entrant import make

PROTOCOL = """
procedure = "adjustment"
judgement = "brightness"
instructions = "Match the patch to the target."
repeats = 4
background = 50.0
ppd = 12
stimulus = { white = 100.0 }
comparison = { generator = "matching-patch", white = 100.0 }

[variable]
parameter = "luminance"
label = "Match"
unit = "cd/m²"
low = 2.0
high = 98.0
step = 0.1
simulated_noise = 0.3

[factors.illusion]
white.stimulus.generator = "white"
contrast.stimulus.generator = "simultaneous-contrast"
gradient.stimulus.generator = "luminance-gradient"

[factors.matched]
on_dark.targets = ["on_dark", "patch"]
on_light.targets = ["on_light", "patch"]
"""
RECIPE = """
data = [{{ runs = ["s1", "s2"] }}]
[fit]
model = "{model}"
folds = 2
starts = 2
free.lam = {{ low = 0.1, high = 8, log = true }}
"""
TRUTH = {"inrf": 1.2, "dog-ln": 0.5}


@pytest.mark.parametrize("source", TRUTH)
def test_the_fit_recovers_the_parameter_and_the_model(cli, source):
    Path("protocol.toml").write_text(PROTOCOL, encoding="utf-8")
    for name in ("s1", "s2"):
        simulate = ("--simulate", source, "--set", f"lam={TRUTH[source]}")
        assert cli("run", "protocol.toml", "--observer", name, *simulate, "--out", name).status == 0
    errors = {}
    for model in TRUTH:
        Path("recipe.toml").write_text(RECIPE.format(model=model))
        outcome = cli("fit", "recipe.toml", "--out", f"{model}-fit", "--jobs", 1)
        assert "simulated, not from people" in words(outcome.out)
        errors[model] = pd.read_csv(f"{model}-fit/scores.csv")["rmse"].item()
    assert errors.pop(source) < 0.5 < min(errors.values())

    folder = f"{source}-fit"
    assert make(folder).lam == pytest.approx(TRUTH[source], rel=0.05)
    assert json.loads(Path(folder, "fit.json").read_text())["simulated"]
    scored = cli("score", "s1", "s2", "--models", folder, "--jobs", 1)
    assert f"{folder} (fitted, held out) beats the null" in words(scored.out)
    assert cli("predict", folder, "white").status == 0
    used = json.loads(Path("prediction/results.json").read_text())["settings"]["model"]
    assert used["lam"] == make(folder).lam


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["white-pairs"], "has no [fit] table"),
        (["white-noise-inrf", "--set", "lam=2"], "lam is both free and fixed"),
        (["white-noise-inrf", "--set", "lamda=2"], "unknown parameter"),
    ],
)
def test_a_mistake_gets_one_line(cli, arguments, cause):
    assert cause in cli("fit", *arguments).refusal()


def test_a_damaged_cache_is_named(cli):
    Path("cache").mkdir()
    Path("cache/predictions.sqlite").write_text("not a database" * 99)
    assert "Delete it" in cli("fit", "white-noise-inrf", "--cache", "cache").refusal()
