"""Scores and predictions for each kind of benchmark. They change only to correct a wrong result."""

import json
from pathlib import Path

import pandas as pd
import pytest

from tests.lab.examples import CONTRAST_MODEL, write_protocol
from tests.released.test_stored_files import RUNS as STORED_RUNS

HERE = Path(__file__).parent
RECIPES = HERE / "recipes-c912821"
PINNED = json.loads((HERE / "pinned_scores.json").read_text())
SCORES = ["n", "r", "ceiling", "slope", "intercept", "rmse", "rmse_cv", "observers_low"]
PREDICTIONS = ["observed", "se", "weight", "scored", "predicted"]

# A benchmark, where its files are, the model, and settings.
TABLES = {
    "white-noise": ("white-noise", None, CONTRAST_MODEL, "--set", "samples=2", "--seed", 1),
    "white-noise, raw": ("white-noise", "white-noise-trials", CONTRAST_MODEL, "--set", "samples=1"),
    "modelfest": ("modelfest", None, "contrast-energy"),
    "foley1994": ("foley1994", "masking", "dn"),
    "baker2024": ("baker2024", "masking", "dn", "--set", "ppd=12"),
    "image-quality": ("image-quality", "image-quality/live-blur", "psnr"),
    "match": ("white-noise-trials.toml", ".", CONTRAST_MODEL, "--set", "samples=1"),
    "scale": ("crispening.toml", ".", CONTRAST_MODEL),
    "choice": ("white-pairs.toml", ".", CONTRAST_MODEL),
}
# A protocol, the model in the chair, the observers, and changes that make it quick.
RUNS = {
    "white-noise": (CONTRAST_MODEL, "abc", {"repeats": 2, "noise_frequency": "[0, 3]"}),
    "crispening": (CONTRAST_MODEL, "a", {"repeats": 2}),
    "irradiation": (CONTRAST_MODEL, "a", {"repeats": 10}),
    "masking": ("contrast-energy", "ab", {"repeats": 10, "masker_contrast": "[0, 0.1]"}),
}


def check(case, tolerance):
    for name, columns in (("scores", SCORES), ("predictions", PREDICTIONS)):
        table = pd.read_csv(f"results/{name}.csv")
        for column in columns:
            found = table[column].astype(float).tolist()
            expected = pytest.approx(PINNED[case][column], rel=1e-5, abs=tolerance, nan_ok=True)
            assert found == expected, column


@pytest.mark.parametrize("case", TABLES)
def test_built_in_benchmarks_and_tables(cli, public_data, case):
    name, data, model, *settings = TABLES[case]
    name = RECIPES / "model_fits" / name if name.endswith(".toml") else name
    settings += ["--data", public_data / data] if data else []
    assert cli("score", name, "--models", model, "--jobs", 1, *settings).status == 0
    # A search for a threshold ends within a few hundredths of a decibel.
    check(case, 0.05 if model in ("dn", "contrast-energy") else 1e-6)


@pytest.mark.parametrize("name", RUNS)
def test_runs(cli, name):
    model, observers, changes = RUNS[name]
    text = (RECIPES / "protocols" / f"{name}.toml").read_text("utf-8")
    protocol = write_protocol(f"{name}.toml", text, ppd=12, practice=1, **changes)
    for observer in observers:
        assert cli("run", protocol, "--observer", observer, "--simulate", model).status == 0
    assert cli("score", "runs", "--models", model, "--jobs", 1).status == 0
    check(f"run of {name}", 1e-4)


@pytest.mark.parametrize("name", STORED_RUNS)
def test_a_stored_run_of_each_procedure(cli, public_data, name):
    folder = public_data.parent / "released" / "00d3c8f" / "runs" / name
    assert cli("score", folder, "--jobs", 1).status == 0
    check(f"stored run {name}", 0.05 if name in ("quest", "up-down") else 1e-3)
