import numpy as np
import pytest

from vispsy import InputError, Stimulus
from vispsy.stimulus import pixels_digest


def test_luminance_is_a_read_only_copy():
    source = np.ones((3, 4))
    stimulus = Stimulus(source, ppd=32.0)
    source[0, 0] = 5
    assert stimulus.luminance[0, 0] == 1
    with pytest.raises(ValueError, match="read-only"):
        stimulus.luminance[0, 0] = 2


def test_a_line_becomes_one_row():
    assert Stimulus(np.arange(5), ppd=1.0).luminance.shape == (1, 5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"luminance": [[1, np.nan]]}, "NaN at row 0, column 1"),
        ({"luminance": [[1], [-2]]}, r"negative \(-2\) at row 1"),
        ({"luminance": [[np.inf]]}, "infinite"),
        ({"luminance": np.ones((2, 2, 3))}, "1-D or 2-D"),
        ({"luminance": np.ones((1, 8193))}, "over the limit"),
        ({"ppd": 0}, "ppd must be a positive number"),
        ({"white": np.nan}, "white must be a positive number"),
        ({"targets": {"a": np.ones((3, 3))}}, "target 'a' has shape"),
        ({"targets": {"a": np.zeros((2, 2))}}, "covers no pixel"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Stimulus(**{"luminance": np.ones((2, 2)), "ppd": 1.0, **arguments})


def test_checksum_sees_a_visible_change_but_not_rounding():
    image = np.random.default_rng(0).random((4, 6))
    checksum = Stimulus(image, 1.0).checksum
    assert Stimulus(image * (1 + 1e-15), 1.0).checksum == checksum
    assert Stimulus(image + 1e-5, 1.0).checksum != checksum
    assert Stimulus(image.reshape(6, 4), 1.0).checksum != checksum


def test_colour_comes_back_as_it_was_given_and_its_luminance_is_y():
    xyz = np.random.default_rng(0).uniform(1, 80, (3, 4, 3))
    xyz[1, 2] = 0
    stimulus = Stimulus.from_xyz(xyz, 32, 100)
    assert stimulus.is_colour
    assert np.array_equal(stimulus.luminance, xyz[..., 1])
    assert stimulus.xyz == pytest.approx(xyz)


def test_grey_is_d65():
    grey = Stimulus([[100]], 32)
    assert not grey.is_colour
    assert grey.xyz[0, 0] == pytest.approx([95.046, 100, 108.906], abs=1e-3)


def test_colour_alone_changes_the_checksum_and_the_digest():
    shown = [Stimulus([[1, 2]], 32, 4, chromaticity=xy) for xy in (None, (0.3, 0.3), (0.3, 0.31))]
    assert len({each.checksum for each in shown}) == 3
    assert len(set(map(pixels_digest, shown))) == 3


@pytest.mark.parametrize("xyz", [(-1, 5, 5), (5, 5, -1), (np.nan, 5, 5), (5, -1, 5), (5, 5)])
def test_an_impossible_colour_is_refused(xyz):
    with pytest.raises(InputError):
        Stimulus.from_xyz(np.tile(xyz, (2, 2, 1)), 32)
