import numpy as np
import pytest

from vispsy import InputError, stimuli

RENAMED = {"checkerboard209": "checkerboard_21", "checkerboard_0938": "checkerboard_094"}


def test_allahams_displays_are_the_arrays_given(public_data):
    with np.load(public_data / "brightness/allaham2022/stimuli.npz") as given:
        names = [name for name in given if not name.endswith("_mask")]
        assert len(names) == 26
        for name in names:
            display = RENAMED.get(name[2:], name[2:])
            drawn = stimuli.make("robinson", display=display, version="allaham", black=0.31)
            assert np.abs(drawn.luminance - given[name]).max() < 1e-4, name
            numbers = drawn.targets["target_1"] + 2 * drawn.targets["target_2"]
            assert np.array_equal(numbers, given[f"{name}_mask"]), name


def test_robinsons_own_version_is_stimupys():
    drawn = stimuli.make("robinson", display="WE_radial_thin")
    theirs = stimuli.make("stimupy", name="RHS2007.WE_radial_thin")
    np.testing.assert_allclose(drawn.luminance, theirs.luminance, atol=1e-4)
    assert np.array_equal(drawn.targets["target_2"], theirs.targets["target_2"])


def test_at_a_lower_resolution_a_target_keeps_only_its_own_pixels():
    drawn = stimuli.make("robinson", display="bullseye_thin", version="allaham", ppd=16)
    for mask in drawn.targets.values():
        assert mask.sum() == 9
        np.testing.assert_allclose(drawn.luminance[mask], 50)
    with pytest.raises(InputError, match="too small to draw"):
        stimuli.make("robinson", display="bullseye_thin", version="allaham", ppd=2)


def neighbours(drawn):
    """The target's size in pixels, and the luminances just above it and just left of it."""
    (top, left), (bottom, right) = np.argwhere(drawn.targets["target"])[[0, -1]]
    size = bottom - top + 1, right - left + 1
    return size, drawn.luminance[top - 1, left], drawn.luminance[top, left - 1]


@pytest.mark.parametrize(
    ("display", "context", "above", "beside", "column"),
    [
        ("white", "white", 500, 0, 240 + 4 * 34),
        ("white", "black", 0, 500, 240 + 11 * 34),
        ("sbc", "white", 500, 500, 240 + 119),
        ("sbc", "black", 0, 0, 240 + 8 * 34 + 119),
    ],
)
def test_scheibners_targets_lie_on_their_context(display, context, above, beside, column):
    drawn = stimuli.make("scheibner", display=display, context=context, target=18)
    assert drawn.luminance.shape == (768, 1024)
    assert neighbours(drawn) == ((136, 34), above, beside)
    assert tuple(np.argwhere(drawn.luminance == 18)[0]) == (316, column)
    assert (drawn.luminance != 100).sum() == 16 * 12 * 34**2


@pytest.mark.parametrize(
    ("display", "orientation", "place", "corner", "above", "beside"),
    [
        ("white", "horizontal", 0, (270, 474), 48.4, 39.6),
        ("white", "vertical", 3, (308, 512), 39.6, 48.4),
        ("sbc", "horizontal", 1, (270, 512), 39.6, 39.6),
    ],
)
def test_betzs_target_lies_on_a_dark_bar(display, orientation, place, corner, above, beside):
    drawn = stimuli.make("betz-contour", display=display, orientation=orientation, place=place)
    assert neighbours(drawn) == ((38, 38), pytest.approx(above), pytest.approx(beside))
    assert tuple(np.argwhere(drawn.targets["target"])[0]) == corner
    assert tuple(np.argwhere(drawn.luminance != 44)[0]) == (156, 398)
