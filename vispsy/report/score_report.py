"""What `vispsy score` writes: two tables, and the page."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from vispsy._shared.spreadsheet import write_csv
from vispsy.analysis.scoring import Scored
from vispsy.report.images import stimulus_sheet
from vispsy.report.page import (
    FIGURES,
    PAGE,
    Block,
    Paragraph,
    Picture,
    Section,
    Table,
    number,
    write_page,
)
from vispsy.report.score_figures import curves_figure, readouts_figure, scatter_figure
from vispsy.report.verdict import verdict

FILES = ("scores.csv", "predictions.csv", PAGE, FIGURES)


def write_scores(
    folder: Path, results: Sequence[Scored], parameters: Mapping[str, Mapping[str, Any]]
) -> None:
    """`parameters` are those of each model, by its label."""
    write_csv(pd.concat([each.scores for each in results]), folder / "scores.csv")
    write_csv(pd.concat([each.predictions for each in results]), folder / "predictions.csv")
    models = [
        {
            "Model": label,
            "Parameters": ", ".join(f"{k} = {v}" for k, v in values.items() if v is not None),
        }
        for label, values in parameters.items()
    ]
    sections = [*map(score_section, results), Section("Models", [Table(models)])]
    write_page(folder, "Models against observers", sections)


def ranking(scored: Scored) -> list[dict[str, Any]]:
    """The ranked table, as people read it."""
    return [
        {
            "Rank": rank,
            "Model": row.model,
            "r": number(row.r),
            "95% interval": f"{number(row.r_low)} to {number(row.r_high)}",
            "Spearman": number(row.spearman),
            "Direction": row.direction,
            "RMSE": number(row.rmse),
            "Held-out RMSE": number(row.rmse_cv),
            "ΔAIC": number(row.delta_aic, 1),
        }
        for rank, row in enumerate(scored.scores.itertuples(), start=1)
    ]


def score_section(scored: Scored) -> Section:
    benchmark = scored.benchmark
    blocks: list[Block] = [
        Paragraph(verdict(scored), prominent=True),
        Paragraph(f"Data: {benchmark.source}."),
        Table(ranking(scored), _ranking_caption(scored)),
        *_pictures(scored),
        *map(Paragraph, benchmark.notes),
    ]
    return Section(benchmark.title, blocks)


def _ranking_caption(scored: Scored) -> str:
    benchmark, first = scored.benchmark, scored.scores.iloc[0]
    link = "a straight line" if benchmark.link == "line" else "an offset"
    return (
        f"{first.n} conditions; the noise ceiling on r is {number(benchmark.ceiling)}. RMSE is in "
        f"{benchmark.unit}, after {link} is fitted from each model to the data; held out, that "
        "link is fitted without the condition that it predicts. A constant has an RMSE of "
        f"{number(first.rmse_constant)}, and a model beats it where ΔAIC is negative."
    )


def _pictures(scored: Scored) -> list[Picture]:
    benchmark, name = scored.benchmark, scored.benchmark.name
    points = "Observers' means"
    if benchmark.conditions["se"].notna().any():
        points += " ± 1 standard error"
    if benchmark.x is None:
        caption = f"{points} against each model's prediction. The line is the fitted link."
        pictures = [Picture(f"{name}-data", scatter_figure(scored), caption)]
    else:
        caption = f"{points}, and each model's prediction through its fitted link."
        if (scored.scores["slope"] == 0).any():
            caption += " A model that runs in the wrong direction is drawn as a constant."
        pictures = [Picture(f"{name}-data", curves_figure(scored, benchmark.x), caption)]
        if benchmark.link == "line":
            caption = "Each model's own readout, in its own units, with nothing fitted to it."
            pictures += [Picture(f"{name}-readouts", readouts_figure(scored, benchmark.x), caption)]
    if benchmark.examples:
        caption = "Some of the stimuli. Grey runs from each image's darkest pixel to its lightest."
        sheet = stimulus_sheet(benchmark.examples, stretch=True)
        pictures += [Picture(f"{name}-stimuli", sheet, caption)]
    return pictures
