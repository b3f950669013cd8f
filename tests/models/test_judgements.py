from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import ndimage

from tests.lab.examples import SHIPPED
from vispsy import InputError, Stimulus
from vispsy._shared.recipes import read_recipe
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.protocol.scene import Scene
from vispsy.models.judgements.judgement import JUDGEMENTS


def answer(name, respond, condition=-1):
    protocol = read_recipe(SHIPPED[name], Protocol)
    scene = Scene(protocol, protocol.conditions()[condition], 20, 0, False)
    model = SimpleNamespace(predict=lambda stimulus: respond(stimulus.luminance))
    return protocol.judge.setting(model, scene)


@pytest.mark.parametrize(
    ("name", "physical"),
    [
        ("brightness-matching", 50),
        ("chevreul", 0),
        ("grating-induction", 0),
        ("irradiation", 0),
        ("poggendorff", 0),
        ("tilt", 0.25),
    ],
)
def test_a_photometer_sees_no_illusion(name, physical):
    assert answer(name, lambda image: image) == pytest.approx([physical], abs=0.002)


def test_equal_steps_undo_a_known_nonlinearity():
    expected = np.linspace(0.65**0.4, 75**0.4, 11)[1:-1] ** 2.5
    assert answer("crispening", lambda image: image**0.4) == pytest.approx(expected, abs=0.05)


def test_light_that_spreads_a_pixel_makes_a_square_four_pixels_larger_than_a_dark_one():
    spread = answer("irradiation", lambda image: ndimage.maximum_filter(image, 3))
    assert spread == pytest.approx([4 / 20], abs=0.005)


def test_a_known_displacement_is_aligned_away():
    def shift_upper_half(image):
        return np.vstack([np.roll(image[:120], 6, axis=1), image[120:]])

    assert answer("poggendorff", shift_upper_half) == pytest.approx([-6 / 20], abs=0.005)


def test_a_blank_response_is_refused():
    with pytest.raises(InputError, match="shows no size"):
        answer("irradiation", np.zeros_like)


@given(st.floats(0, 120), st.floats(0.3, 4))
def test_a_match_is_found_between_steps_or_stops_at_an_end(truth, power):
    def draw(values):
        return Stimulus([truth, values[0]], 1, targets={"a": [1, 0], "b": [0, 1]})

    model = SimpleNamespace(predict=lambda stimulus: stimulus.luminance**power)
    scene = SimpleNamespace(draw=draw, targets=["a", "b"], grid=np.arange(10.0, 101))
    found = JUDGEMENTS["brightness"]().setting(model, scene)
    assert found == pytest.approx([np.clip(truth, 10, 100)], abs=0.05)
