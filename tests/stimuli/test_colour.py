import numpy as np
import pytest
from hypothesis import given, strategies as st
from PIL import Image
from skimage.color import rgb2xyz

import vispsy
from tests.scoring.examples import built
from vispsy import InputError
from vispsy.stimuli import load_set, make
from vispsy.stimuli.colour_spaces import LINEAR_RGB_TO_XYZ, NAMES, find_space
from vispsy.stimuli.generators.chromatic_gabor import XYZ_TO_CONES
from vispsy.stimuli.image_files.picture import read_picture

PIXELS = np.random.default_rng(0).integers(0, 256, (12, 16, 3), dtype=np.uint8)
PRIMARIES = np.uint8([[[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255], [128, 128, 128]]])
P3 = [(0.68, 0.32), (0.265, 0.69), (0.15, 0.06), (0.3127, 0.329), (0.3127, 0.329)]


def saved(path, pixels=PIXELS, **options):
    Image.fromarray(pixels).save(path, **options)
    return path


def cone_contrasts(stimulus):
    cones = stimulus.xyz @ XYZ_TO_CONES.T
    background = stimulus.parameters["mean"] * XYZ_TO_CONES @ [0.950456, 1, 1.089058]
    return cones[len(cones) // 2, len(cones) // 2] / background - 1


@given(st.tuples(*[st.floats(0.1, 1)] * 3), st.tuples(*[st.sampled_from([-1, 1])] * 3))
def test_a_gabor_has_the_cone_contrasts_that_were_asked_for(sizes, signs):
    cones = np.multiply(sizes, signs)
    shown = make("chromatic-gabor", cones=tuple(cones), contrast=0.03, ppd=8)
    expected = 0.03 * cones / np.sqrt(np.mean(cones**2))
    assert cone_contrasts(shown) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("direction", ["red-green", "yellow-violet"])
def test_the_named_colour_directions_are_isoluminant(direction):
    shown = make("chromatic-gabor", direction=direction)
    assert np.ptp(shown.luminance) == 0
    assert np.ptp(shown.chromaticity[..., 0]) > 0.005


def test_kims_directions_give_the_cone_contrasts_of_their_thresholds(public_data):
    table = np.genfromtxt(
        public_data / "contrast/kim2013-chromatic-csf/thresholds.csv",
        None,
        delimiter=",",
        names=True,
        encoding="utf-8",
    )
    for row in table[(table["luminance"] == 40) & (table["frequency"] == 1)]:
        shown = make("chromatic-gabor", direction=str(row["direction"]), contrast=row["threshold"])
        assert cone_contrasts(shown) == pytest.approx([row[f"{c}_contrast"] for c in "LMS"], 3e-3)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"contrast": 0.9}, "no light has"),
        ({"cones": "0, 0, 0"}, "no direction"),
        ({"frequency": 16}, "Nyquist"),
    ],
)
def test_an_impossible_gabor_is_refused(parameters, message):
    with pytest.raises(InputError, match=message):
        make("chromatic-gabor", **parameters)


def test_a_file_with_no_profile_is_srgb_and_keeps_its_luminance(tmp_path):
    options = {"path": saved(tmp_path / "a.png"), "ppd": 32, "white": 80}
    grey, colour = make("image", **options), make("image", colour=True, **options)
    assert not grey.is_colour
    np.testing.assert_allclose(colour.luminance, grey.luminance)
    np.testing.assert_allclose(colour.xyz, 80 * rgb2xyz(PIXELS), atol=0.05)


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_a_file_is_read_through_its_profile_or_a_stated_display(tmp_path, suffix):
    (profile := tmp_path / "monitor.icc").write_bytes(find_space("display-p3").icc)
    tagged = saved(tmp_path / f"tagged.{suffix}", PRIMARIES, icc_profile=profile.read_bytes())
    bare = saved(tmp_path / f"bare.{suffix}", PRIMARIES)
    for path, space in [(tagged, None), (bare, "Display-P3"), (bare, str(profile))]:
        shown, _ = read_picture(path, 32, colour=True, colour_space=space)
        np.testing.assert_allclose(shown.chromaticity[0], P3, atol=5e-4)
        np.testing.assert_allclose(shown.luminance[0], [22.9, 69.17, 7.93, 100, 21.59], atol=0.03)


def test_the_authors_crt_has_their_luminances_and_gammas(tmp_path):
    path = saved(tmp_path / "a.png", np.uint8(PRIMARIES[:, :3] // 255 * 128))
    shown, _ = read_picture(path, 32, colour=False, colour_space="malo-crt", white=171.2)
    expected = [39.0454, 115.8404, 16.3118] * (128 / 255) ** np.array([2.2, 2.2, 2.1])
    # Adapting its white to D65 moves the luminances a little.
    np.testing.assert_allclose(shown.luminance[0], expected, rtol=0.03)


def test_grey_saved_as_rgb_has_no_colour_and_transparency_shows_grey(tmp_path):
    assert not read_picture(saved(tmp_path / "a.png", PIXELS[..., [0] * 3]), 1, colour=True)[
        0
    ].is_colour
    clear = saved(tmp_path / "b.png", np.dstack([PIXELS, np.zeros_like(PIXELS[..., 0])]))
    np.testing.assert_allclose(read_picture(clear, 1, colour=True)[0].chromaticity[3, 4], P3[3])


def test_colour_is_turned_padded_and_faded_with_the_image(tmp_path):
    options = {"path": saved(tmp_path / "a.png"), "ppd": 4, "colour": True, "background": 20}
    plain, moved = (
        make("image", **options),
        make("image", rotation=90, padding=1, contrast=0.5, **options),
    )
    np.testing.assert_allclose(moved.xyz[4:-4, 4:-4], (np.rot90(plain.xyz) + moved.xyz[0, 0]) / 2)
    np.testing.assert_allclose(moved.chromaticity[0, 0], P3[3])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"colour_space": "p3"}, "nor one of srgb"),
        ({"colour_space": __file__}, "is damaged, or is not of an RGB space"),
        ({"colour_space": "srgb", "gamma": 2}, "not both"),
    ],
)
def test_a_bad_colour_space_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read_picture(saved(tmp_path / "a.png"), 32, colour=True, **options)


@pytest.mark.parametrize("space", NAMES)
def test_levels_come_back_from_xyz(space):
    levels = 0.1 + 0.9 * PIXELS / 255
    back = find_space(space).from_xyz(find_space(space).to_xyz(levels))
    np.testing.assert_allclose(back, levels, atol=1e-3)


@pytest.mark.parametrize(
    "options", [{"gamma": 2.2}, {"colour_space": "display-p3", "lossless": "tiff"}]
)
def test_an_export_keeps_the_colour_exactly_and_its_png_shows_it(tmp_path, options):
    settings = {"direction": "C6", "ppd": 8}
    made = vispsy.export_stimuli("chromatic-gabor", tmp_path, settings=settings, bits=16, **options)
    (stored,), drawn = load_set(tmp_path).values(), make("chromatic-gabor", **settings)
    assert np.array_equal(stored.xyz, drawn.xyz)
    row = made.manifest.iloc[0]
    assert (tmp_path / row["chromaticity_file"]).is_file()
    shown, _ = read_picture(tmp_path / row["image_file"], 8, colour=True)
    np.testing.assert_allclose(shown.xyz, drawn.xyz, atol=0.02)


def test_an_export_refuses_colours_that_the_display_cannot_show(tmp_path):
    with pytest.raises(InputError, match="outside the gamut"):
        vispsy.export_stimuli("chromatic-gabor", tmp_path, settings={"contrast": 0.2})


def test_predict_and_quality_give_colour_to_the_models_that_see_it(cli, tmp_path):
    for name, contrast in [("blank", 0), ("gabor", 0.03)]:
        shown = make("chromatic-gabor", contrast=contrast, sigma=0.1, frequency=4, ppd=64)
        saved(
            tmp_path / f"{name}.png",
            np.uint8(255 * find_space("srgb").from_xyz(shown.xyz / 100) + 0.5),
        )
    rows = cli("quality", "blank.png", "gabor.png", "--models", "dn,dn-colour").out.splitlines()
    grey, colour = (float(row.split()[1]) for row in rows[-2:])
    assert colour > 1.5 * grey
    outcome = cli("predict", "dn-wc-colour", "gabor.png", "--ppd", 64)
    assert "Colours were read by srgb" in outcome.out
    assert np.load("prediction/response.npy").shape == shown.luminance.shape


def test_a_benchmark_of_quality_shows_colour_to_a_colour_model(tmp_path):
    contrasts = [0.01, 0.02, 0.04, 0.08]  # Made-up scores follow these.
    for contrast in [0, *contrasts]:
        shown = make("chromatic-gabor", contrast=contrast, sigma=0.08, frequency=4, ppd=64)
        np.save(tmp_path / f"{contrast}.npy", shown.xyz @ np.linalg.inv(LINEAR_RGB_TO_XYZ).T)
    rows = "".join(f"0.npy,{each}.npy,{each}\n" for each in contrasts)
    (tmp_path / "scores.csv").write_text(f"reference,distorted,dmos\n{rows}")
    data = built("image-quality", data=tmp_path / "scores.csv")
    colour, grey = (
        data.predict(vispsy.models.make(m), data.conditions) for m in ("dn-colour", "dn")
    )
    assert (np.diff(colour) > 0).all()
    assert grey.max() < 0.05 * colour.min()  # Not 0, as the weights of Rec. 709 are rounded.


def test_kim2013_is_the_published_table_and_can_be_predicted(public_data):
    shipped, read = (built("kim2013", ppd=33, **each) for each in ({}, {"data": public_data}))
    assert len(shipped.conditions) == 102
    assert list(shipped.conditions["observed"]) == pytest.approx(list(read.conditions["observed"]))
    check = shipped.conditions.query("direction == 'C2' and mean == 40 and frequency == 1")
    assert check["observed"].item() == pytest.approx(-57.8, abs=0.05)
    assert -45 < shipped.predict(vispsy.models.make("dn-colour"), check).item() < -40
