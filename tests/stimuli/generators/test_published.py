"""The defaults are the published stimuli, and stay so."""

import numpy as np
import pytest
from PIL import Image

from vispsy import stimuli

CHECKSUMS = {
    "checkerboard": "6f0476ec0b62c5de",
    "chevreul": "5c2114c624de42d9",
    "chevreul-cancellation": "06c2b6d143911e69",
    "crispening": "d02a94003fc8c8d8",
    "dungeon": "d814a8bedd0cff05",
    "gabor-masker": "ed4cd9e1c7b563b0",
    "grating-induction": "ef2773225b5e22b1",
    "hong-shevell": "d5d5b8199d69df79",
    "irradiation": "79d173b9d88c766f",
    "luminance-gradient": "c6813d909aa31817",
    "on-off": "fc1dda9eba683a07",
    "patch": "f24ccf218f5683fd",
    "poggendorff": "423f502f6213a145",
    "simultaneous-contrast": "4623ce450d88aadd",
    "stimupy": "6dcbd68f35318dbb",
    "tilt": "1f68ac37ca545eab",
    "white": "0a346f93b5f22c0a",
    "white-noise": "8adcb75385573574",
}


@pytest.mark.parametrize("name", CHECKSUMS)
def test_default_pixels_never_change(name):
    assert stimuli.make(name).checksum[:16] == CHECKSUMS[name]


def authors_image(public_data, file):
    with Image.open(public_data / "illusion-images" / f"{file}.png") as image:
        levels = np.asarray(image.convert("L"), dtype=float)
    return 15 + 70 * (levels - levels.min()) / np.ptp(levels)


@pytest.mark.parametrize(
    ("file", "name", "parameters", "share"),
    [
        ("white", "white", {}, 1),
        ("brightness", "simultaneous-contrast", {}, 1),
        ("checkerboard", "checkerboard", {}, 1),
        ("chevreul", "chevreul", {}, 1),
        ("chevreulCanc", "chevreul-cancellation", {}, 1),
        ("luminance", "luminance-gradient", {}, 1),
        ("dungeon1", "dungeon", {"panel": "on_dark", "size": 4}, 1),
        ("dungeon2", "dungeon", {"panel": "on_light", "size": 4}, 1),
        ("gratings", "grating-induction", {}, 0.98),  # Their last four columns are blank.
        ("hs1", "hong-shevell", {"panel": "on_light"}, 0.975),  # Their rings are 8 or 9 px.
        ("hs2", "hong-shevell", {"panel": "on_dark"}, 0.975),
        ("tilt1", "tilt", {"panel": "parallel"}, 0.99),
        ("tilt2", "tilt", {"panel": "orthogonal"}, 0.99),
    ],
)
def test_pixels_are_those_of_the_authors_images(public_data, file, name, parameters, share):
    difference = stimuli.make(name, **parameters).luminance - authors_image(public_data, file)
    assert np.mean(np.abs(difference) < 0.5) >= share


def test_poggendorff_has_the_authors_lines_without_their_ripple(public_data):
    theirs, ours = authors_image(public_data, "poggendorff"), stimuli.make("poggendorff")
    assert np.corrcoef(theirs.ravel(), ours.luminance.ravel())[0, 1] > 0.98
    assert np.array_equal(np.abs(theirs - 50) < 5, ours.targets["bar"])


def test_the_default_dungeon_extends_the_authors_smaller_one():
    large, small = (stimuli.make("dungeon", panel="on_dark", size=size) for size in (6.25, 4))
    assert np.array_equal(large.luminance[36:164, 36:164], small.luminance)


def test_one_dimensional_stimuli_have_the_papers_points():
    step = stimuli.make("irradiation", dimensions=1, panel="light_square", ppd=128)
    assert step.luminance.tolist() == [[0] * 312 + [100] * 400 + [0] * 312]
    bars = stimuli.make("on-off", bar_width=1, centre=30)
    dark, light = [0] * 32, [100] * 32
    expected = (dark + light) * 3 + dark + [30] * 64 + light + (dark + light) * 3
    assert bars.luminance.tolist() == [expected]
