import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import vispsy

OWN_MODELS = """
from dataclasses import dataclass

@dataclass(frozen=True)
class Gain:
    gain: float = 1.0
    def predict(self, stimulus):
        return self.gain * stimulus.luminance

class Cropped:
    def predict(self, stimulus):
        return stimulus.luminance[1:]

class Undefined:
    def predict(self, stimulus):
        return stimulus.luminance * float("nan")

class Broken:
    def predict(self, stimulus):
        return 1 / 0
"""


@pytest.fixture
def own_models(cli, monkeypatch):
    Path("own.py").write_text(OWN_MODELS)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield
    sys.modules.pop("own", None)


def test_a_generator_gives_the_librarys_response_and_its_target_mean(cli):
    assert cli("predict", "inrf", "white-noise", "--set", "seed=2", "--set", "lam=2").status == 0
    stimulus = vispsy.stimuli.make("white-noise", seed=2)
    expected = vispsy.models.make("inrf", lam=2).predict(stimulus)
    np.testing.assert_array_equal(np.load("prediction/response.npy"), expected)
    mean = pd.read_csv("prediction/targets.csv")["response"].item()
    assert mean == pytest.approx(expected[stimulus.targets["target"]].mean())


def test_an_image_needs_ppd_and_its_decoding_is_reported(cli, own_models):
    Image.fromarray(np.full((1, 9), 255, np.uint8)).save("line.png")
    assert "Give --ppd" in cli("predict", "inrf", "line.png").refusal()
    outcome = cli("predict", "own:Gain", "line.png", "--ppd", 8, "--white", 80, "--set", "gain=2")
    assert "sRGB" in outcome.out
    np.testing.assert_allclose(np.load("prediction/response.npy"), np.full((1, 9), 160))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("own:Cropped", "shape (511, 512)"),
        ("own:Undefined", "NaN"),
        ("own:Broken", "ZeroDivisionError at"),
        ("own:Absent", "cannot load"),
        ("own:__name__", "is not a model"),
    ],
)
def test_a_faulty_model_gets_one_line(cli, own_models, model, message):
    refusal = cli("predict", model, "white-noise").refusal()
    assert model in refusal
    assert message in refusal


def test_a_run_that_does_not_converge_says_so_once_and_keeps_its_result(cli):
    outcome = cli("predict", "wc2d@dungeon", "dungeon", "--set", "max_steps=2")
    assert outcome.status == 0
    assert outcome.err.count("wc2d did not converge") == 1
    assert np.load("prediction/response.npy").shape == (200, 400)


def test_a_contrast_model_is_drawn_as_its_map_and_a_metric_is_refused(cli):
    assert "vispsy quality" in cli("predict", "inrf-iq", "white").refusal()
    assert not Path("prediction").exists()
    assert cli("predict", "dn", "gabor-masker").status == 0
    expected = vispsy.models.make("dn").response_map(vispsy.stimuli.make("gabor-masker"))
    np.testing.assert_allclose(np.load("prediction/response.npy"), expected)
