"""Every accepted way of keeping one table. Each writes it, and gives the path and recipe keys."""

import json

import numpy as np
import scipy.io
import scipy.sparse
from openpyxl import Workbook

HEADER = ["who", "ground", "match"]


def _saved(folder, lines, name="t.csv", **keys):
    (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / name, keys


def _lines(rows, form="{},{},{}"):
    return [form.format(*row) for row in rows]


def _book(folder, sheets, edit=None, **keys):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    if edit:
        edit(book.worksheets[0])
    book.save(folder / "t.xlsx")
    return folder / "t.xlsx", keys


def _mat(folder, variables):
    settings = {
        "levels": np.arange(99.0),
        "mask": scipy.sparse.eye(3),
        "screen": {"size": [800, 600], "gamma": 2.2},
    }
    scipy.io.savemat(folder / "t.mat", variables | settings, do_compression=True)
    return folder / "t.mat", {}


def _distinct(rows, column):
    return list(dict.fromkeys(row[column] for row in rows))


def _vectors(rows):
    who, ground, match = zip(*rows, strict=True)
    return {"who": np.array(who, object), "ground": np.float32(ground), "match": np.array(match)}


def _trials(rows):
    return [dict(zip(HEADER, row, strict=True)) for row in rows]


def decimal_commas(folder, rows):
    lines = [line.replace(".", ",") for line in _lines(rows, "{};{};{}")]
    return _saved(folder, ["who;ground;match", *lines], decimal=",")


def joined(folder, rows):
    second = ["Match,trial,WHO,ground", *_lines(rows[2:], "{2},1,{0},{1}")]
    return _saved(folder, [*_lines([HEADER, *rows[:2]]), *second])


def notes_units_and_summaries(folder, rows):
    lines = ["Study 2,,", *_lines([HEADER]), "name,(deg),[cd/m2]", *_lines(rows)]
    lines[4] += ",,blinked"
    return _saved(folder, [*lines, "Mean*,1,2", "", "Note:,all wore,glasses", "Distance:,57,cm"])


def psychopy_lists(folder, rows):
    return _saved(folder, ["who,ground,match,", *_lines(rows, "['{}'],[{}],[np.float64({})],")])


def inner_quotes(folder, rows):
    form = '{},"<img src="a.png", alt="b">",{},"said \\"no, darker\\"",{}'
    return _saved(folder, ["who,page,ground,comment,match", *_lines(rows, form)])


def row_names(folder, rows):
    lines = _lines([(3 * n, *row) for n, row in enumerate(rows)], '"{}" "{}" {} {}')
    return _saved(folder, ['"who" "ground" "match"', *lines], "t.txt")


def no_header(folder, rows):
    return _saved(folder, ["My study,,", *_lines(rows)], header=HEADER)


def names_once(folder, rows):
    firsts = [n == 0 or rows[n - 1][0] != row[0] for n, row in enumerate(rows)]
    sparse = [(who * first, *rest) for (who, *rest), first in zip(rows, firsts, strict=True)]
    return _saved(folder, _lines([HEADER, *sparse]), fill_down="who")


def column_per_observer(folder, rows):
    lines = [
        ",".join(map(str, [ground, *(r[2] for r in rows if r[1] == ground), 0, "ok"]))
        for ground in _distinct(rows, 1)
    ]
    header = ",".join(["ground", *_distinct(rows, 0), "average", "remark"])
    return _saved(folder, [header, *lines], wide="who")


def column_per_condition(folder, rows):
    table = [[who, 30, *(r[2] for r in rows if r[0] == who)] for who in _distinct(rows, 0)]
    header = ["who", "age", *(f"at_{each}" for each in _distinct(rows, 1))]
    return _book(folder, {"a": [header, *table]}, wide={"into": "ground", "pattern": "at_(.+)"})


def sheet_per_observer(folder, rows):
    sheets = {w: [HEADER[1:], *(r[1:] for r in rows if r[0] == w)] for w in _distinct(rows, 0)}
    others = {"Notes": [["none"]], "Group mean": [HEADER[1:], [1, 2]]}
    return _book(folder, others | sheets, observer={"sheet": True}, decimal=",")


def merged_cells(folder, rows):
    def merge(page):
        size = len(_distinct(rows, 1))
        for top in range(2, len(rows) + 2, size):
            page.merge_cells(f"B{top}:B{top + size - 1}")
        page["F3"] = "a note beside"

    return _book(folder, {"a": [(g, w, m) for w, g, m in [HEADER, *rows]]}, merge)


def jspsych(folder, rows):
    trials = [{"trial_type": "instructions", "pages": [{"n": 1}], "match": None}, *_trials(rows)]
    return _saved(folder, [json.dumps(trials, indent=1)], "t.json")


def json_per_observer(folder, rows):
    for who in _distinct(rows, 0):
        trials = [{"ground": g, "match": m} for w, g, m in rows if w == who]
        _saved(folder, [json.dumps({"who": who, "trials": trials})], f"{who}.json")
    return folder, {}


def json_lines(folder, rows):
    return _saved(folder, map(json.dumps, [_trials(rows[:2]), _trials(rows[2:])]), "t.txt")


def matlab_vectors(folder, rows):
    return _mat(folder, _vectors(rows))


def matlab_struct(folder, rows):
    return _mat(folder, {"study": {"data": _vectors(rows) | {"date": "today"}}})


def matlab_struct_array(folder, rows):
    return _mat(folder, {"trials": np.array(rows, [(name, object) for name in HEADER])})


def matlab_cells(folder, rows):
    return _mat(folder, {"cells": np.array([HEADER, *rows], object)})


SHAPES = {
    name: each
    for name, each in globals().items()
    if getattr(each, "__module__", "") == __name__ and not name.startswith("_")
}
