import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import vispsy
from tests.lab.examples import CONTRAST_MODEL, untimed
from tests.scoring.data_sets.test_runs import cut
from vispsy import InputError, stimuli

PHOTOGRAPHS = """
procedure = "adjustment"
judgement = "brightness"
instructions = "Match the patch to the picture."
targets = ["target", "patch"]
repeats = 2
background = 50.0
ppd = 8
stimulus = { generator = "image", gamma = 1, padding = 1 }
comparison = { generator = "matching-patch", white = 100.0 }
factors = { path = "photos" }

[variable]
parameter = "luminance"
label = "Match"
unit = "cd/m²"
low = 0
high = 100
step = 0.1
"""
GENERATOR = """
from pathlib import Path
import numpy as np
import vispsy

Path("imported").touch()

def blob(contrast=0.5, width=0.5, power=1.0, ppd=8.0, seed=0):
    x = np.arange(-16, 16) / ppd
    noise = np.random.default_rng(seed).uniform(-0.01, 0.01, (32, 32))
    pattern = np.exp(-(x**2 + x[:, None] ** 2) / width**2)
    return vispsy.Stimulus(50 * (1 + contrast**power * pattern + noise), ppd, 100)

class Model:
    def __init__(self, gain=1.0):
        self.gain = gain

    def predict(self, stimulus):
        return stimulus.luminance ** self.gain
"""
DETECTION = """
procedure = "two-interval"
judgement = "difference"
instructions = "Which?"
repeats = 10
duration = 0.1
background = 50.0
ppd = 8
stimulus = {{ generator = "own_code:blob", power = {power} }}
factors = {{ width = [0.3, 0.9] }}

[variable]
parameter = "contrast"
label = "Threshold"
unit = "dB"
scale = "dB"
low = -50
high = -2
step = 2
"""


def save(path, levels):
    Path(path).parent.mkdir(exist_ok=True, parents=True)
    Image.fromarray(np.asarray(levels, dtype=np.uint8)).save(path)


@pytest.fixture
def study(cli):
    for level in (51, 102, 153, 204):
        save(f"study/photos/{level} é.png", level + np.tile([[-20, 20]], (12, 8)))
    Path("study/photos/notes.txt").touch()
    Path("study/photos.toml").write_text(PHOTOGRAPHS, "utf-8")
    return ("run", "study/photos.toml", "--observer", 1, "--simulate", CONTRAST_MODEL, "--out", "r")


@pytest.fixture
def own_code(cli, monkeypatch):
    Path("own_code.py").write_text(GENERATOR)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def forget():
        sys.modules.pop("own_code", None)
        Path("imported").unlink(missing_ok=True)

    yield forget
    forget()


def test_levels_masks_rotation_and_padding(cli):
    save("a.png", [[0, 51, 255], [0, 0, 0]])
    save("m.png", [[0, 90, 200], [0, 0, 0]])
    given = {"path": Path("a.png"), "ppd": 2, "white": 110, "black": 10, "gamma": 1}
    assert stimuli.make("image", **given).luminance[0] == pytest.approx([10, 30, 110])
    turned = stimuli.make("image", **given, targets="m.png", rotation=90, padding=0.5, background=7)
    assert turned.luminance[:, 1] == pytest.approx([7, 110, 30, 10, 7])
    assert [turned.luminance[mask].item() for mask in turned.targets.values()] == [30, 110]
    faint = stimuli.make("image", **given, contrast=0.5, background=50)
    assert faint.luminance[0] == pytest.approx([30, 40, 80])


def test_an_image_keeps_its_size_in_degrees_and_turns_anticlockwise(cli):
    save("bar.png", np.pad(np.full((4, 30), 255), ((28, 28), (30, 0))))
    given = {"path": "bar.png", "image_ppd": 20, "background": 0}
    assert stimuli.make("image", **given, ppd=10).luminance.shape == (30, 30)
    image = stimuli.make("image", **given, rotation=30).luminance
    down, right = (np.argwhere(image > 50).mean(axis=0) - (np.array(image.shape) - 1) / 2).tolist()
    assert np.degrees(np.arctan2(-down, right)) == pytest.approx(30, abs=2)


def test_a_run_of_photographs_is_scored_without_them(cli, study):
    assert cli(*study).status == 0
    shutil.rmtree("study")
    moved = shutil.move("r", "elsewhere")
    result = vispsy.score(moved, CONTRAST_MODEL, jobs=1)
    assert result.predictions["path"][0] == "photos/102 é.png"
    assert result.scores["rmse"].item() < 0.06
    frame = next(Path(moved).glob("*/*.npz"))
    frame.write_bytes(frame.read_bytes()[:99])
    assert frame.name in cli("score", shutil.move(moved, "again")).refusal()


def test_a_changed_or_missing_image_is_named_before_any_trial(cli, study):
    cli(*study)
    whole = untimed("r")
    cut(Path("r"), 3)
    original = Path("study/photos/51 é.png").read_bytes()
    save("study/photos/51 é.png", np.zeros((12, 16)))
    assert "51 é.png has changed" in cli(*study).refusal()
    Path("study/photos/51 é.png").unlink()
    assert "51 é.png has gone" in cli(*study).refusal()
    assert len(untimed("r")) == 3
    Path("study/photos/51 é.png").write_bytes(original)
    assert cli(*study).status == 0
    assert untimed("r") == whole

    Path("study/photos.toml").write_text(PHOTOGRAPHS.replace('"photos"', '["no.png"]'), "utf-8")
    assert "no.png does not exist" in cli(*study[:-1], "new").refusal()
    assert not Path("new").exists()


def test_runs_with_other_pictures_of_the_same_names_are_not_pooled(cli, study):
    cli(*study)
    save("study/photos/51 é.png", np.zeros((12, 16)))
    cli(*study[:-1], "other", "--observer", 2)
    assert len(vispsy.score(["r", "other"], [], jobs=1).verdicts) == 2


def test_a_column_names_the_images_of_a_table_and_a_folder_those_of_a_set(cli, study):
    rows = [[f"PHOTOS\\{level} é.png", level / 2.55] for level in (51, 102, 153, 204)]
    pd.DataFrame(rows, columns=["file", "seen"]).to_csv("study/t.csv", index=False)
    keys = {"task": "match", "response": "seen", "stimulus": "image"}
    keys["parameters"] = {"path": {"column": "file"}, "ppd": 8, "gamma": 1}
    table = vispsy.score(vispsy.benchmark("study/t.csv", **keys), lambda s: s.luminance).predictions
    assert table["predicted"].tolist() == pytest.approx(table["observed"].tolist())

    Path("study/set.toml").write_text(
        '[[stimuli]]\ngenerator = "image"\nparameters.ppd = 8\ncross.path = "photos/*.png"'
    )
    assert cli("stimuli", "study/set.toml").status == 0
    Path("study/photos/153 é.png").unlink()
    assert len(stimuli.load_set("stimulus-set")) == 4
    with pytest.raises(InputError, match=r"t.csv, line 4: PHOTOS.153 é.png is not beside"):
        vispsy.benchmark("study/t.csv", **keys)


@pytest.mark.parametrize(("power", "frames"), [(1, 2), (1.5, 26)])
def test_a_run_and_a_set_of_a_users_generator_open_without_its_code(cli, own_code, power, frames):
    Path("p.toml").write_text(DETECTION.format(power=power))
    assert cli("run", "p.toml", "--observer", 1, "--simulate", "contrast-energy").status == 0
    assert cli("stimuli", "own_code:blob", "--cross", "width=0.3,0.9").status == 0
    (row,) = untimed("runs/p/1-simulated")[:1]
    shown = stimuli.make("own_code:blob", **json.loads(row["parameters"]))
    model = vispsy.models.make("contrast-energy")
    given = shown.parameters
    truth = vispsy.models.threshold(
        model, lambda c: stimuli.make("own_code:blob", **given | {"contrast": c}), highest=0.7
    )

    own_code()
    table = vispsy.score("runs", model, jobs=1).predictions.set_index("width")
    assert table["predicted"][given["width"]] == pytest.approx(20 * np.log10(truth), abs=0.1)
    assert len(list(stimuli.load_set("stimulus-set").values())) == 2
    assert not Path("imported").exists()
    index = json.loads(Path("runs/p/1-simulated/carried-pixels/index.json").read_text())
    assert {len(knots) for knots in index["parts"].values()} == {frames}


def test_a_stored_run_cannot_make_vispsy_import_code(cli, own_code, study):
    cli(*study)
    record = json.loads(Path("r/run.json").read_text("utf-8"))
    nested = {"generator": "side-by-side", "standard": {"generator": "own_code:blob"}}
    for table in ({"generator": "own_code:blob"}, nested):
        record["protocol"]["comparison"] = table
        record["protocol"]["variable"]["parameter"] = "gap"
        Path("r/run.json").write_text(json.dumps(record))
        assert "trial 1" in cli("score", "r").refusal()
    assert not Path("imported").exists()


def test_only_ones_own_fit_imports_its_model_unasked(cli, own_code):
    frame = pd.DataFrame({"lum": np.arange(10.0, 90, 10)}).eval("match = lum ** 0.5")
    keys = {"stimulus": "patch", "parameters": {"target": {"column": "lum"}, "ppd": 2}}
    data = vispsy.benchmark(frame, task="match", response="match", simulated=True, **keys)
    vispsy.fit(data, "own_code:Model", {"gain": (0.1, 2)}, starts=2, jobs=1, out="mine")
    own_code()
    assert vispsy.models.make("mine").gain == pytest.approx(0.5, abs=0.01)

    own_code()
    record = json.loads(Path("mine/fit.json").read_text())
    Path("theirs.json").write_text(json.dumps(record | {"parameters": {"gain": 0.7}}))
    assert "own_code:Model@theirs.json" in cli("predict", "theirs.json", "white").refusal()
    assert not Path("imported").exists()
    assert vispsy.models.make("own_code:Model@theirs.json").gain == 0.7
