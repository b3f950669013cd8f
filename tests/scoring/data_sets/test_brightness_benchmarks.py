import shutil

import numpy as np
import pandas as pd
import pytest

import vispsy
from vispsy.report.displays import display_pictures
from vispsy.scoring.data_sets.lookup import find_data_sets, load_benchmarks, suite_of

STUDIES = [
    *("allaham2022", "rhs2007", "white-sbc-mlcm", "betz2015-contour"),
    *("crispening-plain", "crispening-dark"),
]


def observed(name, *keys):
    return vispsy.benchmark(name).conditions.set_index(list(keys))["observed"]


@pytest.mark.parametrize("name", STUDIES)
def test_the_group_figures_are_those_of_the_raw_files(name, public_data):
    shipped, raw = vispsy.benchmark(name), vispsy.benchmark(name, data=public_data)
    keys = list(raw.conditions.columns.drop(["observed", "se", "weight", "scored"]))
    tables = [each.conditions.set_index(keys).sort_index() for each in (shipped, raw)]
    pd.testing.assert_frame_equal(*tables, atol=1e-4, check_dtype=False)
    assert shipped.ceiling == pytest.approx(raw.ceiling, abs=2e-3, nan_ok=True)


def test_the_group_figures_meet_the_studies_check_values():
    ratings = observed("allaham2022", "display")[["WE_thick", "sbc_large", "checkerboard_016"]]
    assert ratings.tolist() == pytest.approx([-1.25, -0.781, 1.75], abs=1e-3)
    sizes = observed("rhs2007", "display")
    assert sizes.abs().sum() == pytest.approx(120.63)
    assert sizes[["WE_thick", "grating_induction"]].tolist() == [-4.18, 6.23]
    scales = observed("white-sbc-mlcm", "context", "family", "target")
    gaps = (scales["black"] - scales["white"]).unstack()[[5, 133, 457]]
    np.testing.assert_allclose(gaps, [[0.409, 0.223, 0.197], [0.21, 0.194, 0.089]], atol=2e-3)
    effects = observed("betz2015-contour", "family").groupby("family").mean()
    assert effects.to_dict() == pytest.approx({"white": 2.04, "sbc": 0.9}, abs=0.01)


def test_odogs_effects_have_the_sign_of_the_data():
    (benchmark,) = load_benchmarks(["rhs2007"])
    rows = benchmark.conditions.query("display in ['WE_thick', 'grating_induction']")
    effects = dict(
        zip(rows["display"], benchmark.predict(vispsy.models.make("odog"), rows), strict=True)
    )
    assert effects == pytest.approx({"WE_thick": -4.62, "grating_induction": 8.13}, abs=0.02)
    assert benchmark.conditions["scored"].sum() == 14


def test_a_benchmark_passes_its_surround_unless_the_model_has_one():
    (benchmark,) = load_benchmarks(["crispening-dark"])
    rows = benchmark.conditions.query("surround == 'uniform' and target == 60")
    passed, real, half = (
        benchmark.predict(vispsy.models.make("odog", scales=3, surround=level), rows)[0]
        for level in (None, 80.91, 200)
    )
    assert passed == real != pytest.approx(half, abs=0.01)


def test_data_that_holds_some_of_a_recipes_studies_leaves_the_others(public_data, tmp_path):
    shutil.copy(public_data / "crispening/MLDSdark.csv", tmp_path)
    for data in (tmp_path, tmp_path / "MLDSdark.csv"):
        plain, dark = load_benchmarks(["crispening"], data=data)
        assert (plain.observers, dark.observers.shape[1]) == (None, 8)
        assert any("lacks its files" in note.text for note in plain.notes)


def test_unsigned_sizes_take_their_sign_from_a_column():
    table = {"display": ["a", "b"], "size": [2.0, 3.0], "side": ["left", "right"]}
    keys = {"task": "match", "response": "size", "conditions": {k: k for k in ("display", "side")}}
    signed = vispsy.benchmark(table, negative={"side": "left"}, **keys)
    assert signed.conditions["observed"].tolist() == [-2, 3]
    with pytest.raises(vispsy.InputError, match="side is never 'Links'"):
        vispsy.benchmark(table, negative={"side": "Links"}, **keys)


def two_patches(display="a", ppd=8.0):
    """The right patch is the lighter, except in display d."""
    luminance = np.full((16, 32), 50.0)
    left, right = (np.tile(np.arange(32) // 4 == place, (16, 1)) for place in (1, 6))
    luminance[right] = {"a": 60, "b": 70, "c": 55, "d": 40}[display]
    return vispsy.Stimulus(luminance, ppd, 100, targets={"left": left, "right": right})


def test_each_display_shows_what_people_saw_and_which_models_agree():
    data = vispsy.benchmark(
        {"display": list("abcd"), "rating": [1, 2, -1, -1.5]},
        task="match",
        response="rating",
        stimulus=two_patches,
        parameters={"display": {"column": "display"}},
        first={"mask": "left"},
        second={"mask": "right"},
    )
    models = {"same": lambda s: s.luminance, "reversed": lambda s: -s.luminance}
    (picture,) = display_pictures(vispsy.score(data, models, jobs=1)._results[0])
    texts = [each.get_text() for each in picture.figure.axes[0].texts]
    assert [each[0] for each in texts if "looks brighter" in each] == list("BBAA")
    assert "".join(each for each in texts if each in "✓✗") == "✓✗✓✗✗✓✓✗"
    # The patches reach the image's edge, so there is no margin to crop.
    assert picture.figure.axes[0].child_axes[0].images[0].get_array().shape == (16, 32)


def test_murrays_second_target_is_the_one_that_is_expected_to_look_lighter():
    (benchmark,) = load_benchmarks(["murray2020"])
    shares = benchmark.conditions.set_index("display")["observed"]
    assert (len(shares), shares["murray2020.argyle"]) == (12, 0.838)
    rows = benchmark.conditions.query("display == 'murray2020.simcon'")
    assert benchmark.predict(vispsy.models.make("dog-ln"), rows)[0] > 0


def test_the_shipped_suite_has_every_study_and_its_models_load():
    assert {each.name for each in find_data_sets(["brightness"], None)[0]} == {
        *STUDIES,
        *("white-noise", "murray2020"),
    }
    assert set(suite_of("brightness").models) <= set(vispsy.models.names())
