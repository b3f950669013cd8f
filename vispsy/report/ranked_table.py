"""The models and the baselines in one ranked table, as people read it."""

import math
from typing import Any

import pandas as pd

from vispsy.report.page import number
from vispsy.report.psychometric import significant
from vispsy.report.verdict import correlation, model_label
from vispsy.scoring.ranking import Scored, ranked

_LINKS = {
    "none": "Predictions are in the data's own unit, and are scored as they stand.",
    "offset": "Each model's link is one fitted offset, added to its predictions.",
    "proportional": "Each model's link is one fitted factor, so that no effect stays no effect.",
    "line": "Each model's link is a fitted straight line.",
    "probit": "Each model's link is a cumulative normal, Φ, of its readout times a fitted factor.",
}


def ranking_rows(scored: Scored) -> list[dict[str, Any]]:
    """It is empty where no model can be ranked."""
    if not scored.is_ranked:
        return []
    scores, digits = scored.scores, error_digits(scored)
    ranks = {model: rank for rank, model in enumerate(scores["model"], start=1)}
    together = pd.concat([scored.baselines, scores]).to_dict("records")
    has_link, has_signs = scored.benchmark.measure.link != "none", scores["signs"].notna().any()
    rows = []
    for row in ranked(scored.benchmark, together).itertuples():
        cells = {
            "Rank": ranks.get(row.model, ""),
            "Model": model_label(row)
            + " (wrong direction)" * (row.direction == "wrong" and row.model in ranks),
            "r": correlation(row.r),
            "95% interval": "–"
            if math.isnan(row.r_low)
            else f"{correlation(row.r_low)} to {correlation(row.r_high)}",
            "RMSE": number(row.rmse, digits),
        }
        if has_link:
            cells |= {"Link": link_text(row), "Without link": number(row.rmse_raw, digits)}
        if has_signs:
            cells["Right signs"] = "–" if math.isnan(row.signs) else f"{row.signs:.0f} of {row.n}"
        if scores["unreached"].any():
            cells["Left out"] = row.unreached
        rows.append(cells)
    return rows


def ranking_caption(scored: Scored) -> str:
    benchmark, measure = scored.benchmark, scored.benchmark.measure
    ceiling = "not known" if math.isnan(benchmark.ceiling) else correlation(benchmark.ceiling)
    by = "r" if measure.statistic == "r" else "the root mean square error, RMSE"
    unit = f"share {measure.unit}" if measure.unit.startswith("of ") else measure.unit
    return (
        f"{benchmark.conditions['scored'].sum()} conditions, ranked by {by}. The errors' unit is "
        f"“{unit}”. {_LINKS[measure.link]} Names in brackets are baselines. The noise "
        f"ceiling, the best r that these data allow, is {ceiling}."
    )


def link_text(row: Any) -> str:
    """The fitted link as a formula in the model's readout, x."""
    if math.isnan(row.slope) or row.link == "none":
        return "–"
    slope, shift = (
        significant(row.slope),
        f"{'−' if row.intercept < 0 else '+'} {abs(row.intercept):.3g}",
    )
    forms = {"offset": f"x {shift}", "line": f"{slope} x {shift}", "probit": f"Φ({slope} x)"}
    return forms.get(row.link, f"{slope} x")


def error_digits(scored: Scored) -> int:
    """Decimals for an error in the data's unit: three figures of the data's own spread."""
    size = scored.benchmark.conditions.query("scored")["observed"].std(ddof=0)
    return max(2, 2 - math.floor(math.log10(size))) if size > 1e-9 else 2
