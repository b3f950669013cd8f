import pickle
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from tests.scoring.examples import predict_all, texts
from vispsy import InputError, models, stimuli
from vispsy.models.readouts.discrimination import threshold
from vispsy.scoring.data_sets.lookup import load_benchmarks
from vispsy.scoring.scores.ranking import score

PATCH = """
stimulus = "patch"
parameters.ppd = 4
parameters.surround = "uniform"
parameters.mean = { column = "ground" }
"""
TARGET = 'parameters.target = { column = "lum" }\n'
MATCH = f'task = "match"\nresponse = "match"\n{PATCH}{TARGET}'
GABOR = """
stimulus = "gabor-masker"
level = "test_contrast"
parameters.ppd = 16
parameters.test_frequency = { column = "sf", unit = "c/px" }
"""


class Contrast:
    def predict(self, stimulus):
        return stimulus.luminance / stimulus.luminance[0, 0]


@pytest.fixture
def built(tmp_path):
    def build(recipe, columns, rows):
        pd.DataFrame(rows, columns=columns.split()).to_csv(tmp_path / "t.csv", index=False)
        path = tmp_path / "mine.toml"
        path.write_text(f'format_version = 1\n[[data]]\npath = "t.csv"\n{recipe}', "utf-8")
        return load_benchmarks([str(path)])[0]

    return build


def predicted(benchmark, model):
    """Also checks that the readout pickles, and gives the same for one row alone."""
    values = predict_all(benchmark, {"m": model}, jobs=1)["m"]
    alone = pickle.loads(pickle.dumps(benchmark.predict))(model, benchmark.conditions.iloc[[1]])
    assert alone == pytest.approx(values[1])
    return values


def test_matches(built):
    design = product(["007", "7"], [10, 20], [20, 40], [-1, 1])
    rows = [[who, lum, ground, 30 * lum / ground + e] for who, lum, ground, e in design]
    rows += [["7", 10, 20, "NaN"], ["pilot", 10, 20, "oops"]]
    recipe = f'observer = "who"\nexclude.who = "Pilot"\n{MATCH}'
    benchmark = built(recipe, "who lum ground match", rows)
    assert list(benchmark.observers) == ["007", "7"]
    assert 30 * predicted(benchmark, Contrast()) == pytest.approx(benchmark.conditions["observed"])
    assert "Left out 1 row: no value for match (t.csv, line 18)." in texts(benchmark)
    assert "Left out 1 row: who is Pilot (t.csv, line 19)." in texts(benchmark)


def test_one_observers_noise_comes_from_repeats(built):
    rows = [[lum, 20, lum + e] for lum, e in product([10, 20, 30, 40], [-1, 1])]
    benchmark = built(MATCH, "lum ground match", rows)
    assert benchmark.conditions["se"].tolist() == pytest.approx([1] * 4)
    assert benchmark.ceiling == pytest.approx(1)


def test_scales_run_from_zero_to_one(built):
    rows = [[lum, g, 5 + 3 * lum] for g in (20, 40) for lum in (g, g + 5, g + 15, g + 20)]
    recipe = f'task = "scale"\nresponse = "scale"\nlevel = "target"\n{PATCH}{TARGET}'
    benchmark = built(recipe, "lum ground scale", rows)
    assert benchmark.conditions["observed"].tolist() == [0, 0.25, 0.75, 1] * 2
    assert benchmark.conditions["scored"].tolist() == [False, True, True, False] * 2
    assert predicted(benchmark, Contrast()) == pytest.approx([0, 0.25, 0.75, 1] * 2)


def test_choices_give_the_point_of_equality_and_the_link(built):
    rows = [
        [lum, 40, "Right" if trial < 100 * ndtr(4 * (lum / 40 - 15 / 20)) - 0.5 else "left"]
        for lum, trial in product(range(10, 55, 10), range(100))
    ]
    recipe = f"""task = "choice"
    response = {{ column = "key", values = {{ left = "first", right = "second" }} }}
    level = "target"
    first = {{ target = 15, mean = 20 }}
    second.target = {{ column = "lum" }}{PATCH}"""
    benchmark = built(recipe, "lum ground key", rows)
    assert benchmark.psychometric[0].fit.threshold == pytest.approx(30, abs=0.3)
    (row,) = score(benchmark, {"m": predicted(benchmark, Contrast())}).scores.itertuples()
    assert (row.intercept, row.slope, row.r) == pytest.approx((0, 4, 1), abs=0.15)


def test_staircases_recover_a_models_thresholds(built):
    model, rng, rows, truths = models.make("contrast-energy"), np.random.default_rng(0), [], []
    for sf in (1, 4):
        design = {"test_frequency": sf, "ppd": 16}
        truth = threshold(
            model,
            lambda c, design=design: stimuli.make("gabor-masker", **design, test_contrast=c),
            highest=0.5,
        )
        truths.append(20 * np.log10(truth))
        level = truths[-1] + 10
        for _ in range(400):
            correct = rng.random() < 1 - 0.5 * 2 ** -(10 ** ((level - truths[-1]) / 20 * 3))
            rows.append([sf / 16, level, correct])
            level += -0.5 if correct else 1.5
    rows += [[0.375, -20 + step, False] for step in range(12)]
    level = 'parameters.test_contrast = { column = "db", unit = "dB" }'
    benchmark = built(f'task = "staircase"\nresponse = "ok"{GABOR}{level}', "sf db ok", rows)
    assert benchmark.conditions["test_frequency"].tolist() == [1, 4]
    assert benchmark.conditions["observed"].tolist() == pytest.approx(truths, abs=1)
    assert predicted(benchmark, model) == pytest.approx(truths, abs=0.05)
    assert any(note.startswith("1 of 3 psychometric") for note in texts(benchmark))


def test_thresholds_are_converted_to_decibels(built):
    recipe = f'task = "threshold"\nresponse = {{ column = "t", unit = "%" }}{GABOR}'
    benchmark = built(recipe, "sf t", [[0.125, 1], [0.25, 10]])
    assert benchmark.conditions["observed"].tolist() == pytest.approx([-40, -20])


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        (MATCH + "levle = 1", r"mine.toml: data.1.levle: there is no such key"),
        (MATCH + "parameters.size = { colum = 'a' }", "data.1.parameters.size.colum: there is no"),
        (MATCH + "parameters.sise = 1", "Did you mean 'size'"),
        (MATCH + "parameters.size = { column = 'x' }", "t.csv, line 3: column x: size=-2.0"),
        (MATCH + "parameters.size = { column = 'lum', unit = 'cm' }", "cannot convert 'cm' to deg"),
        (MATCH + "parameters.size = { column = 'x', values = { 5 = 9 } }", "line 3: x is '-2'"),
        (MATCH + "parameters.white = 15", "cannot draw the stimulus for mean 20, target 10"),
        (MATCH + "conditions.observed = 'x'", "the name observed is taken"),
        (MATCH + "only.x = 9", "no row to use. Left out 2 rows: x is not 9"),
        (MATCH + "observer = { folder = 1 }", "names no observer"),
        (MATCH + "observer = { pattern = '(' }", "not a regular expression"),
        (MATCH.replace('task = "match"', 'task = "scale"'), "a scale needs level"),
        ("task = 'threshold'\nresponse = 'x'\nconditions.a = 'lum'", "line 3: x must be above 0"),
        ("task = 'choice'\nresponse = 'x'\nconditions.a = 'lum'", "line 2: x is '5'"),
    ],
)
def test_a_mistake_names_its_place(built, recipe, message):
    with pytest.raises(InputError, match=message):
        built(recipe, "lum ground match x", [[10, 20, 1, 5], [20, 20, 2, -2]])


def test_paths_are_beside_the_recipe_unless_data_is_given(tmp_path):
    def save(path, value):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"c,r\na,{value}\n")

    def observed(data=None):
        loaded = load_benchmarks([str(recipe)], data=data)
        return [each.conditions["observed"][0] for each in loaded[:2]], loaded[2].observers

    entry = '[[data]]\ntask = "match"\nresponse = "r"\nconditions.c = "c"\npath = "set/{}.csv"\n'
    recipe = tmp_path / "two.toml"
    recipe.write_text(entry.format(1) + entry.format(2) + '[[data]]\nbenchmark = "white-noise"')
    with pytest.raises(InputError, match="not beside its recipe"):
        observed()
    for number in (1, 2):
        save(tmp_path / f"set/{number}.csv", number)
        save(tmp_path / f"far/set/{number}.csv", 10 * number)
    assert observed() == ([1, 2], None)
    assert observed(tmp_path / "far") == observed(tmp_path / "far/set") == ([10, 20], None)
    with pytest.raises(InputError, match="a folder that holds every data set"):
        observed(Path(recipe))


@pytest.mark.parametrize("word", ["white-noise", "white-noise-trials"])
def test_raw_white_noise_trials_meet_the_check_values(public_data, word):
    (benchmark,) = load_benchmarks([word], data=public_data / "white-noise-trials")
    index = pd.MultiIndex.from_frame(benchmark.conditions.filter(like="frequency"))
    table = benchmark.observers.set_index(index).loc[[(0.4, 0), (0.4, 3), (0.8, 3)]]
    expected = [
        [2.631, 6.152, 1.386, 5.245],
        [-1.716, 3.739, 2.715, -4.007],
        [-2.120, -0.509, 1.166, -9.868],
    ]
    assert list(table) == ["n1", "n4", "n7", "tb"]
    assert table.to_numpy() == pytest.approx(np.array(expected), abs=1e-3)


def test_one_observers_folder_of_white_noise_trials(public_data):
    (benchmark,) = load_benchmarks(["white-noise"], data=public_data / "white-noise-trials/tb")
    assert (list(benchmark.observers), len(benchmark.conditions)) == (["tb"], 21)


def test_the_published_scales_are_steeper_at_a_uniform_surround(public_data):
    loaded = load_benchmarks(["crispening"], data=public_data)
    for benchmark, (below, above) in zip(loaded, [(155, 199), (74, 92)], strict=True):
        scale = benchmark.conditions.pivot_table("observed", "target", "surround")
        step = scale.loc[above] - scale.loc[below]
        assert step["uniform"] / step["checkerboard"] == pytest.approx(1.8, abs=0.05)
        assert benchmark.observers.shape == (20, 8)


def test_the_paired_comparisons_show_whites_illusion(public_data):
    (benchmark,) = load_benchmarks(["white-pairs"], data=public_data)
    assert benchmark.conditions["weight"].sum() == 182
    fitted = [each for each in benchmark.psychometric if each.fit and each.fit.width > 0]
    assert [each.title for each in fitted] == ["first_bar light, second_bar dark"] * 3
    assert all(each.fit.high < 0 for each in fitted)
