import csv
import json
import shutil
import tracemalloc
from collections import Counter

import numpy as np
import pytest
from PIL import Image

from tests.skips import need_psychopy
from vispsy import InputError, stimuli
from vispsy._shared.recipes import shipped_recipes
from vispsy.stimuli.sets.design import Block, count, read_design
from vispsy.stimuli.sets.encoding import Encoding
from vispsy.stimuli.sets.export import write_set

SIZES = {
    "baker2024": 16,
    "betz2015": 42,
    "dn-masking": 2 * 4 * 4 * 11,
    "foley1994": 66,
    "illusions": 14,
    "inrf-crispening": 10,
    "inrf-irradiation": 4,
    "inrf-on-off": 77,
    "modelfest": 43,
    "murray2020": 12,
    "rhs2007": 30,
}


def conditions(name):
    return [each for block in read_design(shipped_recipes("stimuli")[name]) for each in block]


@pytest.mark.parametrize("name", shipped_recipes("stimuli"))
def test_a_shipped_set_has_its_size_and_can_be_drawn(name):
    assert name not in stimuli.names()
    planned = conditions(name)
    assert len({repr(each) for each in planned}) == SIZES[name]
    for each in planned[:: 10 if name == "rhs2007" else 1]:
        assert stimuli.make(each.generator, **each.fixed, **each.varied).percept


def test_the_masking_curves_cross_two_tests_with_four_maskers():
    curves = Counter(
        tuple(value for key, value in each.varied.items() if key != "test_contrast")
        for each in conditions("dn-masking")
    )
    assert {curve[:2] for curve in curves} == {(3, 0), (12, 90)}
    assert {curve[2:4] for curve in curves} == {(3, 0), (3, 90), (12, 0), (12, 90)}
    assert {curve[4] for curve in curves} == {0, 0.15, 0.3, 0.45}
    assert set(curves.values()) == {11}


def test_setting_a_crossed_parameter_replaces_its_values():
    block = Block("white", {"size": 5}, [[{"dark": 1, "light": 9}, {"dark": 2, "light": 9}]])
    assert [each.varied for each in block.with_values("dark", [3])] == [{"light": 9}]
    crossed = block.with_values("size", [4, 6])
    assert (count([crossed]), crossed.fixed) == (4, {})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('generator = "whit"', "stimuli.1: unknown stimulus 'whit'"),
        ('generator = "white"\ncross.dakr = [1]', "Did you mean 'dark'"),
        ('generator = "white"\ncross.dark = [1, "x"]', "dark='x'"),
        ('generator = "white"\ncross.dark = []', "cross.dark"),
        ('generator = "white"\ncross.dark = 3', "cross.dark"),
        ('generator = "white"\nseeds = 3', "parameter 'seed'"),
        ('generator = "white"\nparameters.dark = 1\ncross.dark = [2]', "dark is set in two"),
    ],
)
def test_a_bad_recipe_is_refused(tmp_path, text, message):
    (tmp_path / "set.toml").write_text(f"[[stimuli]]\n{text}")
    with pytest.raises(InputError, match=f"set.toml.*{message}"):
        read_design(tmp_path / "set.toml")


MIXED = [
    Block("white", {"ppd": 20.5}, [[{"target_on_dark": 40}, {"target_on_dark": 50.1}]]),
    Block("crispening", {"luminances": [1, 2.5], "surround": "salt-and-pepper", "ppd": 4}),
    Block("on-off", {}),
    Block("side-by-side", {"standard": {"generator": "patch"}, "ppd": 8}),
]


@pytest.mark.parametrize("lossless", ["npy", "tiff"])
def test_a_set_loads_back_identical(tmp_path, lossless):
    write_set(MIXED, tmp_path, Encoding(), lossless)
    loaded = stimuli.load_set(str(tmp_path))
    assert list(loaded)[:3] == ["1-white", "2-white", "3-crispening"]
    planned = [each for block in MIXED for each in block]
    for each, stored in zip(planned, loaded.values(), strict=True):
        drawn = stimuli.make(each.generator, **each.fixed, **each.varied)
        assert np.array_equal(stored.luminance, drawn.luminance)
        np.testing.assert_equal(stored.targets, drawn.targets)
        for field in ("ppd", "white", "generator", "parameters", "realised", "percept"):
            assert getattr(stored, field) == getattr(drawn, field)


def redraw(row):
    names = stimuli.make(row["generator"]).parameters
    return stimuli.make(row["generator"], **{name: row[name] for name in names})


def test_each_row_of_the_manifest_redraws_its_stimulus(tmp_path):
    write_set(MIXED, tmp_path, Encoding())
    with (tmp_path / "manifest.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [redraw(row).checksum for row in rows] == [row["checksum"] for row in rows]
    columns = list(rows[0])
    assert columns[columns.index("bar_width") + 1] == "realised_bar_width"
    assert float(rows[0]["realised_bar_width"]) == 9 / 20.5
    assert rows[0]["mask_on_dark"] == rows[1]["mask_on_dark"] != rows[0]["mask_on_light"]


# PsychoPy's own use of pandas and of its other libraries warns.
@pytest.mark.filterwarnings("ignore")
def test_psychopy_reads_the_manifest_as_a_conditions_file(tmp_path):
    need_psychopy()
    from psychopy import data

    write_set(MIXED, tmp_path, Encoding())
    rows = data.importConditions(str(tmp_path / "manifest.csv"))
    assert [row["target_on_dark"] for row in rows] == [40, 50.1, None, None, None]
    assert rows[2]["luminances"] == [1, 2.5]
    for row in rows:
        assert redraw(row).checksum == row["checksum"]
        with Image.open(tmp_path / row["image_file"]) as image:
            assert image.size == (row["width_px"], row["height_px"])


def test_memory_does_not_grow_with_the_set(tmp_path):
    def peak(number):
        (folder := tmp_path / str(number)).mkdir()
        levels = [{"target": level} for level in np.linspace(0, 100, number).tolist()]
        tracemalloc.start()
        write_set([Block("patch", {"ppd": 8}, [levels])], folder, Encoding())
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(2)
    assert peak(300) < 1.5 * peak(30)


SAMPLE = {
    "format_version": 1,
    "name": "1-patch",
    "generator": "patch",
    "parameters": {"target": 2.0},
    "realised": {"size": 1.0},
    "ppd": 2.0,
    "white": 4.0,
    "percept": {"sentence": "Plain.", "target": None, "looks": None, "than": None},
    "checksum": "e4a1bcb55a419eb6553b23e616e868e56726dba30bf30c95e527a5eb89fd05b6",
    "luminance_file": "a.npy",
    "masks": {"target": "a.png"},
}


@pytest.fixture
def sample(tmp_path):
    np.save(tmp_path / "a.npy", [[1.0, 2.0]])
    Image.fromarray(np.uint8([[0, 255]])).save(tmp_path / "a.png")

    def load(**changes):
        (tmp_path / "stimuli.jsonl").write_text(json.dumps(SAMPLE | changes) + "\n")
        return stimuli.load_set(tmp_path)["1-patch"]

    return load


def test_the_first_format_still_loads(sample):
    stimulus = sample()
    assert stimulus.luminance[stimulus.targets["target"]].tolist() == [2]
    assert (stimulus.ppd, stimulus.white, stimulus.percept.sentence) == (2, 4, "Plain.")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 2}, "format_version 2.*Upgrade"),
        ({"checksum": "0"}, "a.npy does not match its checksum"),
        ({"luminance_file": "b.npy"}, "b.npy is missing"),
        ({"luminance_file": "stimuli.jsonl"}, "is damaged"),
        ({"luminance_file": "../a.npy"}, "outside the set"),
        ({"masks": None}, "line 1, is not as vispsy wrote it"),
    ],
)
def test_a_damaged_set_is_refused(sample, changes, message):
    with pytest.raises(InputError, match=message):
        sample(**changes)


def test_a_set_can_be_moved_and_needs_no_manifest(tmp_path):
    (tmp_path / "here").mkdir()
    write_set(MIXED[:1], tmp_path / "here", Encoding())
    shutil.move(tmp_path / "here", tmp_path / "thére")
    (tmp_path / "thére" / "manifest.csv").unlink()
    assert stimuli.load_set(tmp_path / "thére")["2-white"].parameters["target_on_dark"] == 50.1
    with pytest.raises(InputError, match="has no stimuli"):
        stimuli.load_set(tmp_path)
