import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

from tests.lab.examples import (
    CONTRAST_MODEL,
    DETECTION,
    SHIPPED,
    SimultaneousContrast,
    rows,
    write_protocol,
)
from tests.scoring.examples import run_benchmarks, texts
from vispsy import InputError, models
from vispsy.lab.run_folder.record import header_line, read_run, read_run_trials, trial_line


@pytest.fixture
def simulate(cli):
    def run(protocol, observer, *options, model=CONTRAST_MODEL):
        out = Path(f"{Path(protocol).stem}-{observer}")
        command = ("run", protocol, "--observer", observer, "--simulate", model, "--out", out)
        assert cli(*command, *options).status == 0
        return out

    return run


def edit_record(folder, change):
    record = json.loads((folder / "run.json").read_bytes())
    change(record)
    (folder / "run.json").write_text(json.dumps(record))


def cut(folder, trials):
    lines = (folder / "trials.csv").read_bytes().splitlines(keepends=True)
    (folder / "trials.csv").write_bytes(b"".join(lines[: trials + 1]))
    edit_record(folder, lambda record: record.update(finished=False))


@pytest.mark.parametrize("name", SHIPPED)
def test_every_shipped_protocol_is_sat_and_scored(simulate, name):
    text = SHIPPED[name].read_text(encoding="utf-8")
    detects = '"two-interval"' in text
    adaptive = detects or name == "irradiation"
    changes = {"repeats": 10 if adaptive else 1, "practice": 1, "ppd": 12}
    changes |= {"noise_frequency": "[0, 3]"} if name == "white-noise" else {}
    changes |= {} if detects else {"simulated_noise": 0}
    if name == "edges-in-noise":
        text = text[: text.index("pink =")]
        changes |= {"width": "[0.5, 0.95]", "noise_limit": 6, "high": -18}
    protocol = write_protocol(f"{name}.toml", text, **changes)
    model = models.make("contrast-energy") if detects else SimultaneousContrast()
    folder = simulate(protocol, "1", model="contrast-energy" if detects else CONTRAST_MODEL)

    (benchmark,) = run_benchmarks([folder])
    assert benchmark.simulated
    assert len(benchmark.conditions) >= 4
    errors = benchmark.predict(model, benchmark.conditions) - benchmark.conditions["observed"]
    step = read_run(folder).protocol.variable.step
    # Without noise, a setting is off by the rounding to a step; a staircase, by what it says.
    assert (errors.abs() <= (3 * benchmark.conditions["se"] if adaptive else 1.01 * step)).all()


def test_a_simulated_observers_parameter_is_recovered(simulate):
    protocol = write_protocol("p.toml", repeats=6)
    (benchmark,) = run_benchmarks(simulate(protocol, each, "--set", "share=0.3") for each in "abc")
    assert list(benchmark.observers) == ["a", "b", "c"]
    assert benchmark.ceiling > 0.95
    predict, some = pickle.loads(pickle.dumps(benchmark.predict)), benchmark.conditions[::-2]

    def error(share):
        return np.square(predict(SimultaneousContrast(share), some) - some["observed"]).sum()

    assert minimize_scalar(error, bounds=(0, 0.8)).x == pytest.approx(0.3, abs=0.02)


def test_a_threshold_is_recovered(simulate):
    protocol = write_protocol("p.toml", DETECTION, repeats=100)
    (benchmark,) = run_benchmarks([simulate(protocol, "a", model="contrast-energy")])
    truth = benchmark.predict(models.make("contrast-energy"), benchmark.conditions)
    observed, se = benchmark.conditions[["observed", "se"]].to_numpy().T
    assert (se < 2.1).all()
    assert (np.abs(observed - truth) < 3 * se).all()
    assert [each.fit.threshold for each in benchmark.psychometric] == pytest.approx(observed, abs=2)


def test_the_command_scores_runs_with_no_other_input(cli, simulate):
    folder = simulate(write_protocol("p.toml"), "007")
    Path("p.toml").unlink()
    assert cli("score", folder, "--models", CONTRAST_MODEL, "--jobs", 1).status == 0
    assert pd.read_csv("results/scores.csv")["r"][0] > 0.99
    table = pd.read_csv("results/predictions.csv")
    trials = pd.DataFrame(rows(folder)[1:]).astype({"dark": int, "value": float})
    assert table["observed"].tolist() == pytest.approx(
        trials.groupby("dark")["value"].mean().tolist()
    )


def test_only_like_runs_are_pooled(simulate):
    protocol = write_protocol("p.toml")
    first, second, pilot = (simulate(protocol, each) for each in "abc")
    # No person sits this test, so a simulated run is relabelled to stand for a pilot.
    run = read_run(pilot)
    labels = [each.labels for each in run.protocol.conditions()]
    lines = [
        trial_line(each.model_copy(update={"origin": "uncalibrated"}), labels[each.condition - 1])
        for each in read_run_trials(pilot, run)
    ]
    edit_record(pilot, lambda record: record.update(origin="uncalibrated", model=None))
    with pytest.raises(InputError, match="disagree"):
        run_benchmarks([pilot])
    (pilot / "trials.csv").write_bytes(header_line(["dark"]) + b"".join(lines))
    changed = simulate(write_protocol("p.toml", step=0.5), "d")

    benchmarks = run_benchmarks([first, pilot, changed, second, first])
    assert {each.name: list(each.observers) for each in benchmarks} == {
        "p-simulated": ["a", "b"],
        "p-pilot": ["c"],
        "p-simulated-2": ["d"],
    }
    assert texts(benchmarks[1])[1].startswith("Uncalibrated")
    with pytest.raises(InputError, match="hold the same run"):
        run_benchmarks([first, shutil.copytree(first, Path("copy"))])


def test_an_unfinished_run_is_marked(simulate):
    folder = simulate(write_protocol("p.toml"), "a")
    cut(folder, 4)
    (benchmark,) = run_benchmarks([folder])
    assert len(benchmark.conditions) == 3
    assert "Unfinished: p-a has 4 of 13 trials." in texts(benchmark)
    cut(folder, 1)
    with pytest.raises(InputError, match="too few trials"):
        run_benchmarks([folder])


def test_a_stimulus_that_is_not_the_one_shown_is_refused(simulate):
    folder = simulate(write_protocol("p.toml"), "a")
    edit_record(folder, lambda record: record["protocol"]["stimulus"].update(luminance=40.01))
    with pytest.raises(InputError, match=r"trial 1: .* recorded checksum"):
        run_benchmarks([folder])


def test_version_1_of_the_format_is_scored_and_resumed(cli):
    folder = Path(shutil.copytree(Path(__file__).with_name("run_version_1"), "r"))
    (benchmark,) = run_benchmarks([folder])
    assert len(benchmark.conditions) == 2
    assert texts(benchmark)[1].startswith("The frames of all 3 trials")
    command = ("run", write_protocol("p.toml"), "--observer", "007", "--simulate", CONTRAST_MODEL)
    assert cli(*command, "--out", folder).status == 0
    assert len(rows(folder)) == 13
