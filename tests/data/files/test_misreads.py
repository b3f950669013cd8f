"""Files that could give a wrong number without a word."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, strategies as st
from openpyxl import Workbook

import vispsy
from vispsy.data.files.cells import plain_numbers, to_number
from vispsy.data.files.formats import nested as matlab, sheet
from vispsy.data.files.read import read_table
from vispsy.data.tidy.columns import likely_codes
from vispsy.data.tidy.labels import same_numbers

KEYS = {"task": "match", "observer": "who", "response": "r", "conditions": {"c": "c"}}
PEOPLE = "who,c,r\nA,a,10\nA,b,20\nB,a,12\nB,b,26\nC,a,14\nC,b,23\n"


@pytest.fixture
def read(tmp_path):
    def build(text, **keys):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return vispsy.benchmark(tmp_path / "t.csv", **KEYS | keys)

    return build


def means(data):
    return data.conditions["observed"].tolist()


@pytest.mark.parametrize("label", ["(mean)", "Mean*", "group_average", "Mean (n = 3)", "AVG"])
def test_a_summary_is_no_observer_wherever_it_stands(read, label):
    data = read(PEOPLE.replace("\nB", f"\n{label},a,50\n{label},b,50\nSD,a,2\nSD,b,3\nB", 1))
    assert means(data) == [12, 23]
    assert f"Left out 2 rows: a summary ({label}) (t.csv, line 4, and others)." in data.notes


@pytest.mark.parametrize("name", ["SD", "Max", "M", "Meaney"])
def test_a_person_whose_name_is_a_statistics_is_kept(read, name):
    data = read(f"{PEOPLE}{name},a,16\n{name},b,27\nmean,a,13\nmean,b,24\n")
    assert means(data) == [13, 24]


def test_a_summary_among_numbered_conditions(read):
    text = "who,c,r\nA,1,10\nA,2,20\nA,Mean,15\nB,1,12\nB,2,22\nB,Mean,17\n,,B wore glasses\n"
    assert means(read(text)) == pytest.approx([11, 21])


def test_a_table_of_means_alone_is_read(read):
    assert means(read("who,c,r\nmean,a,5\nmean,b,6\nSD,a,1\nSD,b,1\n")) == [5, 6]


def test_a_summary_file_is_left_out(tmp_path):
    for name, value in {"A": 1, "B": 3, "grand average": 50}.items():
        (tmp_path / f"{name}.csv").write_text(f"c,r\na,{value}\n")
    for files in ({}, {"files": "*.csv"}):
        keys = KEYS | {"observer": {"pattern": r"(.+)\.csv"}} | files
        assert means(vispsy.benchmark(tmp_path, **keys)) == [2]


@pytest.mark.parametrize(
    "spellings",
    [("0.7", "0.70", "0.699999988079071"), ("dark red", "Dark  red", "dark\u00a0red"), "aaA"],
)
def test_one_condition_is_not_split(read, spellings):
    data = read("who,c,r\n" + "".join(f"p{n},{c},{n}\n" for n, c in enumerate(spellings)))
    assert data.conditions["c"].tolist() == [spellings[0]]


def test_conditions_that_differ_stay_apart(read):
    assert len(read("who,c,r\nA,q,1\nA,Q,2\nA,007,3\nA,7,4\n").conditions) == 4
    exact = {"c": {"column": "c", "exact": True}}
    assert len(read("who,c,r\nA,1.1,1\nA,1.10,2\n", conditions=exact).conditions) == 2
    values = pd.Series([1e7, 1e7 + 1, 2e-5, 2.1e-5, 0.1 + 0.2 - 0.3, 0.5])
    assert same_numbers(values[2:]).tolist() == [2e-5, 2.1e-5, 0, 0.5]
    assert same_numbers(values[:2]).nunique() == 2


@pytest.mark.parametrize(
    ("text", "response"),
    [
        ("who,c,r\nA,a,1\nA,b,10\n", {"column": "r", "unit": "%"}),
        ("who,c,r\nA,a,1%\nA,b,10 %\n", {"column": "r", "unit": "%"}),
        ("who,c,r\nA,a,1%\nA,b,10 %\n", "r"),
        ("who,c,r (%)\nA,a,1\nA,b,10\n", "r"),
        ("who,c,r\n,,percent\nA,a,1\nA,b,10\n", "r"),
    ],
)
def test_a_percent_sign_is_never_dropped(read, text, response):
    assert means(read(text, task="threshold", response=response)) == pytest.approx([-40, -20])


@pytest.mark.parametrize(("value", "form"), [(0.01125, "0.0%"), (1.125, '0.0"%"')])
def test_a_cell_that_shows_percent(tmp_path, value, form):
    book = Workbook()
    for row in (["who", "c", "r"], ["A", "a", value]):
        book.active.append(row)
    book.active["C2"].number_format = form
    book.save(tmp_path / "t.xlsx")
    keys = KEYS | {"response": {"column": "r", "unit": "%"}, "decimal": ","}
    assert means(vispsy.benchmark(tmp_path / "t.xlsx", **keys)) == [1.125]


@pytest.mark.parametrize("shown", [{}, {"percent": True}])
def test_a_staircases_level_in_percent(read, shown):
    text = "who,x,r,c\n" + "".join(f"A,{2**n},{k},a\n" for n, k in enumerate([21, 24, 33, 39, 40]))

    def threshold(**level):
        conditions = {"c": "c", "x": {"column": "x", **level}}
        return means(read(text, task="staircase", level="x", out_of=40, conditions=conditions))[0]

    assert threshold(unit="%", **shown) == pytest.approx(threshold() - 40, abs=0.01)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([1, 2, 3, 7, 99, -9], [-9, 99]),
        ([16.5, 30, 31, -999, 9999], [-999, 9999]),
        ([0, 50, 98, 99, 100], []),
        ([-1, 0, 1, 2], []),
        ([-1, 1], []),
        ([70, 80, 99], []),
    ],
)
def test_codes_are_told_from_values(values, codes):
    assert likely_codes(np.array(values, float)) == codes


def test_a_recipe_says_whether_a_code_is_one(read):
    text = PEOPLE + "D,a,-99\n"
    with pytest.raises(vispsy.InputError, match=r"line 8: r has -99.*missing = \[-99\]"):
        read(text)
    assert means(read(text + "D,b,late\n", response={"column": "r", "missing": [-99, "late"]})) == [
        12,
        23,
    ]
    assert means(read(text, response={"column": "r", "missing": []}))[0] == pytest.approx(-15.75)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("who;c;r;rt\nA;a;2.500;0,4\n", {}, "may be 2.500 or 2500"),
        ("who,c,r\nA,a,2.500\n", {"decimal": ","}, "this file's seems to be"),
        ("who,c,r\nA,a,2%\nA,b,3\n", {}, "is in percent, but its column is not"),
        ("who,c,r (fL)\nA,a,2\n", {"response": {"column": "r", "unit": "cd/m2"}}, "gives r in fL"),
        ('who,c,r,n\nA,a,1,"\nA,b,2,"\n', {"only": {"n": "x"}}, "Left out 2 rows"),
        ("who,c,r\n1,a,1,5\n2,b,2,5\n3,c,3,5\n", {}, "4 cells under 3 columns"),
        (PEOPLE + "\nname,kind,age\nA,x,31\n", {}, "under other headings"),
        (PEOPLE + "who,c,x\nD,a,1\n", {}, "line 8: unknown column 'r'"),
        ("A,a,1\nA,b,2\n", {}, "has no header"),
        ("c,A,B\na,1,2\n", {}, "needs wide"),
        ("c,A,A\na,1,2\n", {"wide": "who"}, "2 columns named A"),
    ],
)
def test_an_ambiguous_file_is_refused(read, text, keys, message):
    with pytest.raises(vispsy.InputError, match=message):
        read(text, **keys)


def test_json_beside_its_csv_is_not_counted_twice(tmp_path):
    (tmp_path / "a.csv").write_text("r\n1\n")
    (tmp_path / "a.json").write_text('[{"r": 1}]')
    (tmp_path / "b.json").write_text('[{"r": 2}]')
    table = read_table(tmp_path, ["r"])
    assert len(table) == 1
    assert "1 file of JSON or MATLAB" in table.account()[0]


def test_limits_hold_before_a_file_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(matlab, "MOST_BYTES", 10**6)
    monkeypatch.setattr(sheet, "MOST_BYTES", 10**6)
    monkeypatch.setattr(sheet, "MOST_CELLS", 10**4)
    monkeypatch.setattr(scipy.io, "loadmat", None)
    scipy.io.savemat(tmp_path / "a.mat", {"r": np.zeros(10**6)}, do_compression=True)
    with zipfile.ZipFile(tmp_path / "b.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet", bytes(2 * 10**6))
    book = Workbook()
    book.active["XFD1"] = 1
    book.save(tmp_path / "c.xlsx")
    (tmp_path / "d.csv").write_bytes(gzip.compress(b"r\n1\n"))
    for file in tmp_path.iterdir():
        with pytest.raises(vispsy.InputError, match=r"the limit|Unpack it first"):
            read_table(file)


@given(st.lists(st.from_regex(r"-?[0-9]{1,5}(\.[0-9]{1,20})?", fullmatch=True)))
def test_the_quick_way_to_numbers_agrees_with_the_full_one(cells):
    assert plain_numbers(cells).tolist() == [to_number(each, frozenset(".")) for each in cells]


def test_a_recipe_says_what_it_took_and_where_it_is_wrong(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/t.csv").write_text(PEOPLE)
    text = """[[data]]
        path = 'data\\t.csv'
        task = "match"
        observer = "who"
        response = { column = "r", unit = "cd/m²" }
        conditions.side = "c"
    """
    recipe = tmp_path / "mine.toml"
    recipe.write_text(text, encoding="utf-8")
    assert (
        "Took r (cd/m²) as the response, observers from who, and conditions from c: 3 observers "
        "in 2 conditions."
    ) in repr(vispsy.benchmark(recipe))
    recipe.write_text(text.replace('"who"', '"whom"'), encoding="utf-8")
    with pytest.raises(vispsy.InputError, match=r"Did you mean 'who'.*See line 4 of"):
        vispsy.benchmark(recipe)
