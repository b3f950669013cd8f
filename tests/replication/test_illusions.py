from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import ndimage

import vispsy
from vispsy.replication.illusions import ILLUSIONS, illusion_effect


def model(predict):
    return SimpleNamespace(predict=predict)


@pytest.mark.parametrize("illusion", ILLUSIONS)
@pytest.mark.parametrize("see", [np.array, np.log, np.zeros_like])
def test_the_image_itself_passes_nothing(illusion, see):
    assert not illusion_effect(model(lambda shown: see(shown.luminance)), illusion).holds


@pytest.mark.parametrize("illusion", ILLUSIONS)
def test_a_pass_that_comes_from_blurred_edges_alone_is_flagged(illusion):
    blurred = model(lambda shown: ndimage.uniform_filter(shown.luminance, 3))
    effect = illusion_effect(blurred, illusion)
    assert not effect.holds or "Without the targets' rims" in effect.note


@given(st.floats(-0.2, 0.2), st.floats(0.01, 100), st.floats(-9, 9))
def test_a_known_difference_is_recovered_in_any_unit(share, gain, offset):
    def predict(shown):
        return offset + gain * (shown.luminance + 70 * share * shown.targets["on_dark"])

    effect = illusion_effect(model(predict), "white")
    assert effect.value == pytest.approx(share, abs=1e-8)
    assert effect.holds == (round(share, 9) >= 0.01)


@pytest.mark.parametrize(
    ("before", "after", "holds"), [(5, 0, True), (5, 4, False), (5, -5, False), (0, 0, False)]
)
def test_cancellation_needs_scallops_that_then_go(before, after, holds):
    def predict(shown):
        size = before if shown.generator == "chevreul" else after
        return shown.luminance + size * shown.targets["near_darker"]

    assert illusion_effect(model(predict), "chevreul-cancellation").holds == holds


@pytest.mark.parametrize(
    ("lines", "holds", "note"),
    [
        (lambda y, x: np.cos(2 * np.pi * (x + y * np.tan(np.radians(40))) / 24), True, "at 40°"),
        (lambda y, x: np.cos(2 * np.pi * x / 24) * (abs(y - 99) > 3), False, ""),
        (lambda y, x: np.cos(2 * np.pi * x / 24) * np.sign(y - 99.5), False, "jump"),
    ],
)
def test_poggendorff_lines_must_reach_across_the_bar_unbroken(lines, holds, note):
    def predict(shown):
        return shown.luminance + 5 * shown.targets["bar"] * lines(*np.indices((200, 200)))

    effect = illusion_effect(model(predict), "poggendorff")
    assert effect.holds == holds
    assert note in effect.note


def test_a_known_gain_of_contrast_is_recovered():
    gains = {"parallel": 1, "orthogonal": 1.2}
    raised = model(lambda shown: shown.luminance * gains[shown.parameters["panel"]])
    assert illusion_effect(raised, "tilt").value == pytest.approx(0.2)


def test_an_unknown_illusion_is_refused():
    with pytest.raises(vispsy.InputError, match="Did you mean 'white'"):
        illusion_effect(vispsy.models.make("odog"), "whites")


@pytest.mark.parametrize("illusion", sorted(set(ILLUSIONS[:9]) - {"chevreul-cancellation"}))
def test_positive_is_the_direction_that_the_generator_says_people_see(illusion):
    lighter = vispsy.stimuli.make(illusion).percept.target
    seer = model(lambda shown: shown.luminance + 5 * shown.targets.get(lighter, 0))
    assert illusion_effect(seer, illusion).holds
