import pytest

from tests.lab.examples import DETECTION, MATCHING, SHIPPED, write_protocol
from vispsy import InputError
from vispsy._shared.recipes import read_recipe
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.protocol.scene import Scene


@pytest.mark.parametrize(
    ("text", "changes", "reason"),
    [
        (MATCHING, {"repeat": 3}, "repeat: there is no such key"),
        (MATCHING, {"repeats": 10**6}, "over the limit"),
        (MATCHING, {"step": 1e-300}, "there must be 2 to"),
        (MATCHING, {"high": 1}, "there must be 2 to"),
        (MATCHING, {"targets": '["patch"]'}, "needs 2"),
        (MATCHING, {"blocked": '"side"'}, "no factor 'side'"),
        (MATCHING, {"difference": '"dark"'}, "two levels"),
        (MATCHING, {"factors": "{ dark = [1, 1] }"}, "each different"),
        (MATCHING, {"factors": "{ trial = [1] }"}, "cannot name a column"),
        (MATCHING, {"factors": "{ ppd = [1] }"}, "the display sets this"),
        (MATCHING, {"factors": '{ a = { "x\\ny" = {} } }'}, "line break"),
        (MATCHING, {"factors": "{ a = { x = { stimulos = {} } } }"}, "stimulos: there is no such"),
        (MATCHING, {"stimulus": "{}"}, "stimulus.generator is missing"),
        (DETECTION, {"scale": '"linear"'}, "dB"),
        (DETECTION, {"judgement": '"size"'}, "go together"),
    ],
)
def test_mistakes_are_named(tmp_path, text, changes, reason):
    with pytest.raises(InputError, match=reason):
        read_recipe(write_protocol(tmp_path / "p.toml", text, **changes), Protocol)


def test_levels_in_another_order_are_another_protocol(tmp_path):
    first, second = (
        read_recipe(write_protocol(tmp_path / "p.toml", factors=factors), Protocol)
        for factors in ("{ a = { x = {}, y = {} } }", "{ a = { y = {}, x = {} } }")
    )
    assert first.same_as(first)
    assert not first.same_as(second)


def test_an_added_variable_adds_to_the_levels_own_value():
    protocol = read_recipe(SHIPPED["irradiation"], Protocol)
    frame = Scene(protocol, protocol.conditions()[1], 32, 0, False).draw([0.1])
    assert frame.realised["comparison-dark_size"] == pytest.approx(2.1)
    assert frame.realised["standard-light_size"] == pytest.approx(2)


@pytest.mark.parametrize(("noise", "is_shared"), [("frozen", True), ("fresh", False)])
def test_two_intervals_share_their_noise_only_if_it_is_frozen(tmp_path, noise, is_shared):
    stimulus = '{ generator = "gabor-masker", size = 2.0, masker = "noise", masker_contrast = 0.1 }'
    path = write_protocol(tmp_path / "p.toml", DETECTION, stimulus=stimulus, noise=f'"{noise}"')
    protocol = read_recipe(path, Protocol)
    scene = Scene(protocol, protocol.conditions()[0], 16, 5, False)
    difference = scene.lowest().luminance - scene.reference().luminance
    assert (abs(difference).max() < 0.1) == is_shared
