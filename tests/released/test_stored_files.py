"""What released versions stored, and every recipe that they shipped, still opens."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import vispsy
from tests.lab.examples import DETECTION, untimed, write_protocol
from tests.scoring.data_sets.test_runs import cut
from tests.test_public_interface import check_offered
from vispsy._shared.recipes import read_recipe
from vispsy.lab.protocol.protocol import Protocol
from vispsy.scoring.data_sets.recipe import DataRecipe
from vispsy.stimuli.sets.design import count, read_design

RELEASES = ["c912821", "00d3c8f"]
RUNS = ["conjoint", "constant", "own-images", "quest", "rating", "triads", "up-down", "yes-no"]


@pytest.fixture(scope="module")
def stored(public_data):
    return public_data.parent / "released"


def shipped(folder, pattern="*.toml"):
    here = Path(__file__).parent
    paths = [
        each for name in RELEASES for each in (here / f"recipes-{name}" / folder).glob(pattern)
    ]
    return pytest.mark.parametrize("path", sorted(paths), ids=lambda each: each.stem)


def writable_copy(folder):
    copy = Path(shutil.copytree(folder, folder.name, copy_function=shutil.copyfile))
    copy.chmod(0o755)
    return copy


def test_a_finished_run_is_scored(cli, stored):
    released = stored / "c912821"
    assert cli("score", released / "run-finished", "--models", "odog", "--jobs", 1).status == 0
    assert pd.read_csv("results/scores.csv")["rmse"].item() < 0.015


def test_an_unfinished_run_resumes_into_the_same_trials(cli, stored):
    released = stored / "c912821"
    copy = writable_copy(released / "run-unfinished")
    stored = (copy / "trials.csv").read_bytes()
    assert (
        cli("run", "chevreul", "--observer", "s2", "--simulate", "inrf", "--out", copy).status == 0
    )
    assert (copy / "trials.csv").read_bytes().startswith(stored)
    assert untimed(copy) == untimed(released / "run-unfinished-when-done")


@pytest.mark.parametrize("name", RUNS)
def test_half_of_a_run_of_each_procedure_resumes_into_the_same_trials(cli, stored, name):
    whole = stored / "00d3c8f" / "runs" / name
    copy = writable_copy(whole)
    cut(copy, len(untimed(whole)) // 2)
    model = json.loads((whole / "run.json").read_bytes())["model"]
    options = ("--observer", "s1", "--session", 2, "--simulate", model, "--out", copy)
    assert cli("run", whole.with_suffix(".toml"), *options).status == 0
    assert untimed(copy) == untimed(whole)


@pytest.mark.parametrize("release", RELEASES)
def test_a_display_profile_serves_runs_and_sets(cli, stored, release):
    profile = ("--display", stored / release / "display.json")
    assert cli("stimuli", "white", *profile).status == 0
    protocol = write_protocol("p.toml", DETECTION, repeats=1)
    simulate = ("--observer", 1, "--simulate", "contrast-energy")
    assert cli("run", protocol, *simulate, *profile).status == 0


@pytest.mark.parametrize(("folder", "count"), [("c912821/set", 2), ("00d3c8f/colour-set", 1)])
def test_a_set_loads(stored, folder, count):
    stimuli = vispsy.stimuli.load_set(stored / folder)
    assert len(stimuli) == count
    for each in stimuli.values():
        assert vispsy.stimuli.make(each.generator, **each.parameters).checksum == each.checksum


def test_a_set_of_images_loads_without_their_files(stored):
    folder = stored / "00d3c8f" / "image-set"
    checksums = [each.checksum for each in vispsy.stimuli.load_set(folder).values()]
    assert checksums == pd.read_csv(folder / "manifest.csv")["checksum"].tolist()


@pytest.mark.parametrize(
    ("release", "benchmark", "most_error"),
    [("c912821", "modelfest", 2), ("00d3c8f", "crispening-plain", 0.1)],
)
def test_a_fit_loads(stored, release, benchmark, most_error):
    (row,) = vispsy.score(benchmark, stored / release / "fit", jobs=1).scores.itertuples()
    assert row.in_sample
    assert row.rmse < most_error


@pytest.mark.parametrize("release", RELEASES)
def test_the_interface_is_offered(stored, release):
    check_offered(stored / release / "public_interface.txt")


@pytest.mark.parametrize("release", RELEASES)
def test_the_values_come_out(stored, release):
    values = json.loads((stored / release / "values.json").read_text())
    images, responses, *_ = values.values()
    for name, expected in images.items():
        stimulus = vispsy.stimuli.make(name)
        image = stimulus.luminance
        probe = image.ravel() @ np.cos(0.7 * np.arange(image.size))
        assert list(image.shape) == expected["shape"], name
        assert set(stimulus.targets) == set(expected["targets"]), name
        wanted = [expected[key] for key in ("mean", "sd", "probe")]
        assert [image.mean(), image.std(), probe] == pytest.approx(wanted, abs=1e-6), name
    white = vispsy.stimuli.make("white", ppd=16)
    for name, expected in responses.items():
        response = vispsy.models.make(name).predict(white)
        means = {target: response[mask].mean() for target, mask in white.targets.items()}
        assert means == pytest.approx(expected, rel=1e-3), name


@pytest.mark.filterwarnings("ignore:lhe3d did not converge")
def test_the_distances_come_out(stored):
    distances = json.loads((stored / "00d3c8f" / "values.json").read_text())["distances"]
    masker = {"masker_contrast": 0.1, "size": 2, "ppd": 32}
    pair = [vispsy.stimuli.make("gabor-masker", test_contrast=c, **masker) for c in (0, 0.05)]
    found = {name: vispsy.models.distance(vispsy.models.make(name), *pair) for name in distances}
    assert found == pytest.approx(distances, rel=1e-3)


@shipped("stimuli")
def test_a_recipe_of_a_set_opens(path):
    assert count(read_design(path)) > 0


@shipped("model_fits", "**/*.toml")
def test_a_recipe_of_data_opens(path):
    assert read_recipe(path, DataRecipe).data


@shipped("model_fits", "fitted/*.json")
def test_a_shipped_fit_opens(path):
    model = vispsy.models.make(path)
    fit = json.loads(path.read_bytes())
    assert all(getattr(model, name) == fit["parameters"][name] for name in fit["free"])


@shipped("protocols")
def test_a_protocol_opens(path):
    assert read_recipe(path, Protocol).conditions()
