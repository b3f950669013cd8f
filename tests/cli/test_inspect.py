from pathlib import Path

import pytest

import vispsy
from tests.data.shapes import SHAPES

ROWS = [
    (who, g, 30 - g / 4 + n) for n, who in enumerate(["ann", "bo", "cy"]) for g in (5, 10, 20, 40)
]


def test_columns_are_shown_and_the_recipe_is_marked(cli):
    Path("t.csv").write_text(
        "Subject,bar,rt,rating\nA,dark,0.5,3\nA,light,,4\nB,dark,1,5\nB,light,2,99\n"
    )
    lines = [line.split() for line in cli("inspect", "t.csv").out.splitlines()]
    assert ["bar", "text", "2", "0", "dark,", "light"] in lines
    assert ["rt", "numbers", "3", "1", "0.5,", "1,", "2"] in lines
    recipe = Path("t.toml").read_text("utf-8").splitlines()
    for key in ("task", "observer", "response", "[data.conditions]"):
        assert "GUESS" in recipe[next(n for n, x in enumerate(recipe) if x.startswith(key)) - 1]
    assert (
        "Left out 1 row: no value for rating (t.csv, line 5)." in vispsy.benchmark("t.toml").notes
    )


@pytest.mark.parametrize(
    "shape",
    [
        "decimal_commas",
        "row_names",
        "sheet_per_observer",
        "json_per_observer",
        "matlab_struct",
        "column_per_observer",
    ],
)
def test_the_starter_recipe_reads_the_file(tmp_path, shape):
    (tmp_path / "data").mkdir()
    path, _ = SHAPES[shape](tmp_path / "data", ROWS)
    data = vispsy.benchmark(vispsy.inspect(path).save(tmp_path / "recipes"))
    assert data.conditions["observed"].tolist() == [29.75, 28.5, 26, 21]
    assert set(data.observers["observer"]) == {"ann", "bo", "cy"}


def test_counts_are_recognised(tmp_path):
    (tmp_path / "t.csv").write_text("StimLevel,NumPos,OutOfNum\n1,2,10\n2,5,10\n3,9,10\n")
    assert 'out_of = "OutOfNum"' in vispsy.inspect(tmp_path / "t.csv").recipe


def test_a_files_text_stays_text_in_the_recipe(tmp_path):
    (tmp_path / "t.tsv").write_text(
        'who\tsay "a\\b"\tx\tmatch\nA\tu\t"1\ntask = 2"\t1\nA\tv\t#\t2\n'
    )
    data = vispsy.benchmark(vispsy.inspect(tmp_path / "t.tsv").save(tmp_path))
    assert data.conditions["observed"].tolist() == [1, 2]


def test_a_users_recipe_is_not_replaced(cli):
    Path("t.csv").write_text("c,match\na,1\nb,2\n")
    Path("t.toml").write_text("mine")
    assert "No recipe was written" in cli("inspect", "t.csv").out
    assert "--overwrite" in cli("inspect", "t.csv", "--out", "t.toml").refusal()
    assert Path("t.toml").read_text() == "mine"
    assert "Wrote t.toml" in cli("inspect", "t.csv", "--overwrite").out


def test_readings_get_no_recipe(cli):
    Path("t.csv").write_text("level,Lv\n" + "".join(f"{51 * n},{1 + n * n}\n" for n in range(6)))
    assert "vispsy calibrate" in cli("inspect", "t.csv").out
    assert not Path("t.toml").exists()
    assert "does not exist" in cli("inspect", "other.csv").refusal()
