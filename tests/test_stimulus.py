import numpy as np
import pytest

from vispsy import InputError, Stimulus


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
