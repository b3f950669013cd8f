"""What a lab's own study needs around its trials: tables, sessions, previews and BIDS."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vispsy
from tests.lab.examples import (
    CONTRAST_MODEL,
    DETECTION,
    rows,
    untimed,
    write_display,
    write_protocol,
)
from tests.scoring.data_sets.test_runs import cut
from vispsy._shared.recipes import read_toml

RUN = ("run", "p.toml", "--simulate", CONTRAST_MODEL, "--observer")


def test_conditions_come_from_a_table_as_a_spreadsheet_saves_it(cli):
    table = "Name;dark;comparison.size;background\r\n01;10,5;;30\r\nb;20;2;40\r\n"
    Path("t.csv").write_text(table, encoding="utf-8-sig", newline="")
    write_protocol("p.toml", conditions='"t.csv"', factors="{ light = [50, 60] }", blocked='"name"')
    assert cli(*RUN, 1, "--out", "r").status == 0
    for mistake in ("2O", "n/a"):
        Path("t.csv").write_text(f"name,dark\na,10\nb,{mistake}\n")
        assert "t.csv, line 3" in cli(*RUN, 2).refusal()
    shown = set()
    for row in rows("r"):
        drawn = json.loads(row["parameters"])
        shown.add(
            (
                row["name"],
                drawn["standard"]["dark"],
                drawn["comparison"]["size"],
                drawn["background"],
            )
        )
    assert shown == {("01", 10.5, 1, 30), ("b", 20, 2, 40)}
    assert len(vispsy.benchmark("r").conditions) == 4


def test_sessions_are_pooled_and_exported_as_valid_bids(cli):
    write_protocol("p.toml", repeats=1)
    cli(*RUN, "S 1", "--participant", "age=24", "--participant", "sex=w")
    assert "--session 2" in cli(*RUN, "S 1").refusal()
    cli(*RUN, "S 1", "--session", 2)
    assert cli("bids", "runs").status == 0
    cli(*RUN, "007", "--participant", "glasses==yes")
    first, second = (rows(f"runs/p/S 1{each}-simulated") for each in ("", "-session-2"))
    assert not {row["seed"] for row in first} & {row["seed"] for row in second}
    assert vispsy.benchmark("runs").observers["observer"].nunique() == 2

    assert "3 runs of 2 observers" in cli("bids", "runs").out
    people = "participant_id\tage\tglasses\tsex\nsub-007\tn/a\t'=yes\tn/a\nsub-S1\t24\tn/a\tw\n"
    assert Path("bids/participants.tsv").read_text() == people
    (table,) = Path("bids/sub-S1/ses-2/beh").glob("*acq-simulated*.tsv")
    assert pd.read_csv(table, sep="\t")["value"].tolist() == [float(r["value"]) for r in second]
    programs = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    if not (validator := shutil.which("bids-validator-deno", path=programs)):
        pytest.skip("the BIDS validator is not installed")
    offline = os.environ | {"DENO_NO_UPDATE_CHECK": "1", "PATH": programs}
    done = subprocess.run([validator, "bids", "--format", "json"], capture_output=True, env=offline)
    issues = json.loads(done.stdout)["issues"]["issues"]
    assert ([each for each in issues if each["severity"] == "error"], done.returncode) == ([], 0)
    cli(*RUN, "S_1")
    assert "would both be S1" in cli("bids", "runs").refusal()


def test_a_run_resumes_by_its_own_copy_of_a_shipped_protocol_that_has_changed(cli):
    older = write_protocol("tilt.toml")
    assert cli("run", older, *RUN[2:], 1).status == 0
    folder = Path("runs/tilt/1-simulated")
    whole = untimed(folder)
    cut(folder, 5)
    older.unlink()
    assert cli("run", "tilt", *RUN[2:], 1).status == 0
    assert untimed(folder) == whole


def test_a_preview_pictures_each_screen_and_adds_up_the_time(cli):
    protocol = write_protocol("p.toml", DETECTION, time_limit=2, adaptation=20, break_every=10)
    profile = write_display("display.json", size=(320, 240))
    assert "26 trials" in cli("run", protocol, "--preview", "--display", profile).out
    names = [each.stem[3:] for each in sorted(Path("preview/p/screens").iterdir())]
    assert " ".join(names) == (
        "instructions practice adaptation fixation first pause second waiting question correct "
        "wrong start late break end condition-1 condition-2"
    )
    seconds = 26 * (0.05 + 0.3 + 1) + 20 + 60 + 2 * 30
    assert vispsy.preview(protocol, display=profile).minutes == pytest.approx(seconds / 60)
    assert not Path("runs").exists()


@pytest.mark.usefixtures("as_if_psychopy")
def test_colour_is_refused_before_the_first_trial(cli):
    def red(test_contrast=0.1, test_frequency=1, ppd=16.0):
        return vispsy.Stimulus(np.full((8, 8), 40.0), ppd, 100, chromaticity=(0.4, 0.33))

    keys = read_toml(write_protocol("p.toml", DETECTION))
    keys["variable"]["parameter"] = "test_contrast"
    with pytest.raises(vispsy.InputError, match="in colour"):
        vispsy.run(keys | {"stimulus": {"generator": red}}, observer=1, pilot=True, out="r")
    keys |= {"stimulus": {"generator": "chromatic-gabor"}, "factors": {}}
    keys["variable"] |= {"parameter": "contrast", "high": -40}
    with pytest.raises(vispsy.InputError, match="in colour"):
        vispsy.run(keys, observer=1, simulate="contrast-energy", out="r")
    assert not Path("r").exists()
