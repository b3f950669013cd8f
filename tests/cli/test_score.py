import json
from pathlib import Path

import pandas as pd
import pytest

from tests.scoring.studies import words

QUICK = ("score", "white-noise", "--models", "inrf", "--set", "samples=1")
LUMS = (10, 20, 40, 50, 70)


def test_scores_inrf_and_repeats_itself_under_one_seed(cli):
    outcome = cli(*QUICK, "--out", "a")
    assert outcome.status == 0
    assert "21/21" in outcome.err
    (score,) = pd.read_csv("a/scores.csv").itertuples()
    predictions = pd.read_csv("a/predictions.csv").query("scored")
    assert score.r == pytest.approx(predictions["observed"].corr(predictions["predicted"]))
    assert (score.benchmark, score.model, score.ceiling, score.n) == (
        "white-noise",
        "inrf",
        0.96,
        18,
    )
    assert "The noise ceiling on r is 0.96" in Path("a/report.html").read_text("utf-8")
    assert (
        json.loads(Path("a/results.json").read_text())["settings"]["models"]["inrf"]["p"] == 0.625
    )
    assert Path("a/figures/white-noise-data.pdf").read_bytes().startswith(b"%PDF")

    cli(*QUICK, "--out", "b", "--jobs", 1)
    cli(*QUICK, "--out", "c", "--jobs", 1, "--seed", 1)
    a, b, c = (pd.read_csv(f"{out}/predictions.csv")["predicted"].tolist() for out in "abc")
    assert a == b
    assert a != pytest.approx(c)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["white-noise", "--models", "inrff"], "Did you mean 'inrf'"),
        (["pink-noise"], "unknown benchmark 'pink-noise'"),
        (["white-noise", "--set", "inrf.sigma_w=-1"], "sigma_w='-1' is not valid"),
        (["white-noise", "--set", "sigmaw=1"], "unknown parameter 'sigmaw'"),
        (["white-noise", "--set", "samples"], "has no value"),
        (["white-noise", "--data", "nowhere"], "--data nowhere does not exist"),
        (["white-noise", "--data", "file"], "file is empty"),
        (["white-pairs"], "with --data"),
        (["."], "is no run folder"),
        (["runs/none"], "does not exist"),
        (["white-noise", "--seed", "x"], "--seed"),
        (["white-noise", "--out", "file/below"], "cannot write to file/below"),
    ],
)
def test_a_mistake_gets_one_line(cli, arguments, message):
    Path("file").touch()
    assert message in cli("score", *arguments).refusal()
    assert not Path("results").exists()


def test_a_users_table_gets_every_table_and_keeps_its_text(cli):
    names = ["=SUM(A1)", "<b>$x$", "007"]
    rows = [f"{n};{lum};{lum + i + lum % (i + 3)},5" for i, n in enumerate(names) for lum in LUMS]
    Path("day.csv").write_text("\n".join(["Who;Lum;Match", *rows, "007;10;"]))
    Path("mine.toml").write_text(
        '[[data]]\ntask = "match"\nresponse = "match"\nobserver = "who"\nsimulated = true\n'
        'stimulus = "patch"\nparameters = { target = { column = "lum" }, ppd = 4 }'
    )
    command = ("score", "mine.toml", "--data", "day.csv", "--models", "inrf,dog-ln", "--jobs", 1)
    outcome = cli(*command)
    assert "Left out 1 row: no value for match (day.csv, line 17)." in words(outcome.out)
    page = Path("results/report.html").read_text("utf-8")
    assert "These data are simulated" in page
    assert "&lt;b&gt;$x$" in page
    assert "<b>" not in page
    tables = {path.stem: pd.read_csv(path) for path in Path("results").glob("*.csv")}
    assert all(table["simulated"].all() for table in tables.values())
    assert set(tables["observers"]["observer"]) == {"'=SUM(A1)", "<b>$x$", "007"}
    assert {name: len(table) for name, table in tables.items()} == {
        "scores": 2,
        "predictions": 10,
        "baselines": 4,
        "comparisons": 7,
        "observers": 15,
        "observer_scores": 9,
        "mixed": 3,
    }

    Path("day.csv").write_text("\n".join(["Who;Lum;Match", *rows[1:]]))
    assert "other settings" in cli(*command).refusal()


def test_the_staircase_file_has_no_threshold_and_says_why(cli, public_data):
    outcome = cli("score", "staircase", "--data", public_data)
    assert "none of the 40 responses is positive" in words(outcome.out)
    table = pd.read_csv("results/psychometric.csv", dtype={"observer": str})
    assert table[["observer", "spatial_frequency", "trials"]].to_numpy().tolist() == [
        ["000", 1.2, 40],
        ["000", 12, 40],
    ]
    assert table["threshold"].isna().all()
    assert pd.read_csv("results/scores.csv").empty
    refused = cli("score", "staircase", "--data", public_data, "--models", "dn")
    assert "names no stimulus" in refused.refusal()


def test_a_recipe_names_run_folders_and_a_fit_is_labelled(cli):
    cli("run", "chevreul", "--observer", "007", "--simulate", "dog-ln", "--out", "study/runs/a")
    Path("study/all.toml").write_text('[[data]]\nruns = ["runs"]')
    assert cli("score", "study/all.toml", "--models", "band-gain", "--jobs", 1).status == 0
    (score,) = pd.read_csv("results/scores.csv").itertuples()
    marks = (score.benchmark, score.simulated, score.fitted, score.in_sample)
    assert marks == ("chevreul-simulated", True, True, False)
