import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.lab.examples import (
    CONTRAST_MODEL,
    DETECTION,
    MATCHING,
    redrawn,
    rows,
    write_display,
    write_protocol,
)

SIMULATE = ("--simulate", CONTRAST_MODEL)


def test_a_simulated_run_is_marked_and_every_frame_can_be_drawn_from_its_row(cli):
    protocol = write_protocol("mine.toml", DETECTION)
    options = ("--simulate", "contrast-energy", "--set", "minkowski=3")
    assert cli("run", protocol, "--observer", "007", *options).status == 0
    folder = Path("runs/mine/007-simulated")
    record = json.loads((folder / "run.json").read_bytes())
    assert (record["observer"], record["origin"], record["finished"]) == ("007", "simulated", True)
    assert record["model_parameters"]["minkowski"] == 3
    assert len(rows(folder)) == record["planned_trials"] == 26
    for row in rows(folder):
        assert (row["observer"], row["origin"]) == ("007", "simulated")
        assert redrawn(row).checksum == row["checksum"]
        assert redrawn(row, "reference_parameters").checksum == row["reference_checksum"]


@pytest.mark.parametrize(
    "name", ["../x", "a/b", "a\\b", "..", "", "/tmp", "C:x", "NUL", "a.", "=1", "a\n", "x" * 65]
)
def test_a_name_cannot_leave_the_folder(cli, name):
    assert "cannot name a folder" in cli("run", "tilt", "--observer", name, *SIMULATE).refusal()
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ([], "--pilot or --simulate"),
        (["--pilot", *SIMULATE], "--pilot goes with neither"),
        (["--pilot", "--set", "lam=1"], "--set is for the model"),
        (["--pilot", "--waive", "all"], "unknown check to waive"),
        (["--simulate", "contrast-energy"], "needs a brightness model"),
        (["--display", "nowhere.json"], "is not a file"),
    ],
)
def test_mistaken_options(cli, options, reason):
    assert reason in cli("run", "tilt", "--observer", "a", *options).refusal()


@pytest.mark.parametrize(
    ("text", "changes", "reason"),
    [
        (MATCHING, {"factors": "{ dark = [10, 0.1] }"}, "dark=0.1: 0.1 to 55 cd/m² is needed"),
        (MATCHING, {"high": 90}, "outside 0 to white=88"),
        (MATCHING, {"separation": 30}, "the screen is 640×480 px"),
        (MATCHING, {"targets": '["patch", "pach"]'}, "unknown target 'comparison-pach'"),
        (MATCHING, {"parameter": '"lum"'}, "unknown matching-patch parameter 'lum'"),
        (DETECTION, {"factors": "{ test_frequency = [1, 13] }"}, "Nyquist"),
        (DETECTION, {"background": 150}, "150 cd/m² is needed"),
        (DETECTION, {"dither": "false"}, "Set dither = true"),
        (DETECTION, {"parameter": '"masker_ramp"'}, "masker_ramp changes nothing"),
    ],
)
@pytest.mark.usefixtures("as_if_psychopy")
def test_a_design_is_refused_before_any_window(cli, text, changes, reason):
    protocol, profile = write_protocol("p.toml", text, **changes), write_display("display.json")
    outcome = cli("run", protocol, "--observer", "a", "--display", profile, "--out", "r")
    assert reason in outcome.refusal()
    assert not Path("r").exists()


@pytest.mark.parametrize(
    ("levels", "reason"),
    [
        ("noise_sd = 10.5", "outside 0 to white"),
        ("noise_sd = 4.5, mean = 80.0, white = 200.0", "the display gives"),
    ],
)
def test_one_noise_sample_out_of_range_is_found(cli, levels, reason):
    noise = f'{{ generator = "white-noise", size = 8.0, bars = 4, {levels} }}'
    changes = {"stimulus": noise, "targets": '["target", "patch"]', "factors": "{}", "practice": 0}
    command = ("--observer", "a", "--display", write_display("display.json"), *SIMULATE)
    few = write_protocol("few.toml", **changes, repeats=1)
    assert cli("run", few, *command).status == 0
    many = write_protocol("many.toml", **changes, repeats=60)
    assert re.search(f"many cannot show.*{reason}", cli("run", many, *command).refusal())


def test_everything_but_a_window_works_without_psychopy(tmp_path):
    program = (
        "import sys; sys.modules['psychopy'] = None; from vispsy.cli import main\n"
        "for option in ('--simulate=inrf', '--pilot'):\n"
        "    try: main(['run', 'p.toml', '--observer=a', option])\n"
        "    except SystemExit as stopped: print('status', stopped.code)"
    )
    write_protocol(tmp_path / "p.toml", repeats=1)
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert done.stdout.splitlines()[-2:] == [b"status 0", b"status 2"]
    *_, last_of_the_simulation, refusal = done.stderr.splitlines()
    assert last_of_the_simulation.startswith(b"Trials")
    assert b"needs PsychoPy" in refusal
    assert refusal.endswith(b'pip install ".[lab]" in a clone.')
