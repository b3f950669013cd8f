"""The observers' illusion over noise frequency, and INRF's (Bertalmío et al. 2020, Fig. 5)."""

import pandas as pd
from matplotlib.figure import Figure

from vispsy.replication.claims.white_in_noise import observers, predictions
from vispsy.replication.study import Replicated
from vispsy.report.page import Block, Picture
from vispsy.report.replication import findings_table
from vispsy.report.style import PAGE_WIDTH, line_style, styled


def blocks(outcome: Replicated) -> list[Block]:
    caption = (
        "Illusion strength: the target on a dark bar less that on a light bar. Above, 11 observers "
        "with standard errors (Betz et al. 2015). Below, INRF under each reading."
    )
    figure = _curves(predictions(outcome.evidence["inrf"]))
    return [findings_table(outcome.findings), Picture("white-in-noise", figure, caption)]


@styled
def _curves(predicted: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(PAGE_WIDTH, 5.2))
    grid = figure.subplots(2, 3, sharex=True, sharey="row")
    gratings = observers().groupby("grating_frequency")
    for (people, model), (grating, rows) in zip(grid.T, gratings, strict=True):
        noise = rows["noise_frequency"]
        people.errorbar(noise, rows["observed"], rows["se"], color="black", marker="o", ms=3)
        people.set_title(f"Grating of {grating} c/deg")
        for index, (reading, strength) in enumerate(predicted.loc[rows.index].items()):
            model.plot(noise, strength, label=reading, **line_style(index))
        model.set(xscale="log", xlabel="Noise (c/deg)")
        model.set_xticks(noise, [f"{each:g}" for each in noise])
        model.minorticks_off()
    for axes, label in zip(grid[:, 0], ("Observers (cd/m²)", "INRF"), strict=True):
        axes.set_ylabel(label)
    figure.legend(*grid[1, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure
