"""Responses to a light and a dark step (Bertalmío et al. 2020, Fig. 6)."""

from matplotlib.figure import Figure

from vispsy.replication.claims.irradiation import SQUARES, step
from vispsy.replication.study import Replicated
from vispsy.report.page import Block, Picture
from vispsy.report.replication import findings_table
from vispsy.report.style import PAGE_WIDTH, line_style, styled


def blocks(outcome: Replicated) -> list[Block]:
    caption = "Responses along the two steps. The shading is the step's true extent."
    return [findings_table(outcome.findings), Picture("irradiation", _profiles(outcome), caption)]


@styled
def _profiles(outcome: Replicated) -> Figure:
    figure = Figure(figsize=(PAGE_WIDTH, 2.2))
    grid = figure.subplots(1, 2, sharey=True)
    for axes, square in zip(grid, SQUARES, strict=True):
        inside = step(square).targets[square][0].nonzero()[0]
        axes.axvspan(inside[0] - 0.5, inside[-1] + 0.5, color="0.9")
        for index, (label, responses) in enumerate(outcome.evidence.items()):
            axes.plot(
                responses[square][0], label=label, zorder=10 - index / 10, **line_style(index)
            )
        axes.set(title=square.replace("_", " ").capitalize(), xlabel="Point", xmargin=0)
    grid[0].set_ylabel("Response")
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside right center")
    return figure
