"""The cell's response to its centre, at each bar width (Bertalmío et al. 2020, Fig. 2)."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from vispsy._shared.arrays import Array
from vispsy.replication.claims.on_off import CENTRES
from vispsy.replication.study import Replicated
from vispsy.report.page import Block, Picture
from vispsy.report.replication import findings_table
from vispsy.report.style import PAGE_WIDTH, line_style, styled


def blocks(outcome: Replicated) -> list[Block]:
    caption = "The rectified response against the centre's level, for each bar width in points."
    figure = _curves(outcome.evidence["inrf"])
    return [findings_table(outcome.findings), Picture("on-off", figure, caption)]


@styled
def _curves(responses: Mapping[int, Array]) -> Figure:
    figure = Figure(figsize=(PAGE_WIDTH, 1.7))
    grid = figure.subplots(1, len(responses), sharey=True)
    for axes, (width, curve) in zip(grid, responses.items(), strict=True):
        axes.axvline(0.5, color="0.8", linewidth=0.6)
        axes.plot(CENTRES, curve, **line_style(0))
        axes.set(title=f"Bars of {width}", xlabel="Centre")
        axes.set_xticks([0, 0.5, 1], ["0", "½", "1"])
    grid[0].set_ylabel("Response")
    return figure
