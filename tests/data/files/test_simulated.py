"""A table whose own columns say that it is simulated stays marked."""

import pandas as pd
import pytest

import vispsy
from tests.lab.examples import SimultaneousContrast, write_protocol
from vispsy.lab.run_folder.bids import bids_files

pytestmark = pytest.mark.usefixtures("cli")  # For its empty folder.
TABLE = pd.DataFrame({"dark": [1, 2, 1, 2], "value": [3.0, 4.0, 5.0, 7.0]})


def read(source, **keys):
    keys = {"task": "match", "response": "value", "conditions": {"dark": "dark"}} | keys
    return vispsy.benchmark(source, **keys)


def is_marked(data):
    return "These data are simulated" in " ".join(str(data).split())


def test_vispsys_own_files(cli, tmp_path):
    run = vispsy.run(write_protocol("p.toml"), observer="a", simulate=SimultaneousContrast())
    assert is_marked(read(run.folder / "trials.csv"))
    assert is_marked(read(run.trials))
    assert is_marked(read(vispsy.benchmark(run).save("out") / "observers.csv", response="observed"))
    (bids,) = (text for name, text in bids_files([run.folder]).items() if name.endswith("beh.tsv"))
    (tmp_path / "bids.tsv").write_text(bids, "utf-8")
    (tmp_path / "r.toml").write_text(
        '[[data]]\npath = "bids.tsv"\ntask = "match"\nresponse = "value"\nconditions.dark = "dark"'
    )
    assert cli("score", "r.toml").status == 0
    assert pd.read_csv("results/observers.csv")["simulated"].all()


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Simulated": "TRUE"}, True),
        ({"simulated": 1}, True),
        ({"simulated": False}, False),
        ({"origin": "calibrated"}, False),
        ({"origin": ["camera", "simulated"] * 2}, False),
    ],
)
def test_which_columns_mark_a_table(columns, expected):
    TABLE.assign(**columns).to_csv("t.csv", index=False)
    assert is_marked(read("t.csv")) == is_marked(read(TABLE.assign(**columns))) == expected


def test_only_the_rows_that_are_kept_count():
    mixed = TABLE.assign(origin=["calibrated"] * 2 + ["simulated"] * 2)
    assert is_marked(data := read(mixed))
    assert any("though some rows are not" in note for note in data.notes)
    assert not is_marked(read(mixed, only={"origin": "calibrated"}))


def test_a_wide_table():
    wide = pd.DataFrame({"dark": [1, 2], "ann": [3, 4], "bo": [5, 7], "simulated": True})
    assert is_marked(read(wide, wide="who", observer="who"))
