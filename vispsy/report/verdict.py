"""A benchmark's result as people read it: plain sentences, and one ranked table."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vispsy.report.observers import significant
from vispsy.report.page import number
from vispsy.scoring.links import LINKS, Offset
from vispsy.scoring.scores import baselines
from vispsy.scoring.scores.comparisons import Contest
from vispsy.scoring.scores.ranking import Scored, is_miss, ranked
from vispsy.statistics.observers import FEWEST_CONDITIONS

_NAMES = {
    baselines.CONSTANT: "a constant",
    baselines.LUMINANCE: "plain luminance",
    baselines.ENERGY: "contrast energy",
    baselines.OTHERS: "the other observers",
    baselines.NEIGHBOURS: "the data in the other conditions",
}


def verdict(scored: Scored) -> str:
    return " ".join(findings(scored))


def findings(scored: Scored) -> list[str]:
    """The result first, and then what it rests on."""
    return marked_if_simulated(scored, _ranked(scored) if scored.is_ranked else _unranked(scored))


def marked_if_simulated(scored: Scored, sentences: list[str]) -> list[str]:
    mark = "These data are simulated, not from people. " * scored.benchmark.simulated
    return [mark + sentences[0], *sentences[1:]]


def model_label(row: Any) -> str:
    """The model of a row of scores, marked if its parameters were fitted."""
    return row.model + (" (fitted, in-sample)" if row.in_sample else " (fitted)" * row.fitted)


def correlation(r: float) -> str:
    """With a third decimal near 1, where two would hide what is left to explain."""
    return number(r, 3 if r > 0.99 else 2)


def against_baselines(scored: Scored, row: Any, subject: str) -> list[str]:
    """One plain sentence on whether a model beats the best baseline, and then the figures."""
    contest, measure = scored.contest, scored.benchmark.measure
    assert contest is not None
    unreached = [_unreached(scored, row, "It")] * bool(row.unreached)
    if row.n < FEWEST_CONDITIONS or is_miss(scored.benchmark, row.unreached):
        figures = _figures(scored, row) if row.n >= FEWEST_CONDITIONS else []
        return [_unreached(scored, row, subject), *figures]
    best, doubt = row.best_baseline, []
    if row.direction == "wrong":
        finding = "does not predict the observers: it runs in the wrong direction"
    elif row.beats_baseline:
        finding = f"beats the best baseline, {_NAMES[best]}"
    elif contest.beats(best, row.model):
        finding = f"does worse than the best baseline, {_NAMES[best]}"
    elif contest.leads(row.model, best):
        finding = f"is ahead of the best baseline, {_NAMES[best]}, but is not shown to beat it"
        doubt = [_doubt(scored, contest, row.model, best)]
    else:
        finding = f"does not beat the best baseline, {_NAMES[best]}"
    shown = (
        correlation(contest.score(best))
        if measure.link.statistic == "r"
        else _amount(contest.score(best), measure.unit)
    )
    context = f"The best baseline's {'r' if measure.link.statistic == 'r' else 'error'} is {shown}"
    if row.gap_closed > 0:
        share = f"{row.gap_closed:.0%}" if row.gap_closed < 1 else "all"
        context += f", and the model closes {share} of the gap from it to the noise ceiling"
    elif math.isnan(row.ceiling):
        context += "; the noise ceiling is not known"
    elif row.gap_closed <= 0:
        context += ", so the model closes none of the gap from it to the noise ceiling"
    beaten = [
        _NAMES[each]
        for each in scored.baselines["model"]
        if contest.beats(row.model, each, len(scored.scores))
    ]
    lesser = [f"It does beat {' and '.join(beaten)}."] * bool(beaten and not row.beats_baseline)
    return [
        f"{subject} {finding}.",
        *_figures(scored, row),
        f"{context}.",
        *doubt,
        *lesser,
        *unreached,
    ]


def _doubt(scored: Scored, contest: Contest, model: str, other: str) -> str:
    """Why a lead is not yet a win."""
    count, sign = len(scored.scores), 1 if contest.statistic == "r" else -1
    for units, figures in contest.differences(model, other, count).items():
        lead, *ends = (sign * each for each in figures)
        if min(ends) <= 0:
            low, high = map(significant, sorted(ends))
            allowing = f", allowing for {count} models" * (count > 1)
            return (
                f"Its lead of {significant(lead)} has a 95% interval of {low} to {high} over "
                f"{units}{allowing}."
            )
    return "These data give no interval on its lead."


def _ranked(scored: Scored) -> list[str]:
    best, *rest = scored.scores.itertuples()
    label = model_label(best)
    subject = f"Of {len(scored.scores)} models, {label} ranks first, and it" if rest else label
    by = scored.benchmark.measure.link.statistic
    if rest and np.isclose(getattr(best, by), getattr(rest[0], by), 1e-6, 0, equal_nan=True):
        subject = f"No model ranks first: {label} ties with {model_label(rest[0])}. It"
    sentences = against_baselines(scored, best, subject)
    sentences += ["It was fitted to these data, so that score flatters it."] * best.in_sample
    if rest and not is_miss(scored.benchmark, rest[0].unreached):
        assert scored.contest is not None
        is_clear = scored.contest.beats(best.model, rest[0].model)
        told = "can be told apart" if is_clear else "cannot be told apart on these data"
        sentences.append(f"The two best, {best.model} and {rest[0].model}, {told}.")
    return sentences + [_unreached(scored, row, row.model) for row in rest if row.unreached]


def _figures(scored: Scored, row: Any) -> list[str]:
    measure = scored.benchmark.measure
    r, low, high = map(correlation, (row.r, row.r_low, row.r_high))
    of_r = f"Its r is {r} (95% interval {low} to {high})"
    if math.isnan(row.r):
        of_r = "It has no r, as its prediction or the data are the same in every condition"
    if not math.isnan(row.ceiling + row.r):
        of_r += f", against a noise ceiling of {correlation(row.ceiling)}"
    error = f"Its RMS error is {_amount(row.rmse, measure.unit)}"
    if isinstance(measure.link, Offset):
        offset, raw = (_amount(each, measure.unit) for each in (row.intercept, row.rmse_raw))
        error += f" after a fitted offset of {offset}, and {raw} without it"
    else:
        error += " after the fitted link" if measure.link.free_values else ", with no link fitted"
    return [f"{of_r}.", f"{error}."][:: 1 if measure.link.statistic == "r" else -1]


def _unreached(scored: Scored, row: Any, subject: str) -> str:
    count = f"{row.unreached} of the {row.n + row.unreached} conditions"
    if is_miss(scored.benchmark, row.unreached):
        return (
            f"{subject} fails in {count}, where its threshold is not reached at any level that "
            "can be shown. Its figures leave those out, and so flatter it."
        )
    return (
        f"{subject} has no finite value in {count}, as where an image equals its reference. "
        "Those are left out of its score."
    )


def _amount(value: float, unit: str) -> str:
    size = f"{value:.3g}".replace("-", "−")
    is_symbol = len(unit) < 7 and unit != "share"
    return f"{size} {unit}" if is_symbol or unit.startswith("of ") else f"{size} ({unit})"


def _unranked(scored: Scored) -> list[str]:
    benchmark = scored.benchmark
    count = int(benchmark.conditions["scored"].sum())
    if count < FEWEST_CONDITIONS:
        reason = (
            f"that takes results in {FEWEST_CONDITIONS} conditions, and these data give {count}"
        )
    else:
        reason = "none was named" if benchmark.predict else "the recipe names no stimulus"
    sentences = [f"No model is ranked: {reason}."]
    if series := benchmark.psychometric:
        problems = [each.problem for each in series if each.fit is None]
        fitted = len(series) - len(problems)
        sentences.append(f"{fitted} of {len(series)} psychometric functions could be fitted.")
        sentences += [f"In the first that could not, {problems[0]}"] if problems else []
    return sentences


def ranking_rows(scored: Scored) -> list[dict[str, Any]]:
    """It is empty where no model can be ranked."""
    if not scored.is_ranked:
        return []
    scores, digits = scored.scores, error_digits(scored)
    ranks = {model: rank for rank, model in enumerate(scores["model"], start=1)}
    together = pd.concat([scored.baselines, scores]).to_dict("records")
    has_link, has_signs = scored.benchmark.measure.link.free_values, scores["signs"].notna().any()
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
    by = "r" if measure.link.statistic == "r" else "the root mean square error, RMSE"
    unit = f"share {measure.unit}" if measure.unit.startswith("of ") else measure.unit
    return (
        f"{benchmark.conditions['scored'].sum()} conditions, ranked by {by}. The errors' unit is "
        f"“{unit}”. {measure.link.method} Names in brackets are baselines. The noise "
        f"ceiling, the best r that these data allow, is {ceiling}."
    )


def link_text(row: Any) -> str:
    """The fitted link as a formula in the model's readout, x."""
    link = replace(LINKS[row.link], intercept=row.intercept, slope=row.slope)
    return "–" if math.isnan(row.slope) else link.describe(significant)


def error_digits(scored: Scored) -> int:
    """Decimals for an error in the data's unit: three figures of the data's own spread."""
    size = scored.benchmark.conditions.query("scored")["observed"].std(ddof=0)
    return max(2, 2 - math.floor(math.log10(size))) if size > 1e-9 else 2
