from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "own-model.ipynb"
# The same class name with other code, which a stale cache would not notice.
REDEFINED = """
import sqlite3

def cached():
    database = sqlite3.connect("cache/predictions.sqlite")
    return database.execute("SELECT count(*) FROM readouts").fetchone()

options = {"free": {"share": (0, 1)}, "starts": 2, "jobs": 2, "cache": "cache"}
before = cached()
vispsy.fit(data, model=Subtract(), **options)
assert cached() == before
assert abs(fit.model.share - 0.3) < 0.02
assert vispsy.models.make("my-fit") == fit.model

@dataclass(frozen=True)
class Subtract:
    share: float = 0.1

    def predict(self, stimulus):
        return stimulus.luminance - 2 * self.share * stimulus.luminance[0, 0]

assert abs(vispsy.fit(data, model=Subtract(), **options).model.share - 0.15) < 0.01
"""


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
def test_the_example_runs_in_a_real_kernel_with_workers_and_the_cache(tmp_path):
    notebook = nbformat.read(EXAMPLE, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(REDEFINED))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", ())]
    kinds = [kind for each in outputs for kind in each.get("data", ())]
    assert (kinds.count("image/png"), kinds.count("text/html")) == (2, 4)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["cache", "my-fit"]
