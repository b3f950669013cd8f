"""What `vispsy fit` writes: the fitted model, three tables, and the page."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from vispsy._shared.tables import write_csv
from vispsy.fitting import summary
from vispsy.fitting.cross_validation import Fit
from vispsy.models.contract.stored_fit import FIT_FILE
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
from vispsy.report.score_report import stacked
from vispsy.report.verdict import (
    against_baselines,
    correlation,
    error_digits,
    link_text,
    marked_if_simulated,
)
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.data_sets.recipe import FitPlan
from vispsy.scoring.links import Identity
from vispsy.scoring.scores.ranking import Scored, score

FILES = (
    FIT_FILE,
    "scores.csv",
    "baselines.csv",
    "predictions.csv",
    "parameters.csv",
    PAGE,
    FIGURES,
)


def write_fit(folder: Path, fit: Fit, plan: FitPlan, scores: Sequence[Scored]) -> None:
    summary.stored(fit).write(folder)
    write_csv(stacked([each.scores for each in scores]), folder / "scores.csv")
    baselines = stacked([each.baselines for each in scores])
    write_csv(
        baselines[["benchmark", "model", "n", "r", "rmse", "simulated"]], folder / "baselines.csv"
    )
    write_csv(summary.predictions(fit), folder / "predictions.csv")
    write_csv(summary.parameters(fit), folder / "parameters.csv")
    held_out = (
        f"each {plan.hold_out}"
        if isinstance(plan.hold_out, str)
        else f"each of {len(fit.folds)} folds"
    )
    overview: list[Block] = [
        Table(
            score_rows(scores),
            f"Held out: {held_out} is predicted by parameters and a link that were fitted without "
            "it. The baselines, and the link of the unfitted model, are held out in the same way. "
            "The link shown is that of the fit to all conditions.",
        ),
        Table(parameter_rows(fit), "Fitted to all conditions; the folds show how firm each is."),
        *map(Paragraph, cautions(fit, plan)),
    ]
    write_page(
        folder, f"{plan.model}, fitted", [*map(_section, scores), Section("The fit", overview)]
    )


def score_rows(scores: Sequence[Scored]) -> list[dict[str, Any]]:
    rows = []
    for scored in scores:
        (row,), digits = scored.scores.itertuples(), error_digits(scored)
        baseline = scored.baselines.set_index("model").loc[row.best_baseline]
        rows.append(
            {
                "Data": row.benchmark,
                "Held-out r": correlation(row.r),
                "Held-out RMSE": number(row.rmse, digits),
                "Link": link_text(row),
                "Without link": number(row.rmse_raw, digits),
                "In-sample RMSE": number(row.rmse_in_sample, digits),
                "Unfitted RMSE": number(row.rmse_unfitted, digits),
                "Best baseline": row.best_baseline.strip("()"),
                "Its r": correlation(baseline.r),
                "Its RMSE": number(baseline.rmse, digits),
                "Ceiling on r": correlation(row.ceiling),
            }
        )
    return rows


def parameter_rows(fit: Fit) -> list[dict[str, Any]]:
    return [
        {
            "Parameter": row.parameter,
            "Value": f"{_tidy(row.value, row):.4g}" + " (at a bound)" * row.at_bound,
            "In the folds": " to ".join(
                f"{_tidy(each, row):.3g}" for each in (row.lowest_in_folds, row.highest_in_folds)
            ),
            "Bounds": f"{row.low:g} to {row.high:g}",
        }
        for row in summary.parameters(fit).itertuples()
    ]


def fit_verdict(scored: Scored) -> str:
    return " ".join(_findings(scored))


def _findings(scored: Scored) -> list[str]:
    (row,) = scored.scores.itertuples()
    subject = f"On held-out conditions of {row.benchmark}, the fitted {row.model}"
    return marked_if_simulated(scored, against_baselines(scored, row, subject))


def cautions(fit: Fit, plan: FitPlan) -> list[str]:
    sentences = []
    optima = {"all conditions": fit.best} | {f"without {k}": v for k, v in fit.folds.items()}
    if unsettled := [name for name, optimum in optima.items() if not optimum.converged]:
        sentences.append(
            f"The search had not converged after {plan.steps} steps ({'; '.join(unsettled)}). "
            "Raise steps: the cache keeps the work done so far."
        )
    whole = [
        b.name
        for b, t in zip(fit.benchmarks, fit.tables, strict=True)
        if t["fold"][t["scored"]].nunique() == 1 and b.measure.link.free_values
    ]
    if whole:
        sentences.append(
            f"The parameters for {', '.join(whole)} came from the other data sets alone. Each "
            "one's link was still fitted to its own other conditions."
        )
    if fit.failures:
        sentences.append(
            f"The model gave no answer at {len(fit.failures)} points, which the search avoided. "
            f"The first: {fit.failures[0]}"
        )
    if seen := fit.space.unfitted.fitted_on:
        sentences.append(
            f"{plan.model} was already fitted to {', '.join(seen)}, so the search did not start "
            "from its values. If that fit set parameters that are not free here, the held-out "
            "scores on that data are too good."
        )
    return sentences + [note.text for note in fit.notes]


def fit_figure(benchmark: Benchmark, table: pd.DataFrame) -> Figure:
    curves = {"Held out": table["held_out"].to_numpy(), "In sample": table["linked"].to_numpy()}
    # Both are on the observers' scale already, so the figure must draw them with no second link.
    plain = replace(benchmark, observers=None, measure=replace(benchmark.measure, link=Identity()))
    return data_figure(score(plain, curves))


def _section(scored: Scored) -> Section:
    benchmark, table, (first, *more) = scored.benchmark, scored.predictions, _findings(scored)
    caption = "The observers' means, and the fitted model's predictions."
    blocks: list[Block] = [
        Paragraph(first, prominent=True),
        Picture(f"{benchmark.name}-fit", fit_figure(benchmark, table), caption),
        Paragraph(" ".join(more)),
        Paragraph(f"Data: {benchmark.source}."),
        *(Paragraph(note.text) for note in benchmark.notes),
    ]
    return Section(benchmark.title, blocks)


def _tidy(value: float, bounds: Any) -> float:
    """The search stays just inside its bounds, and 3e-13 would hide that it reached 0."""
    is_zero = bounds.low * bounds.high <= 0 and abs(value) < 1e-9 * (bounds.high - bounds.low)
    return 0 if is_zero else value
