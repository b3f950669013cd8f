import pandas as pd
import pytest

from vispsy.scoring.tasks.task import noise_of_means


def test_what_the_side_of_the_screen_does_is_no_noise_where_a_side_is_repeated():
    cells = {
        "both twice": ([10, 30, 12, 32], [False, True, False, True]),
        "both once": ([10, 30], [False, True]),
        "one side": ([1, 2, 6], [False] * 3),
    }
    rows = pd.concat(
        pd.DataFrame({"cell": name, "response": responses, "swap": sides})
        for name, (responses, sides) in cells.items()
    )
    variance, freedom = noise_of_means(rows.groupby("cell"))
    assert variance[list(cells)].tolist() == pytest.approx([2 / 4, 200 / 2, 7 / 3])
    assert freedom[list(cells)].tolist() == [2, 1, 2]
