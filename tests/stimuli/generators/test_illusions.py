"""What was drawn, measured from the pixels over a sweep of resolutions."""

import numpy as np
import pytest
from scipy import ndimage

from vispsy.stimuli import make

sweep = pytest.mark.parametrize("ppd", [11.3, 20, 31.277, 47, 90.5])
TWO_PATCHES = [
    "white",
    "simultaneous-contrast",
    "checkerboard",
    "luminance-gradient",
    "dungeon",
    "hong-shevell",
]


def values(stimulus, target):
    return stimulus.luminance[stimulus.targets[target]]


def extent(mask):
    return int(mask.any(axis=1).sum()), int(mask.any(axis=0).sum())


def border(stimulus, target):
    mask = stimulus.targets[target]
    return stimulus.luminance[ndimage.binary_dilation(mask) & ~mask].mean()


def order(stimulus):
    return stimulus.percept.target, stimulus.percept.looks, stimulus.percept.than


def peak(image, ppd):
    """The frequency and orientation of an image's strongest component."""
    power = np.abs(np.fft.rfft2(image - image.mean(), (1024, 1024)))
    row, column = np.unravel_index(power.argmax(), power.shape)
    down, right = np.fft.fftfreq(1024, 1 / ppd)[row], column * ppd / 1024
    return np.hypot(down, right), np.degrees(np.arctan2(down, right))


@sweep
@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        *((name, "on_dark", "on_light") for name in [*TWO_PATCHES, "grating-induction"]),
        ("chevreul", "near_darker", "near_lighter"),
        ("chevreul-cancellation", "near_darker", "near_lighter"),
        ("tilt", "parallel", "orthogonal"),
    ],
)
def test_identical_targets_are_exactly_identical(name, first, second, ppd):
    stimulus = make(name, ppd=ppd)
    assert np.array_equal(np.sort(values(stimulus, first)), np.sort(values(stimulus, second)))
    assert not (stimulus.targets[first] & stimulus.targets[second]).any()
    assert len(stimulus.luminance) / ppd == stimulus.realised["size"]
    assert stimulus.realised["size"] == pytest.approx(6.25, abs=1.01 / ppd)
    assert 15 - 1e-9 <= stimulus.luminance.min() < stimulus.luminance.max() <= 85 + 1e-9


@sweep
@pytest.mark.parametrize("name", TWO_PATCHES)
def test_the_lighter_looking_target_has_the_border_that_its_illusion_needs(name, ppd):
    stimulus = make(name, ppd=ppd, swap_sides=ppd > 30)
    lighter, _, darker = order(stimulus)
    is_contrast = name in ("simultaneous-contrast", "luminance-gradient")
    assert (border(stimulus, lighter) < border(stimulus, darker)) == is_contrast


@pytest.mark.parametrize("name", TWO_PATCHES)
def test_each_target_is_set_alone_and_sides_can_be_swapped(name):
    plain, changed = make(name), make(name, target_on_light=61)
    assert np.array_equal(changed.luminance != plain.luminance, plain.targets["on_light"])
    assert set(values(changed, "on_light")) == {61}
    swapped = make(name, target_on_light=61, swap_sides=True)
    assert set(values(swapped, "on_light")) == {61}
    sides = [
        ndimage.center_of_mass(each.targets["on_light"])[1] > each.luminance.shape[1] / 2
        for each in (plain, swapped)
    ]
    assert sides[0] != sides[1]


@sweep
@pytest.mark.parametrize(
    ("name", "target", "height", "width"),
    [
        ("white", "on_dark", "target_height", "bar_width"),
        ("simultaneous-contrast", "on_light", "target_size", "target_size"),
        ("checkerboard", "on_dark", "check_size", "check_size"),
        ("irradiation", "light_square", "light_size", "light_size"),
        ("irradiation", "dark_square", "dark_size", "dark_size"),
        ("poggendorff", "bar", "bar_height", "size"),
        ("grating-induction", "bar", "bar_height", "size"),
        ("patch", "target", "target_size", "target_size"),
    ],
)
def test_realised_sizes_are_those_drawn(name, target, height, width, ppd):
    stimulus = make(name, ppd=ppd)
    for key, pixels in zip((height, width), extent(stimulus.targets[target]), strict=True):
        assert stimulus.realised[key] == pixels / ppd
        assert pixels == pytest.approx(stimulus.parameters[key] * ppd, abs=0.501)


@sweep
def test_round_targets_have_their_area(ppd):
    ring = make("hong-shevell", ppd=ppd).targets["on_dark"].sum() / ppd**2
    assert ring == pytest.approx(np.pi * (1.890625**2 - 1.625**2), rel=0.03)
    dots = make("luminance-gradient", ppd=ppd, diameter=1)
    assert ndimage.label(dots.targets["on_dark"])[1] == 2
    area = dots.targets["on_dark"].sum() / 2 / ppd**2
    assert area == pytest.approx(np.pi / 4 * dots.realised["diameter"] ** 2)
    assert dots.realised["diameter"] == pytest.approx(1, abs=0.5 / ppd)


@pytest.mark.parametrize(
    ("name", "parameters", "expected"),
    [
        ("white", {}, ("on_dark", "lighter", "on_light")),
        ("white", {"target_on_dark": 55}, ("on_dark", "lighter", "on_light")),
        ("white", {"target_on_dark": 45}, None),
        ("white", {"target_on_dark": 90, "target_on_light": 90}, None),
        ("white", {"dark": 85}, ("on_dark", "the same", "on_light")),
        ("white", {"dark": 85, "target_on_dark": 45}, ("on_light", "lighter", "on_dark")),
        ("checkerboard", {"check_size": 1.2}, None),
        ("dungeon", {}, ("on_light", "lighter", "on_dark")),
        ("dungeon", {"panel": "on_dark"}, None),
        ("chevreul", {}, ("near_darker", "lighter", "near_lighter")),
        ("chevreul", {"null_ramp": 1}, None),
        ("chevreul-cancellation", {}, ("near_darker", "the same", "near_lighter")),
        ("grating-induction", {"orientation": 45}, ("on_dark", "lighter", "on_light")),
        ("grating-induction", {"orientation": 45, "bar_height": 1}, None),
        ("grating-induction", {"orientation": 90}, None),
        ("poggendorff", {}, ("upper_line", "further right", "lower_line")),
        ("poggendorff", {"orientation": -45}, ("lower_line", "further right", "upper_line")),
        ("poggendorff", {"orientation": 0}, ("upper_line", "the same", "lower_line")),
        ("poggendorff", {"offset": -0.1}, None),
        ("tilt", {}, ("orthogonal", "stronger", "parallel")),
        ("tilt", {"surround_contrast": 0}, ("orthogonal", "the same", "parallel")),
        ("irradiation", {}, ("light_square", "larger", "dark_square")),
        ("irradiation", {"dark_size": 3.3}, None),
        ("crispening", {"mean": 19.24}, ("circle_4", "lighter", "circle_3")),
    ],
)
def test_the_percept_follows_the_parameters(name, parameters, expected):
    stimulus = make(name, **parameters)
    assert order(stimulus) == (expected or (None, None, None))
    assert stimulus.percept.sentence.endswith(".")


@pytest.mark.parametrize("name", ["chevreul", "chevreul-cancellation"])
@pytest.mark.parametrize("swap_sides", [False, True])
def test_a_null_ramp_rises_towards_the_lighter_band_and_keeps_the_mean(name, swap_sides):
    flat, ramped = (make(name, null_ramp=ramp, swap_sides=swap_sides) for ramp in (0, 4))
    assert border(flat, "near_darker") < border(flat, "near_lighter")
    assert values(ramped, "near_lighter").max() - values(flat, "near_lighter").max() == 2
    assert values(ramped, "near_darker").min() - values(flat, "near_darker").min() == -2
    assert ramped.luminance.mean() == pytest.approx(flat.luminance.mean())


@sweep
@pytest.mark.parametrize(
    ("waveform", "orientation"), [("square", 0), ("square", 30), ("sine", -70)]
)
def test_an_inducer_has_its_exact_frequency_and_orientation(waveform, orientation, ppd):
    stimulus = make(
        "grating-induction", frequency=1.9, orientation=orientation, waveform=waveform, ppd=ppd
    )
    frequency, angle = peak(stimulus.luminance, ppd)
    assert frequency == pytest.approx(1.9, abs=ppd / 1024)
    assert angle == pytest.approx(orientation, abs=2)
    assert stimulus.luminance.mean() == pytest.approx(50, abs=0.5)


@pytest.mark.parametrize("contrast", [-0.2, 0.1])
def test_a_positive_null_grating_is_in_phase_with_the_inducer(contrast):
    stimulus = make("grating-induction", null_contrast=contrast)
    np.testing.assert_allclose(values(stimulus, "on_light"), 50 * (1 + contrast))
    np.testing.assert_allclose(values(stimulus, "on_dark"), 50 * (1 - contrast))
    assert set(stimulus.luminance[0, stimulus.targets["on_light"][100]]) == {85}


@sweep
@pytest.mark.parametrize("offset", [0, -0.21, 0.013])
def test_poggendorffs_lines_are_out_of_line_by_the_offset(offset, ppd):
    stimulus = make("poggendorff", single_line=True, orientation=40, offset=offset, ppd=ppd)
    crossings = []
    for name in ("upper_line", "lower_line"):
        assert values(stimulus, name).mean() > 75
        rows = np.flatnonzero(stimulus.targets[name].any(axis=1))[1:-1]
        ink = stimulus.luminance[rows] - 15
        centres = ink @ np.arange(ink.shape[1]) / ink.sum(axis=1)
        crossings.append(np.mean(centres + rows * np.tan(np.radians(40))))
    assert crossings[0] - crossings[1] == pytest.approx(offset * ppd, abs=0.05)
    assert stimulus.targets["upper_line"].sum() == stimulus.targets["lower_line"].sum()


@sweep
@pytest.mark.parametrize(
    ("panel", "contrast", "angle"), [("parallel", 0.1, -45), ("orthogonal", 0.3, 45)]
)
def test_tilt_has_its_contrasts_and_orientations(panel, contrast, angle, ppd):
    stimulus = make("tilt", parallel_contrast=0.1, orthogonal_contrast=0.3, panel=panel, ppd=ppd)
    centre, mask = values(stimulus, panel), stimulus.targets[panel]
    assert centre.std() * np.sqrt(2) / centre.mean() == pytest.approx(contrast, rel=0.03)
    for image, expected in [
        (np.where(mask, stimulus.luminance, 67.5), -45),
        (np.where(mask, 50, stimulus.luminance), angle),
    ]:
        assert peak(image, ppd) == (pytest.approx(2.881, abs=0.1), pytest.approx(expected, abs=1))


@sweep
def test_smooth_edges_give_a_square_its_exact_area(ppd):
    for panel, sign in (("light_square", 1), ("dark_square", -1)):
        sizes = {"light_size": 2.013, "dark_size": 2.013}
        image = make("irradiation", **sizes, smooth_edges=True, panel=panel, ppd=ppd).luminance
        assert sign * (image - image[0, 0]).sum() / 100 == pytest.approx((2.013 * ppd) ** 2)


@sweep
def test_crispening_has_eleven_equal_circles_a_degree_apart(ppd):
    levels = [70, 3, 9.5, 20, 31, 44, 0, 75, 12, 13, 14]
    stimulus = make("crispening", luminances=levels, mean=19.24, height=2, ppd=ppd)
    masks = list(stimulus.targets.values())
    assert [set(stimulus.luminance[mask]) for mask in masks] == [{level} for level in levels]
    assert set(stimulus.luminance[~np.any(masks, axis=0)]) == {19.24}
    (area,) = {mask.sum() for mask in masks}
    assert 2 * np.sqrt(area / np.pi) == pytest.approx(ppd, abs=0.6)
    centres = [np.flatnonzero(mask.any(axis=0)).mean() for mask in masks]
    np.testing.assert_allclose(np.diff(centres), 2 * ppd, atol=1)


@pytest.mark.parametrize("mean", [0.65, 5, 37.83, 75])
@pytest.mark.parametrize("grain", [None, 0.125])
def test_salt_and_pepper_has_any_mean(mean, grain):
    def draw(seed):
        return make("crispening", surround="salt-and-pepper", mean=mean, grain=grain, seed=seed)

    stimulus = draw(1)
    surround = stimulus.luminance[~np.any(list(stimulus.targets.values()), axis=0)]
    assert set(np.unique(surround)) <= {0.65, 75}
    assert stimulus.realised["mean"] == pytest.approx(surround.mean())
    assert surround.mean() == pytest.approx(mean, abs=0.15)
    assert (draw(2).checksum != stimulus.checksum) == (0.65 < mean < 75)


def test_a_patchs_checkerboard_has_its_mean_and_contrast():
    stimulus = make("patch", surround="checkerboard", mean=40, contrast=0.25, target=7)
    assert stimulus.luminance[16::32, 16::32][4].tolist() == [30, 50, 30, 50, 7, 50, 30, 50, 30]
    assert stimulus.realised["mean"] == pytest.approx(40)
