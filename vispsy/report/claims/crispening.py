"""Brightness scales on each surround (Bertalmío et al. 2020, Figs. 3 and 4)."""

import numpy as np
from matplotlib.figure import Figure

from vispsy.replication.claims.crispening import MEANS, SURROUNDS
from vispsy.replication.study import Replicated
from vispsy.report.page import Block, Picture
from vispsy.report.replication import findings_table
from vispsy.report.style import PAGE_WIDTH, line_style, styled


def blocks(outcome: Replicated) -> list[Block]:
    caption = (
        "The response at the centres of eleven circles, from 0 at the first to 1 at the last. "
        "Each curve is one surround, and its dot is at that surround's mean luminance."
    )
    return [findings_table(outcome.findings), Picture("crispening", _scales(outcome), caption)]


@styled
def _scales(outcome: Replicated) -> Figure:
    figure = Figure(figsize=(PAGE_WIDTH, 4.4))
    grid = figure.subplots(2, len(outcome.evidence), sharex=True, sharey=True, squeeze=False)
    for column, (label, scales) in zip(grid.T, outcome.evidence.items(), strict=True):
        for axes, surround in zip(column, SURROUNDS, strict=True):
            for index, mean in enumerate(MEANS):
                luminances, responses = scales[surround, mean]
                scale = (responses - responses[0]) / (responses[-1] - responses[0] or 1)
                (line,) = axes.plot(luminances, scale, label=f"{mean:.0f}", **line_style(index))
                axes.plot(mean, np.interp(mean, luminances, scale), "o", ms=4, c=line.get_color())
        column[0].set_title(label)
        column[1].set_xlabel("Circle (cd/m²)")
    for axes, surround in zip(grid[:, 0], SURROUNDS, strict=True):
        axes.set_ylabel(f"Scale on {surround.replace('-', ' ')}")
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(),
        title="Surround\n(cd/m²)",
        loc="outside right center",
    )
    return figure
