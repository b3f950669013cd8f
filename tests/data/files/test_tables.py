import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from openpyxl import Workbook

from vispsy import InputError
from vispsy._shared.tables import write_csv
from vispsy.data.files.cells import to_number
from vispsy.data.files.read import read_table

CLEAN = "who,lum,match\n007,12.5,-0.25\nZoë,1250.75,1.125\n"
COLUMNS = ["who", "lum", "match"]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def assert_clean(table):
    assert table.text("who").tolist() == ["007", "Zoë"]
    assert table.numbers("lum").tolist() == [12.5, 1250.75]
    assert table.numbers("match").tolist() == [-0.25, 1.125]


FORMS = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": CLEAN.replace(",", "   ").replace("\n", " \n "),
    "padded": CLEAN.replace(",", " , "),
    "decimal comma": SEMICOLONS,
    "excel's hint": "sep=;\n" + SEMICOLONS,
    "quoted commas": 'who,lum,match\n007,"12,5","-0,25"\nZoë,"1.250,75","1,125"\n',
    "old mac": CLEAN.replace("\n", "\r"),
    "trailing comma": CLEAN.replace("\n", ",\r\n"),
    "capitals": CLEAN.replace("who,lum,match", "Who,LUM,Match"),
    "title": "Matches, day two\n\n" + CLEAN,
    "padded title": "Matches,,\n,,\n" + CLEAN + ",,\n",
    "title of three words": "My own matches\n" + CLEAN.replace(",", " "),
    "numpy": "# " + CLEAN.replace(",", " "),
    "typeset minus": CLEAN.replace("-", "−"),
    "summary": CLEAN + "Mean,631.6,0.44\n",
}


@pytest.mark.parametrize("columns", [COLUMNS, []])
@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_gives_the_clean_result(saved, form, columns):
    assert_clean(read_table(saved(FORMS[form]), columns))


def test_workbook(tmp_path):
    book, path = Workbook(), tmp_path / "book.xlsx"
    for row in (["Title"], [], COLUMNS, ["007", 12.5, -0.25], ["Zoë", 1250.75, "1.125"]):
        book.active.append(row)
    book.create_sheet("Notes").append(["nothing", "here"])
    book.save(path)
    table = read_table(path, COLUMNS)
    assert_clean(table)
    assert table.where(1).endswith("book.xlsx, line 5")

    book.copy_worksheet(book["Sheet"])
    book.save(path)
    with pytest.raises(InputError, match="each of the sheets Sheet, Sheet Copy"):
        read_table(path, COLUMNS)
    assert_clean(read_table(path, COLUMNS, sheet="Sheet Copy"))


def test_every_line_is_used_or_counted(saved):
    path = saved('Title\nwho,lum\n"a\nb",1\n\nwho,lum\nc,NaN\n# pause\nd,4\n0.')
    table = read_table(path, ["lum"]).complete("lum")
    assert [line for _, line in table.cells.index] == [3, 9]
    assert {each.line: each.reason for each in table.left_out} == {
        1: "above the header",
        5: "empty",
        6: "a repeat of the header",
        7: "no value for lum",
        8: "a comment",
        10: "cut short at the end of the file",
    }
    assert "Left out 1 row: no value for lum (table.csv, line 7)." in table.account()


def test_a_label_called_mean_is_data_if_it_opens_several_rows(saved):
    assert len(read_table(saved("who,lum\na,1\nmean,1\nmean,2\n"))) == 3


def test_folder(saved, tmp_path):
    saved("who,lum,match,extra\n007,12.5,-0.25,x\n", "a/1.csv")
    saved("MATCH;Who;lum\n1,125;Zoë;1250,75\n", "b/2.CSV")
    saved("About these data\n", "README.txt")
    saved(b"\0\5\26\7", "a/._1.csv")
    table = read_table(tmp_path, COLUMNS)
    assert_clean(table)
    assert table.text("extra").tolist() == ["x", ""]
    assert "1 file with none of the columns (README.txt)" in table.account()[-1]
    assert len(read_table(tmp_path, COLUMNS, pattern="1.*")) == 1

    saved("who,lum,match,extra\n007,12.5,-0.25,x\n", "a/copy.csv")
    assert "same rows" in read_table(tmp_path, COLUMNS).account()[-1]
    saved("who,lum\nc,1\n", "c.csv")
    with pytest.raises(InputError, match=r"c\.csv: unknown column 'match'"):
        read_table(tmp_path, COLUMNS)


def test_no_header(saved):
    path = saved("5.5 I01.bmp\r\n4.25 i02.bmp\r\n")
    assert read_table(path, names=["mos", "name"]).numbers("mos").tolist() == [5.5, 4.25]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("who,lum\n", "no rows of data"),
        ("who,luminance\na,1\n", "unknown column 'lum'"),
        ("1,2\n3,4\n", "has no header"),
        ("lum,lum\n1,2\n", "2 columns named lum"),
        ("who,lum\na,1\nb,2,5\n", "line 3: 3 cells under 2 columns"),
        ("who lum x\na 1\nb 2 3\n", "line 2: 2 cells under 3 columns"),
        ('who,lum\na,1\n"b,2\nc,3\n', "line 3: a quotation mark"),
        ("who,lum\na,1\nb,12 cd\n", "line 3: lum '12 cd' is not a finite number"),
        ("who,lum\na,1e999\n", "line 2: lum '1e999' is not a finite number"),
        ("who;lum\na;1,250\n", "line 2: lum '1,250' may be 1.250 or 1250"),
        ("who;lum\na;0,5\nb;1.250\n", "line 3: lum '1.250' may be 1.250 or 1250"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "Save it as"),
        (b"PK\x03\x04damaged", "not a readable xlsx"),
    ],
)
def test_an_ambiguous_file_gets_its_cause(saved, content, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read_table(saved(content), ["lum"]).numbers("lum")


def test_the_user_settles_what_the_file_cannot(saved):
    path = saved("who;lum\nЮ;1,250\n".encode("cp1251"))
    assert "Windows-1252" in read_table(path).account()[-1]
    assert read_table(path, encoding="cp1251").text("who").tolist() == ["Ю"]
    assert [read_table(path, decimal=mark).numbers("lum")[0] for mark in ",."] == [1.25, 1250]


def test_a_file_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(501 * 10**6)
    with pytest.raises(InputError, match="501 MB, over the limit of 500 MB"):
        read_table(tmp_path / "big.csv")


def test_exported_text_reads_back(tmp_path):
    names = ["=1+1", "-a", "'plain", "NA", 'say "x", twice']
    write_csv(pd.DataFrame({"who": names, "lum": -1.5}), tmp_path / "t.csv")
    table = read_table(tmp_path / "t.csv")
    assert table.text("who").tolist() == names
    assert np.all(table.numbers("lum") == -1.5)


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_any_number_reads_back_with_either_mark(value, mark):
    assert to_number(repr(value).replace(".", mark), frozenset(mark)) == value


@pytest.mark.parametrize("cell", ["1,234,567.5", "1.234.567,5", "1 234 567,5", "1'234'567.5"])
def test_grouped_thousands(cell):
    assert to_number(cell, frozenset()) == 1234567.5
    assert math.isnan(to_number("N/A", frozenset()))


def test_a_long_file_is_read_as_a_short_one(saved):
    block = "a,1\nb,[2]\n" * 1100
    table = read_table(saved(f"who,lum\n{block}lum,who\n3,a\n\nwho,lum\n{block}Mean,2\n"), ["lum"])
    assert table.numbers("lum").tolist() == [1, 2] * 1100 + [3] + [1, 2] * 1100
    assert [each.line for each in table.left_out] == [2202, 2204, 2205, 4406]
