import pytest

from vispsy.report.observers import psychometric_figure
from vispsy.statistics.series import fit_series


@pytest.mark.parametrize(
    ("correct", "caps"),
    [
        ([10, 10, 12, 15, 19, 20, 20], "||"),
        ([10, 9, 10, 12, 11, 13, 15], "|>"),
        ([16, 17, 19, 20, 19, 20, 20], "<|"),
    ],
)
def test_an_interval_that_leaves_the_levels_ends_in_an_arrow(correct, caps):
    series = fit_series("a", {}, range(1, 8), correct, "x", 20, guess=0.5)
    (axes,) = psychometric_figure([series], simulated=False).axes
    ends = {line.get_xdata()[0]: line.get_marker() for line in axes.lines[-2:]}
    assert ends == {max(series.fit.low, 1): caps[0], min(series.fit.high, 7): caps[1]}
