"""What `vispsy score` writes: its tables, and the page."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.spreadsheet import write_csv
from vispsy.report.images import stimulus_sheet
from vispsy.report.observers import observer_blocks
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
from vispsy.report.psychometric import psychometric_blocks
from vispsy.report.score_figures import curves_figure, readouts_figure, scatter_figure
from vispsy.report.verdict import correlation, model_label, verdict
from vispsy.scoring.individuals import observer_results
from vispsy.scoring.ranking import Scored
from vispsy.statistics.series import series_table

_DETAILS: dict[str, Callable[[Scored], pd.DataFrame]] = {
    "comparisons.csv": lambda scored: scored.comparisons,
    "observers.csv": lambda scored: observer_results(scored.benchmark),
    "observer_scores.csv": lambda scored: scored.observer_scores,
    "mixed.csv": lambda scored: scored.mixed,
    "psychometric.csv": lambda scored: series_table(scored.benchmark.psychometric),
}
FILES = ("scores.csv", "predictions.csv", *_DETAILS, PAGE, FIGURES)
_LINKS = {"line": "a straight line", "offset": "an offset", "probit": "a cumulative normal"}


def write_scores(
    folder: Path, results: Sequence[Scored], parameters: Mapping[str, Mapping[str, Any]]
) -> None:
    """`parameters` are those of each model, by its label."""
    write_tables(folder, results)
    models = [
        {
            "Model": label,
            "Parameters": ", ".join(
                f"{k} = {v:.6g}" if isinstance(v, float) else f"{k} = {v}"
                for k, v in values.items()
                if v is not None
            ),
        }
        for label, values in parameters.items()
    ]
    sections = [*map(score_section, results), *[Section("Models", [Table(models)])] * bool(models)]
    write_page(folder, "Models against observers", sections)


def stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([each for each in tables if len(each)] or tables[:1], ignore_index=True)


def write_tables(folder: Path, results: Sequence[Scored]) -> None:
    """The scores and the predictions, and each further table that has rows."""
    write_csv(stacked([each.scores for each in results]), folder / "scores.csv")
    write_csv(stacked([each.predictions for each in results]), folder / "predictions.csv")
    for name, table_of in _DETAILS.items():
        parts = [
            table.assign(benchmark=each.benchmark.name, simulated=each.benchmark.simulated)
            for each in results
            if len(table := table_of(each))
        ]
        if parts:
            table = pd.concat(parts)
            write_csv(table[["benchmark", *table.columns.drop("benchmark")]], folder / name)


def ranking(scored: Scored) -> list[dict[str, Any]]:
    """The ranked table, as people read it. It is empty where no model can be ranked."""
    if not scored.is_ranked:
        return []
    digits = _digits(scored)
    name, own = ("RMSE", digits) if scored.benchmark.measure.link == "offset" else ("r", 2)
    over = f"{name} over observers"
    resampled = scored.scores["observers_low"].notna().any()
    return [
        {
            "Rank": rank,
            "Model": model_label(row),
            "r": correlation(row.r),
            "95% interval": _between(row.r_low, row.r_high, 3 if row.r_high > 0.99 else 2),
            "Spearman": number(row.spearman),
            "Direction": row.direction,
            "RMSE": number(row.rmse, digits),
            "Held-out RMSE": number(row.rmse_cv, digits),
            "ΔAIC": number(row.delta_aic, 1),
        }
        | (
            {"Offset": number(row.intercept, digits)}
            if scored.benchmark.measure.link == "offset"
            else {}
        )
        | ({over: _between(row.observers_low, row.observers_high, own)} if resampled else {})
        for rank, row in enumerate(scored.scores.itertuples(), start=1)
    ]


def score_section(scored: Scored) -> Section:
    benchmark = scored.benchmark
    blocks: list[Block] = [
        Paragraph(verdict(scored), prominent=True),
        Paragraph(f"Data: {benchmark.source}."),
        *([Table(ranking(scored), _ranking_caption(scored))] if scored.is_ranked else []),
        _comparisons(scored),
        *_pictures(scored),
        *(Paragraph(note.text) for note in benchmark.notes),
        *psychometric_blocks(benchmark),
        *observer_blocks(scored),
    ]
    is_unsaid = benchmark.simulated and "simulated" not in benchmark.title
    return Section(benchmark.title + " (simulated)" * is_unsaid, blocks)


def _digits(scored: Scored) -> int:
    """Decimals for an error in the data's unit: three figures of the constant's."""
    size = scored.scores["rmse_constant"].iloc[0]
    return max(2, 2 - math.floor(math.log10(size))) if size > 1e-9 else 2


def _between(low: float, high: float, digits: int) -> str:
    return "–" if math.isnan(low) else f"{number(low, digits)} to {number(high, digits)}"


def _ranking_caption(scored: Scored) -> str:
    benchmark, first = scored.benchmark, scored.scores.iloc[0]
    ceiling = "not known" if math.isnan(benchmark.ceiling) else correlation(benchmark.ceiling)
    unit, link = benchmark.measure.unit, benchmark.measure.link
    caption = (
        f"{first.n} conditions; the noise ceiling on r is {ceiling}. RMSE ({unit}) is "
        f"taken after {_LINKS[link]} is fitted from each model to the data; held out, "
        "that link is fitted without the condition that it predicts. A constant has an RMSE of "
        f"{number(first.rmse_constant, _digits(scored))}, and a model beats it where ΔAIC is "
        "negative."
    )
    if scored.scores["observers_low"].notna().any():
        caption += " The last column is a 95% interval from a bootstrap over observers."
    if scored.scores["in_sample"].any():
        caption += " An in-sample model was fitted to these data, its held-out RMSE included."
    return caption


def _comparisons(scored: Scored) -> Table:
    table = scored.comparisons
    rows: dict[str, dict[str, str]] = {}
    for row in table[table["model"].isin(scored.scores["model"][:1])].itertuples():
        cells = rows.setdefault(row.other, {"Model": row.model, "Less": row.other})
        name, digits = ("r", 2) if row.statistic == "r" else ("RMSE", _digits(scored))
        cells[f"Difference in {name}"] = number(row.difference, digits)
        cells[f"95% interval over {row.resampled}"] = _between(row.low, row.high, digits)
    caption = (
        "The first model against each other, by a paired bootstrap. The intervals are not "
        "corrected for the number of comparisons. comparisons.csv has every pair."
    )
    return Table(list(rows.values()), caption)


def _pictures(scored: Scored) -> list[Picture]:
    benchmark, name = scored.benchmark, scored.benchmark.name
    points = "Simulated observers' means" if benchmark.simulated else "Observers' means"
    if benchmark.conditions["se"].notna().any():
        points += " ± 1 standard error"
    if not scored.is_ranked:
        pictures = []
        if benchmark.axes.x is not None and len(benchmark.conditions):
            pictures += [
                Picture(f"{name}-data", curves_figure(scored, benchmark.axes.x), f"{points}.")
            ]
    elif benchmark.axes.x is None:
        caption = f"{points} against each model's prediction. The line is the fitted link."
        pictures = [Picture(f"{name}-data", scatter_figure(scored), caption)]
    else:
        caption = f"{points}, and each model's prediction through its fitted link."
        if (scored.scores["slope"] == 0).any():
            caption += " A model that runs in the wrong direction is drawn as a constant."
        if not benchmark.conditions["scored"].all():
            caption += " Dashes mark predictions that are not scored, if they are within the axes."
        pictures = [Picture(f"{name}-data", curves_figure(scored, benchmark.axes.x), caption)]
        if benchmark.measure.link == "line":
            caption = "Each model's own readout, in its own units, with nothing fitted to it."
            pictures += [
                Picture(f"{name}-readouts", readouts_figure(scored, benchmark.axes.x), caption)
            ]
    if benchmark.examples:
        examples = benchmark.examples.values()
        is_faint = any(np.ptp(each.luminance) < 0.1 * each.white for each in examples)
        span = "each image's darkest pixel to its lightest" if is_faint else "0 cd/m² to white"
        caption = f"Some of the stimuli. Grey runs from {span}."
        sheet = stimulus_sheet(benchmark.examples, stretch=is_faint)
        pictures += [Picture(f"{name}-stimuli", sheet, caption)]
    return pictures
