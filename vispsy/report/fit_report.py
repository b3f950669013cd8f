"""What `vispsy fit` writes: the fitted model, three tables, and the page."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from vispsy._shared.spreadsheet import write_csv
from vispsy.fitting import summary
from vispsy.fitting.cross_validation import Fit
from vispsy.models.loading import fitted_on
from vispsy.models.stored_fit import FIT_FILE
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
from vispsy.report.score_figures import data_figure
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.fit_plan import FitPlan
from vispsy.scoring.ranking import score

FILES = (FIT_FILE, "scores.csv", "predictions.csv", "parameters.csv", PAGE, FIGURES)


def write_fit(folder: Path, fit: Fit, plan: FitPlan, scores: pd.DataFrame) -> None:
    summary.stored(fit).write(folder)
    write_csv(scores, folder / "scores.csv")
    write_csv(summary.predictions(fit), folder / "predictions.csv")
    write_csv(summary.parameters(fit), folder / "parameters.csv")
    held_out = f"each {plan.hold_out}" if plan.hold_out else f"each of {len(fit.folds)} folds"
    overview: list[Block] = [
        *(Paragraph(text, prominent=True) for text in verdicts(fit, scores)),
        Table(
            score_rows(scores),
            f"Held out: {held_out} is predicted by parameters and a link that were fitted without "
            "it. The constant, and the link of the unfitted model, are held out in the same way.",
        ),
        Table(parameter_rows(fit), "Fitted to all conditions; the folds show how firm each is."),
        *map(Paragraph, cautions(fit, plan)),
    ]
    sections = [Section("Result", overview), *map(_section, fit.benchmarks, fit.tables)]
    write_page(folder, f"{plan.model}, fitted", sections)


def score_rows(scores: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {
            "Data": row.benchmark,
            "Held-out r": number(row.r),
            "Held-out RMSE": number(row.rmse),
            "In-sample r": number(row.r_in_sample),
            "In-sample RMSE": number(row.rmse_in_sample),
            "Unfitted RMSE": number(row.rmse_unfitted),
            "Constant's RMSE": number(row.rmse_constant),
            "Ceiling": number(row.ceiling),
        }
        for row in scores.itertuples()
    ]


def parameter_rows(fit: Fit) -> list[dict[str, Any]]:
    return [
        {
            "Parameter": row.parameter,
            "Value": f"{row.value:.4g}" + " (at a bound)" * row.at_bound,
            "In the folds": f"{row.lowest_in_folds:.3g} to {row.highest_in_folds:.3g}",
            "Bounds": f"{row.low:g} to {row.high:g}",
        }
        for row in summary.parameters(fit).itertuples()
    ]


def verdicts(fit: Fit, scores: pd.DataFrame) -> list[str]:
    sentences = []
    for benchmark, row in zip(fit.benchmarks, scores.itertuples(), strict=True):
        finding = "better" if row.rmse < row.rmse_constant else "no better"
        ceiling = "" if math.isnan(row.ceiling) else f" (noise ceiling {number(row.ceiling)})"
        sentences.append(
            f"On held-out conditions of {row.benchmark}, the fitted {row.model} does {finding} "
            f"than a constant: r = {number(row.r)}{ceiling}, and an RMS error of "
            f"{number(row.rmse)} against {number(row.rmse_constant)} ({benchmark.measure.unit})."
            + " These data are simulated, not from people."
            * benchmark.simulated
        )
    return sentences


def cautions(fit: Fit, plan: FitPlan) -> list[str]:
    sentences = []
    optima = {"all conditions": fit.best} | {f"without {k}": v for k, v in fit.folds.items()}
    if unsettled := [name for name, optimum in optima.items() if not optimum.converged]:
        sentences.append(
            f"The search had not converged after {plan.steps} steps ({'; '.join(unsettled)}). "
            "Raise steps: the cache keeps the work done so far."
        )
    if fit.failures:
        sentences.append(
            f"The model gave no answer at {len(fit.failures)} points, which the search avoided. "
            f"The first: {fit.failures[0]}"
        )
    if seen := fitted_on(fit.space.unfitted):
        sentences.append(
            f"{plan.model} was already fitted to {', '.join(seen)}, so the search did not start "
            "from its values. If that fit set parameters that are not free here, the held-out "
            "scores on that data are too good."
        )
    return sentences


def fit_figure(benchmark: Benchmark, table: pd.DataFrame) -> Figure:
    curves = {"Held out": table["held_out"].to_numpy(), "In sample": table["linked"].to_numpy()}
    # Both are on the observers' scale already, so the figures must draw them with no second link.
    scored = score(replace(benchmark, observers=None), curves)
    shown = replace(
        scored, predictions=scored.predictions.assign(linked=scored.predictions["predicted"])
    )
    return data_figure(shown)


def _section(benchmark: Benchmark, table: pd.DataFrame) -> Section:
    caption = "The observers' means, and the fitted model's predictions."
    blocks: list[Block] = [
        Paragraph(f"Data: {benchmark.source}."),
        Picture(f"{benchmark.name}-fit", fit_figure(benchmark, table), caption),
        *(Paragraph(note.text) for note in benchmark.notes),
    ]
    return Section(benchmark.title, blocks)
