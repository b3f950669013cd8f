"""What released versions stored, and every recipe that they shipped, still opens."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vispsy
from tests.lab.examples import DETECTION, untimed, write_protocol
from tests.test_public_interface import interface
from vispsy._shared.recipes import read_recipe
from vispsy.lab.protocol import Protocol
from vispsy.scoring.recipe import DataRecipe
from vispsy.stimuli.design import count, read_design

RECIPES = Path(__file__).with_name("recipes-c912821")


@pytest.fixture(scope="module")
def released(public_data):
    return public_data.parent / "released" / "c912821"


def writable_copy(folder):
    copy = Path(shutil.copytree(folder, folder.name, copy_function=shutil.copyfile))
    copy.chmod(0o755)
    return copy


def test_a_finished_run_is_scored(cli, released):
    assert cli("score", released / "run-finished", "--models", "odog", "--jobs", 1).status == 0
    assert pd.read_csv("results/scores.csv")["rmse"].item() < 0.015


def test_an_unfinished_run_resumes_into_the_same_trials(cli, released):
    copy = writable_copy(released / "run-unfinished")
    stored = (copy / "trials.csv").read_bytes()
    assert (
        cli("run", "chevreul", "--observer", "s2", "--simulate", "inrf", "--out", copy).status == 0
    )
    assert (copy / "trials.csv").read_bytes().startswith(stored)
    assert untimed(copy) == untimed(released / "run-unfinished-when-done")


def test_a_display_profile_serves_runs_and_sets(cli, released):
    profile = ("--display", released / "display.json")
    assert cli("stimuli", "white", *profile).status == 0
    protocol = write_protocol("p.toml", DETECTION, repeats=1)
    simulate = ("--observer", 1, "--simulate", "contrast-energy")
    assert cli("run", protocol, *simulate, *profile).status == 0


def test_a_set_loads(released):
    stimuli = vispsy.stimuli.load_set(released / "set")
    assert len(stimuli) == 2
    for each in stimuli.values():
        assert vispsy.stimuli.make(each.generator, **each.parameters).checksum == each.checksum


def test_a_fit_loads(cli, released):
    assert cli("score", "modelfest", "--models", released / "fit", "--jobs", 1).status == 0
    (row,) = pd.read_csv("results/scores.csv").itertuples()
    assert row.in_sample
    assert row.rmse < 2


def test_the_interface_is_offered(released):
    today = interface()
    for line in (released / "public_interface.txt").read_text().splitlines():
        owner, _, names = line.partition(":")
        assert set(names.split()) <= set(today[owner]), owner


def test_the_values_come_out(released):
    images, responses = json.loads((released / "values.json").read_text()).values()
    for name, expected in images.items():
        stimulus = vispsy.stimuli.make(name)
        image = stimulus.luminance
        probe = image.ravel() @ np.cos(0.7 * np.arange(image.size))
        assert [list(image.shape), sorted(stimulus.targets)] == [
            expected[key] for key in ("shape", "targets")
        ]
        wanted = [expected[key] for key in ("mean", "sd", "probe")]
        assert [image.mean(), image.std(), probe] == pytest.approx(wanted, abs=1e-6), name
    white = vispsy.stimuli.make("white", ppd=16)
    for name, expected in responses.items():
        response = vispsy.models.make(name).predict(white)
        means = {target: response[mask].mean() for target, mask in white.targets.items()}
        assert means == pytest.approx(expected, rel=1e-3), name


def test_recipes_of_sets_and_fits_open():
    for path in (RECIPES / "stimuli").iterdir():
        assert count(read_design(path)) > 0
    for path in (RECIPES / "model_fits").iterdir():
        assert read_recipe(path, DataRecipe).data


def test_protocols_open():
    for path in (RECIPES / "protocols").iterdir():
        assert read_recipe(path, Protocol).conditions()
