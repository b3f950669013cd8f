import json
from pathlib import Path

import pandas as pd
import pytest

QUICK = ("score", "white-noise", "--models", "inrf", "--set", "samples=1")


def test_scores_inrf_and_repeats_itself_under_one_seed(cli):
    outcome = cli(*QUICK, "--out", "a")
    assert outcome.status == 0
    assert "7/7" in outcome.err
    (score,) = pd.read_csv("a/scores.csv").itertuples()
    predictions = pd.read_csv("a/predictions.csv").query("scored")
    assert score.r == pytest.approx(predictions["observed"].corr(predictions["predicted"]))
    assert (score.benchmark, score.model, score.ceiling, score.n) == (
        "white-noise",
        "inrf",
        0.96,
        18,
    )
    assert "against a noise ceiling of 0.96" in Path("a/report.html").read_text("utf-8")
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
        (["white-noise", "--seed", "x"], "--seed"),
        (["white-noise", "--out", "file/below"], "cannot write to file/below"),
    ],
)
def test_a_mistake_gets_one_line(cli, arguments, message):
    Path("file").touch()
    assert message in cli("score", *arguments).refusal()
    assert not Path("results").exists()
