"""What `vispsy fit` writes: the fitted model, its tables, and the page."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from vispsy._shared.tables import write_csv
from vispsy.fitting import summary
from vispsy.fitting.cross_validation import Fit
from vispsy.fitting.folds import OBSERVER
from vispsy.models.contract.stored_fit import FIT_FILE
from vispsy.report.observers import significant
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
    KEY,
    against_noise,
    against_null,
    correlation,
    elsewhere,
    error_digits,
    link_text,
    listing,
    marked_if_simulated,
    share,
    share_interval,
)
from vispsy.scoring.links import Identity, Offset
from vispsy.scoring.scores.overall import ENDS
from vispsy.scoring.scores.ranking import Scored, score

_TABLES = ("scores.csv", "baselines.csv", "predictions.csv", "parameters.csv", "observers.csv")
FILES = (FIT_FILE, *_TABLES, PAGE, FIGURES)
_BASELINE_COLUMNS = ["benchmark", "model", "n", "r", "rmse", "simulated", *ENDS]


def write_fit(folder: Path, fit: Fit, scores: Sequence[Scored]) -> None:
    summary.stored(fit).write(folder)
    tables = (
        stacked([each.scores for each in scores]),
        stacked([each.baselines for each in scores])[_BASELINE_COLUMNS],
        stacked([each.predictions for each in scores]),
        summary.parameters(fit),
        observers := summary.observer_parameters(fit),
    )
    for name, table in zip(_TABLES, tables, strict=True):
        if len(table):
            write_csv(table, folder / name)
    overview: list[Block] = [
        Table(
            score_rows(fit, scores), f"{_held_out(fit)} {KEY} The link is that of the whole fit."
        ),
        Table(
            parameter_rows(summary.parameters(fit)),
            "Fitted to all the data. The range in the folds is no interval: it shows how much a "
            "value depends on what was held out.",
        ),
        Table(parameter_rows(observers), "Fitted to each observer alone, with nothing held out."),
        *map(Paragraph, cautions(fit)),
    ]
    sections = [*(_section(fit, each) for each in scores), Section("The fit", overview)]
    write_page(folder, f"{fit.plan.model}, fitted", sections)


def score_rows(fit: Fit, scores: Sequence[Scored]) -> list[dict[str, Any]]:
    rows = []
    for scored in scores:
        (row,), digits = scored.scores.itertuples(), error_digits(scored)
        held = {"Held-out r": correlation(row.r), "Held-out RMSE": number(row.rmse, digits)}
        if any(each.scores["rmse_unfitted"].notna().any() for each in scores):
            held["Unfitted RMSE"] = number(row.rmse_unfitted, digits)
        cells = {
            "Data": row.benchmark,
            "Explained" if fit.folds else "Explained in sample": share(row.explained)
            + "*" * row.beats_baseline,
            "95% interval": share_interval(row),
            **(held if fit.folds else {}),
            "In-sample RMSE": number(row.rmse_in_sample, digits),
            "Null": row.best_baseline.strip("()"),
            "Link": link_text(scored, row.model),
        }
        has_offset = any(isinstance(each.measure.link, Offset) for each in fit.benchmarks)
        rows.append(cells | ({"Without link": number(row.rmse_raw, digits)} if has_offset else {}))
    return rows


def parameter_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    rows = []
    for row in table.itertuples():
        cells = {"Observer": row.observer} if "observer" in table else {}
        cells["Parameter"] = row.parameter
        cells["Value"] = f"{_tidy(row.value, row):.4g}" + " (at a bound)" * row.at_bound
        cells["95% interval"] = _interval(row)
        if "lowest_in_folds" in table and table["lowest_in_folds"].notna().any():
            cells["Range in the folds"] = _span(row.lowest_in_folds, row.highest_in_folds, row)
        rows.append(cells | {"Bounds": f"{row.low:g} to {row.high:g}"})
    return rows


def parameter_sentence(table: pd.DataFrame) -> str:
    values = (
        f"{row.parameter} = {significant(_tidy(row.value, row))} ({_interval(row)})"
        for row in table.itertuples()
    )
    return f"Fitted values, with 95% intervals: {', '.join(values)}."


def findings(fit: Fit, scored: Scored) -> list[str]:
    (row,) = scored.scores.itertuples()
    if not row.held_out:
        reason = "An earlier fit had seen these data" if fit.folds else "Nothing was held out"
        sentences = [
            f"{reason}, so the fitted {row.model} is not tested on {row.benchmark}.",
            f"In sample, which flatters it, it explains {share(row.explained)} of what the null "
            "misses." * (not math.isnan(row.explained)),
        ]
        return marked_if_simulated(scored, sentences)
    units = "observers" if fit.plan.hold_out == OBSERVER else "conditions"
    subject = f"On held-out {units} of {row.benchmark}, the fitted {row.model}"
    sentences = [*against_null(scored, row, subject), *against_noise(scored, row)]
    return marked_if_simulated(scored, [*sentences, *elsewhere(scored, row.model)])


def tally(scores: Sequence[Scored]) -> list[str]:
    """The verdict on several data sets."""
    table = stacked([each.scores for each in scores])
    wins = f"{table['beats_baseline'].sum()} of {table['held_out'].sum()}"
    sentences = ["Some of these data are simulated, not from people."] * bool(
        table["simulated"].any()
    )
    if table["held_out"].any():
        sentences.append(f"Held out, the fitted model beats the null on {wins} data sets.")
    if untested := list(table["benchmark"][~table["held_out"]]):
        sentences.append(f"It is in sample, and so not tested, on {listing(untested)}.")
    return [*sentences, KEY]


def cautions(fit: Fit) -> list[str]:
    sentences, plan = [], fit.plan
    pairs = zip(fit.space.free, fit.intervals.determined, strict=True)
    if loose := [name for name, is_determined in pairs if not is_determined]:
        sentences.append(
            f"Warning: the data do not determine {', '.join(loose)}. Other values within the "
            "bounds would fit as well. Fix such a parameter, or add conditions that depend on it."
        )
    if fit.unsettled:
        sentences.append(
            f"The search had not converged after {plan.steps} steps ({listing(fit.unsettled)}). "
            "Raise steps: the cache keeps the work done so far."
        )
    whole = [
        data.benchmark.name
        for data in (each.data for each in fit.parts)
        if len({*data.fold[data.scored]} - {""}) == 1 and data.link.free_values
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


def drawn_fit(scored: Scored) -> Scored:
    """The fit's two curves, as if they were models that need no link."""
    columns, benchmark = {"Held out": "held_out", "In sample": "linked"}, scored.benchmark
    table = scored.predictions
    curves = {name: table[k].to_numpy() for name, k in columns.items() if table[k].notna().any()}
    measure = replace(benchmark.measure, link=Identity())
    return score(replace(benchmark, observers=None, measure=measure), curves)


def _held_out(fit: Fit) -> str:
    if not fit.folds:
        return "Nothing was held out."
    by = fit.plan.hold_out
    held = f"each {by}" if isinstance(by, str) else f"each of {len(fit.folds)} folds"
    return f"Held out: {held} is predicted by a fit that was made without it."


def _section(fit: Fit, scored: Scored) -> Section:
    benchmark, (first, *more) = scored.benchmark, findings(fit, scored)
    caption = "The observers' means, and the fitted model's predictions."
    blocks: list[Block] = [
        Paragraph(first, prominent=True),
        Picture(f"{benchmark.name}-fit", data_figure(drawn_fit(scored)), caption),
        Paragraph(" ".join(more)),
        Paragraph(f"Data: {benchmark.source}."),
        *(Paragraph(note.text) for note in benchmark.notes),
    ]
    return Section(benchmark.title, blocks)


def _interval(row: Any) -> str:
    return _span(row.interval_low, row.interval_high, row) if row.determined else "not determined"


def _span(low: float, high: float, bounds: Any) -> str:
    return f"{significant(_tidy(low, bounds))} to {significant(_tidy(high, bounds))}"


def _tidy(value: float, bounds: Any) -> float:
    """The search stays just inside its bounds, and 3e-13 would hide that it reached 0."""
    is_zero = bounds.low * bounds.high <= 0 and abs(value) < 1e-9 * (bounds.high - bounds.low)
    return 0 if is_zero else value
