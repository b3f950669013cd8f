import pandas as pd

from vispsy._shared.tables import write_csv


def test_text_cannot_become_a_formula_and_numbers_stay_numbers(tmp_path):
    write_csv(pd.DataFrame({"=name": ["=1+1", "007"], "x": [-1.5, 2]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "'=name,x\n'=1+1,-1.5\n007,2.0\n"
