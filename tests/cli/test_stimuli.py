import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from vispsy import stimuli
from vispsy.lab.display.profile import assumed_display
from vispsy.stimuli.image_files.picture import read_image

OUT = Path("stimulus-set")
RECIPE = """
[[stimuli]]
generator = "gabor-masker"
parameters = { masker = "noise", masker_contrast = 0.1 }
cross.test_contrast = [0, 0.1]
seeds = 2

[[stimuli]]
generator = "white"
"""


def manifest():
    return pd.read_csv(OUT / "manifest.csv")


def only_stimulus():
    (stimulus,) = stimuli.load_set(OUT).values()
    with Image.open(OUT / manifest().image_file[0]) as image:
        return stimulus, np.asarray(image), image.info


def save_display(bits=8, white=120.0):
    """A display whose curve is no power law."""
    drive = np.linspace(0, 1, 2**bits)
    curve = 0.5 + (white - 0.5) * (0.3 * drive + 0.7 * drive**3)
    profile = assumed_display((800, 600), 40, white, 60).model_dump(mode="json")
    Path("display.json").write_text(json.dumps(profile | {"bits": bits, "luminance": list(curve)}))
    return curve


def test_a_recipe_crosses_values_and_seeds_and_the_command_line_overrides_it(cli):
    Path("mine.toml").write_text(RECIPE)
    outcome = cli("stimuli", "mine.toml", "--set", "ppd=16", "--cross", "white.dark=5,10")
    assert "Wrote 6 stimuli" in outcome.out
    table = manifest()
    assert table.test_contrast[:4].tolist() == [0, 0, 0.1, 0.1]
    assert table.seed[:4].tolist() == [0, 1, 0, 1]
    assert table.dark[4:].tolist() == [5, 10]
    assert set(table.ppd) == {16}
    assert table.checksum.nunique() == 6
    with Image.open(OUT / "contact-sheet.png") as sheet:
        assert np.asarray(sheet).std() > 10


@pytest.mark.parametrize(("bits", "gamma"), [(8, 1), (16, 2.2)])
def test_png_levels_mean_what_the_command_says(cli, bits, gamma):
    outcome = cli("stimuli", "chevreul", "--bits", bits, "--gamma", gamma)
    full = 2**bits - 1
    assert f"not calibrated: luminance = white × (level / {full})" in outcome.out
    stimulus, levels, _ = only_stimulus()
    error = np.abs(100 * (levels / full) ** gamma - stimulus.luminance).max()
    assert error == pytest.approx(manifest().png_error[0])
    assert error < 50.1 * gamma / full
    read, _ = read_image(OUT / manifest().image_file[0], 32)
    np.testing.assert_allclose(read.luminance, stimulus.luminance, atol=error + 1e-3)


@pytest.mark.parametrize(("bits", "full"), [(8, 255), (10, 65535)])
def test_a_displays_curve_is_applied_once_at_its_ppd(cli, bits, full):
    curve = save_display(bits)
    assert cli("stimuli", "chevreul", "--display", "display.json").status == 0
    stimulus, levels, chunks = only_stimulus()
    assert stimulus.ppd == pytest.approx(40)
    assert np.array_equal(stimulus.luminance, stimuli.make("chevreul", ppd=stimulus.ppd).luminance)
    nearest = np.abs(curve[:, None] - stimulus.luminance[125]).argmin(axis=0)
    assert np.array_equal(np.rint(levels[125] / full * (2**bits - 1)), nearest)
    assert "gamma" not in chunks
    assert manifest().png_curve[0] == "display"
    recorded = json.loads((OUT / "results.json").read_text())["settings"]["display"]
    assert recorded["luminance"] == list(curve)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["whte"], "Did you mean 'white'"),
        (["missing.toml"], "missing.toml is not a file"),
        (["white", "--set", "drak=1"], "Did you mean 'dark'"),
        (["white", "--set", "dark"], "has no value"),
        (["white", "--cross", "dark="], "has no values"),
        (["white", "--cross", "light=80,180"], "stimulus 2, light=180: white: light=180"),
        (["white", "--seeds", 3], "unknown parameter 'seed'"),
        (["white", "--gamma", 0], "--gamma 0"),
        (["white", "--bits", 12], "--bits"),
        (["dn-masking", "--seeds", 300], "105,600 stimuli, over the limit"),
        (["white", "--display", "display.json"], "85"),
        (["patch", "--display", "display.json", "--set", "ppd=20"], "20"),
        (["patch", "--display", "display.json", "--gamma", 2], "Leave --gamma out"),
        (["patch", "--display", "display.json", "--bits", 8], "Use --bits 16"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(cli, arguments, message):
    save_display(bits=10, white=80)
    assert message in cli("stimuli", *arguments).refusal()
    assert not list(OUT.rglob("*"))


def test_another_set_is_not_overwritten_unasked(cli):
    assert cli("stimuli", "on-off", "--lossless", "tiff").status == 0
    assert "--overwrite" in cli("stimuli", "patch").refusal()
    assert list(stimuli.load_set(OUT)) == ["1-on-off"]
    assert cli("stimuli", "patch", "--overwrite").status == 0
    assert list(stimuli.load_set(OUT)) == ["1-patch"]
