import os
from dataclasses import dataclass

import numpy as np
import pytest

import vispsy
from tests.models.contract.test_entrant import Lazy, Loaded, Noisy, Power, Slotted
from vispsy.models import check
from vispsy.models.contract.model import OPTIONAL

HERE = os.getpid()
BUFFER = np.zeros((128, 160))
STREAM = (each for each in range(3))


def in_place(stimulus):
    image = stimulus.luminance
    image /= 2
    return image


def into_one_buffer(stimulus):
    return np.sqrt(stimulus.luminance, out=BUFFER)


def streaming(stimulus):
    return stimulus.luminance * bool(STREAM)


class Doubling:
    def __init__(self, gain=1.0):
        self.gain = 2 * gain

    def predict(self, stimulus):
        return self.gain * stimulus.luminance


@dataclass
class Sensors:
    kind: str = "contrast"
    criterion: float = 1.0

    def predict(self, stimulus):
        return stimulus.luminance[::4].ravel()


class Tableless(Sensors):
    def compare(self, first, second):
        return first - second


def with_weights():
    model = Loaded()
    model.weight = 1.0
    return model


@pytest.mark.parametrize("model", [Power, Slotted(), Lazy(), Sensors(), lambda s: s.luminance])
def test_a_sound_model_passes(model):
    assert check(model) is None


@pytest.mark.parametrize("name", ["inrf", "odog", "band-gain", "sso", "unified-contrast", "psnr"])
def test_the_built_in_models_keep_the_contract(name):
    assert check(name) is None


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda s: s.luminance.T, "one value per pixel"),
        (lambda s: s.luminance * np.nan, "NaN"),
        (lambda s: None, "other than real numbers"),
        (lambda s: s.lumnance, "AttributeError at .*line"),
        (Noisy(), "another answer to the same image"),
        (in_place, r"changes its input. Work on stimulus.luminance.copy\(\)"),
        (into_one_buffer, "writes over the array"),
        (with_weights(), "loaded after __init__"),
        (Doubling(), "unchanged under its own name"),
        (streaming, "cannot be sent to a worker"),
        (lambda s: s.luminance + (os.getpid() != HERE), "another answer on a worker"),
        (Sensors(kind="contast"), "Did you mean 'contrast'"),
        (Sensors(criterion=0), "criterion is 0"),
        (Tableless(), "compare fails"),
        (3, "is not a model"),
    ],
)
def test_a_fault_is_named_with_its_remedy(model, message):
    with pytest.raises(vispsy.InputError, match=message):
        check(model)


def test_a_model_of_one_size_is_tried_on_a_stimulus_of_its_own():
    def square_only(stimulus):
        return stimulus.luminance @ stimulus.luminance

    with pytest.raises(vispsy.InputError, match="predict raised ValueError"):
        check(square_only)
    check(square_only, vispsy.stimuli.make("white", ppd=8))


def test_the_protocol_and_the_page_list_every_optional_attribute(request):
    page = (request.config.rootpath / "docs" / "own-model.md").read_text(encoding="utf-8")
    for name in OPTIONAL:
        assert f"{name}:" in vispsy.models.Model.__doc__
        assert f"| `{name}" in page
