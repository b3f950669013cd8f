"""Simulated studies whose truth is known, and on which a careless score would mislead."""

import os
import subprocess
import sys
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import vispsy
from tests.lab.examples import DETECTION, SimultaneousContrast, write_protocol
from vispsy import InputError
from vispsy._shared import memory, parallel
from vispsy.models.contract.entrant import entrant_of
from vispsy.scoring.data_sets.in_sample import is_in_sample
from vispsy.scoring.data_sets.lookup import load_benchmarks

pytestmark = pytest.mark.usefixtures("cli")  # For its empty folder.
COLUMNS = {"target": {"column": "lum"}, "ground": {"column": "ground"}}


def dot(target=50.0, ground=50.0):
    return vispsy.Stimulus([ground, target], 1, 100, targets={"dot": [0, 1]})


@dataclass(frozen=True)
class Induction:
    share: float = 0.2
    shift: float = 0.0

    def predict(self, stimulus):
        ground = stimulus.luminance[0, 0]
        return stimulus.luminance - self.share * ground + self.shift * (ground > 50)


RIVALS = {"reversed": Induction(-0.2), "none": Induction(0), "true": Induction()}


def study(rows, columns="who lum ground y", **keys):
    usual = {"task": "match", "observer": "who", "response": "y", "parameters": COLUMNS}
    frame = pd.DataFrame(rows, columns=columns.split())
    return vispsy.benchmark(frame, **usual | {"stimulus": dot, "simulated": True} | keys)


def scores(data, models=RIVALS):
    return vispsy.score(data, models, jobs=1).scores.set_index("model")


def test_a_runs_illusion_is_not_absorbed_by_an_offset():
    protocol = write_protocol("p.toml", factors="{ luminance = [30, 35, 40, 45] }")
    protocol.write_text(
        protocol.read_text("utf-8").replace(
            "checks = 1 }", "checks = 1, dark = 20, light = 20 }", 1
        ),
        "utf-8",
    )
    run = vispsy.run(protocol, observer=1, simulate=SimultaneousContrast(0.3))
    table = scores(run, {str(share): SimultaneousContrast(share) for share in (-0.3, 0, 0.3)})
    assert table["r"].min() > 0.99
    assert list(table.index) == ["0.3", "0", "-0.3"]
    assert table["beats_baseline"].tolist() == [True, False, False]


def test_a_difference_keeps_its_sign():
    rows = [
        [0, lum, 50 + side * lum, lum - 0.2 * side * lum]
        for lum in (5, 10, 20, 30, 40)
        for side in (-1, 1)
    ]
    frame = pd.DataFrame(rows, columns=["who", "lum", "ground", "y"])
    pairs = frame.iloc[::2].assign(other=frame["ground"][1::2].to_numpy(), y=0.4 * frame["lum"])
    sides = {"first": {"ground": {"column": "other"}}, "second": {"ground": {"column": "ground"}}}
    data = study(pairs, " ".join(pairs), parameters={}, **sides)
    table = scores(data, {"backwards": Induction(0.2, 20), "true": Induction()})
    assert table["r"].tolist() == pytest.approx([1, 1])
    assert table["direction"].to_dict() == {"true": "right", "backwards": "wrong"}
    assert table["signs"].tolist() == [5, 0]


def test_a_shifted_point_of_equality_is_not_absorbed():
    rows = [[0, lum, ndtr((lum - 44) / 4)] for lum in range(34, 58, 3)]
    sides = {"first": {"ground": 60}, "second": {"target": {"column": "lum"}, "ground": 30}}
    data = study(rows, "who lum y", task="choice", trials=1000, parameters={}, **sides)
    table = scores(data)
    assert list(table.index) == ["true", "none", "reversed"]
    assert table["rmse"]["true"] < 0.01 < 0.2 < table["rmse"]["none"]


@pytest.mark.parametrize("anchors", [{}, {"low": {"ground": 80}, "high": {"ground": 20}}])
def test_contexts_that_share_a_scale_keep_their_difference(anchors):
    design = product([1, 3], [10, 40, 60, 90], [20, 80])
    rows = [[gain, lum, g, 7 + gain * (lum - 0.2 * g)] for gain, lum, g in design]
    assert scores(study(rows, task="scale", level="target"))["rmse"].max() < 1e-9
    data = study(rows, task="scale", level="target", shared="ground", anchors=anchors)
    assert data.conditions["scored"].sum() == (6 if anchors else 8)
    assert data.conditions["observed"].min() == pytest.approx(0 if anchors else -6 / 80)
    table = scores(data)
    assert list(table.index) == ["true", "none", "reversed"]
    assert table["rmse"]["true"] < 1e-9


def test_missing_cells_do_not_reverse_what_every_observer_saw():
    rows = [[k, lum, 50, 40 * k - lum] for k in range(4) for lum in range(10 * k, 10 * k + 40, 10)]
    data = study(rows)
    assert np.diff(data.conditions["observed"]) == pytest.approx(-10)
    assert scores(data, Induction())["direction"].item() == "wrong"

    apart = [row for row in rows if row[1] // 20 == row[0]]
    with pytest.raises(InputError, match="0 and 1 share no condition"):
        study(apart)
    assert study(apart, between=True).conditions["observed"].tolist() == [row[3] for row in apart]


def test_a_choice_counts_by_its_trials():
    rows = [["a", lum, 50, k < lum] for lum in (10, 30, 60, 90) for k in range(100)]
    sides = {"first": {"target": 50}, "second": {"target": {"column": "lum"}}}
    data = study([*rows, ["b", 10, 50, True]], task="choice", parameters={}, **sides)
    assert data.conditions.loc[0, ["observed", "weight"]].tolist() == pytest.approx(
        [0.109, 101], abs=0.002
    )


class Weak:
    kind, criterion = "contrast", 12.0

    def predict(self, stimulus):
        return stimulus.luminance / 50


def test_a_threshold_that_is_never_reached_is_no_prediction():
    rows = [[sigma, 0.01 / sigma] for sigma in (0.1, 0.2, 1.2, 1.4, 1.6, 2)]
    parameters = {"test_sigma": {"column": "sigma"}, "masker_contrast": 0, "size": 8, "ppd": 12}
    keys = {"task": "threshold", "stimulus": "gabor-masker", "level": "test_contrast"}
    data = study(rows, "sigma y", observer=None, parameters=parameters, **keys)
    result = vispsy.score(data, [Weak(), "dn"], jobs=1)
    assert (
        result.predictions.query("model == 'Weak'")["reached"].tolist() == [False] * 2 + [True] * 4
    )
    assert result.scores[["model", "n", "unreached"]].to_numpy().tolist() == [
        ["dn", 6, 0],
        ["Weak", 4, 2],
    ]
    assert "Weak fails in 2 of the 6 conditions" in result.verdicts["data"]
    best = result.scores.iloc[0]
    assert f"{best.rmse_raw:.3g} dB without it" in result.verdicts["data"]

    run = vispsy.run(write_protocol("p.toml", DETECTION), observer=1, simulate="contrast-energy")
    assert not vispsy.score(run, Weak(), jobs=1).predictions["reached"].any()


def test_the_data_decide_what_is_in_sample():
    def rows(seed):
        rng, design = np.random.default_rng(seed), product("abc", [20, 40, 60], [10, 90])
        return [[who, lum, g, lum - 0.2 * g + rng.normal()] for who, lum, g in design]

    vispsy.fit(
        study(rows(0), name="study"),
        Induction(),
        {"share": (0, 1)},
        starts=1,
        folds=2,
        jobs=1,
        out="fit",
    )
    renamed = [[who * 2, *rest] for who, *rest in rows(0)]
    cases = {
        "another name and order": (study(renamed[::-1], name="other"), True),
        "one of its observers, with new ones": (study(renamed[:6] + rows(1)), True),
        "a second session added": (study(rows(0) + rows(1)), True),
        "new data under its name": (study(rows(1), name="study"), False),
    }
    for case, (data, expected) in cases.items():
        assert scores(data, "fit")["in_sample"].item() == expected, case
    assert not scores(study(rows(1), name="white-noise"), "band-gain")["in_sample"].item()


def test_a_shipped_study_is_in_sample_with_more_digits_too(tmp_path):
    shipped = vispsy.benchmark("foley1994").conditions.query("masker_contrast > 0")
    pd.DataFrame(
        {
            "orientation": shipped["masker_orientation"],
            "c_mask": 20 * np.log10(shipped["masker_contrast"] / 100) + 0.001,
            "c_target": shipped["observed"] + 0.003,
        }
    ).to_csv(tmp_path / "foley1994.csv", index=False)
    (data,) = load_benchmarks(["foley1994"], data=tmp_path)
    for name in ("dn-thresholds", "unified-contrast", "sso"):
        assert is_in_sample(entrant_of(name), data) == (name != "sso")


def test_several_benchmarks_end_with_one_table_and_figure():
    rows = [
        [who, lum, g, lum - 0.2 * g + (lum + g) % who]
        for who, lum, g in product([3, 7], [20, 40, 60], [10, 90])
    ]
    result = vispsy.score(
        [study(rows, name="one"), study(rows, name="two", link="none")], RIVALS, jobs=1
    )
    assert set(result.baselines["model"]) == {
        "(photometer)",
        "(constant)",
        "(plain luminance)",
        "(other observers)",
    }
    assert repr(result).count("95% interval  ") == 1
    assert [axes.get_xlabel() for axes in result.plot().axes] == ["Share explained"] * 2


EDITED = """
from dataclasses import dataclass
import helper

@dataclass(frozen=True)
class Power:
    exponent: float = 1.0

    def predict(self, stimulus):
        return helper.gain() * stimulus.luminance ** self.exponent
"""
PROGRAM = """
import pathlib, pandas as pd, vispsy, edited
frame = pd.DataFrame({"lum": [10.0, 20, 40, 80], "y": [1, 2, 3, 4]})
parameters = {"target": {"column": "lum"}, "ppd": 2}
data = vispsy.benchmark(frame, task="match", response="y", stimulus="patch", parameters=parameters)
pathlib.Path("helper.py").write_text("def gain(): return 2 + 0")
print(vispsy.score(data, edited.Power(), jobs=2, cache="kept").predictions["predicted"][0])
"""


def test_a_model_that_is_edited_meanwhile_leaves_nothing_stale():
    Path("edited.py").write_text(EDITED)
    Path("helper.py").write_text("def gain(): return 1")
    command = [sys.executable, "-B", "-c", PROGRAM]
    # The first run's workers find the edited file, and must use the code that it had imported.
    assert [float(subprocess.check_output(command)) for _ in range(2)] == [10, 20]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: vispsy.benchmark("white-noise", samples=10**9), "samples is over the limit"),
        (lambda: vispsy.fit("white-noise-inrf", starts=10**9), "starts.*1000"),
        (lambda: vispsy.fit("white-noise-inrf", folds=10**9), "folds.*1000"),
        (lambda: study([[0, k / 999, 0, 1] for k in range(20_001)]), "limit of 20,000"),
    ],
)
def test_input_past_a_limit_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_job_over_its_share_of_the_memory_runs_alone(monkeypatch):
    def needing(gigabytes):
        memory.check_memory((1, 1), gigabytes * 1e9)
        return os.getpid()

    monkeypatch.setattr(parallel, "available_bytes", lambda: 0.3e9)
    monkeypatch.setattr(parallel, "cpu_count", lambda: 2)
    processes = parallel.run_all(needing, [[0.1], [0.2], [0.1]], jobs=2)
    assert [each == os.getpid() for each in processes] == [False, True, False]


def test_no_scratch_folder_is_there_during_the_work_or_after_a_kill():
    def model(stimulus):
        assert not list(Path("out").glob(".unfinished*"))
        return stimulus.luminance

    Path("out/.unfinished-999999999-killed").mkdir(parents=True)
    vispsy.score(study([[0, lum, 0, lum] for lum in range(3)]), model, jobs=1, out="out")
    assert not list(Path("out").glob(".unfinished*"))
