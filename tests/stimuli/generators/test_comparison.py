import numpy as np
import pytest
from scipy import ndimage

from vispsy import stimuli


def test_the_patch_borders_as_much_dark_as_light():
    stimulus = stimuli.make("matching-patch", luminance=50, dark=30, light=60, ppd=27)
    patch = stimulus.targets["patch"]
    assert set(stimulus.luminance[patch]) == {50}
    assert stimulus.luminance[ndimage.binary_dilation(patch) & ~patch].mean() == 45


@pytest.mark.parametrize("swap", [False, True])
def test_side_by_side_keeps_each_part_and_its_targets(swap):
    standard = stimuli.make("white", ppd=20)
    frame = stimuli.make("side-by-side", standard={"generator": "white"}, swap=swap, ppd=20)
    side = np.s_[:, -125:] if swap else np.s_[:, :125]
    assert frame.luminance.shape == (125, 125 + 20 + 60)
    assert np.array_equal(frame.luminance[side], standard.luminance)
    assert np.array_equal(frame.targets["standard-on_dark"][side], standard.targets["on_dark"])
    assert frame.targets["comparison-patch"].sum() == 400
