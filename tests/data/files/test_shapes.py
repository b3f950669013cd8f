import tempfile
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

from tests.data.shapes import SHAPES
from vispsy.data.observe import Wanted, read_observations
from vispsy.data.tidy.recipe_keys import TableMapping

KEYS = {
    "observer": "who",
    "response": {"column": "match", "missing": []},
    "conditions": {"ground": {"column": "ground", "unit": "deg"}},
}
NAMES = st.sampled_from(["007", "7", "Zoë", "p 1", "Max", "NA", "s-02"])


@st.composite
def tables(draw):
    who = draw(st.lists(NAMES, min_size=2, max_size=4, unique=True))
    grounds = draw(st.lists(st.integers(0, 5000), min_size=2, max_size=9, unique=True))
    cells = list(product(who, grounds))
    matches = st.lists(
        st.integers(-(10**6), 10**6), min_size=len(cells), max_size=len(cells), unique=True
    )
    # Three decimals are those that could be taken for thousands.
    return [
        (w, g / 1000, (7 * m + 1) / 1000) for (w, g), m in zip(cells, draw(matches), strict=True)
    ]


@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=8)
@given(rows=tables())
def test_any_table_in_any_shape_reads_back_the_same(shape, rows):
    with tempfile.TemporaryDirectory() as folder:
        path, keys = SHAPES[shape](Path(folder), rows)
        found = read_observations(TableMapping(**KEYS | keys), path, Wanted(), Path()).rows
    read = found[["observer", "ground", "response"]].itertuples(index=False, name=None)
    assert sorted(read) == sorted(rows)
