"""A benchmark's result in a plain sentence."""

import math
from typing import Any

from vispsy.report.page import number
from vispsy.scoring.ranking import Scored
from vispsy.statistics.observers import FEWEST_CONDITIONS


def verdict(scored: Scored) -> str:
    sentences = _ranked(scored) if scored.is_ranked else _unranked(scored)
    simulated = "These data are simulated, not from people." * scored.benchmark.simulated
    return " ".join(filter(None, [simulated, *sentences]))


def model_label(row: Any) -> str:
    """The model of a row of scores, marked if its parameters were fitted."""
    return row.model + (" (fitted, in-sample)" if row.in_sample else " (fitted)" * row.fitted)


def correlation(r: float) -> str:
    """With a third decimal near 1, where two would hide what is left to explain."""
    return number(r, 3 if r > 0.99 else 2)


def _ranked(scored: Scored) -> list[str]:
    best = next(scored.scores.itertuples())
    label, finding = model_label(best), _finding(best, scored)
    caution = "It was fitted to these data, so that score flatters it." * best.in_sample
    if len(scored.scores) == 1:
        return [f"{label} {finding}", caution]
    first = f"Of {len(scored.scores)} models, {label} ranks first. It {finding}"
    return [first, caution, _lead(scored)]


def _lead(scored: Scored) -> str:
    first, second = scored.scores["model"][:2]
    table = scored.comparisons
    rows = table[(table["model"] == first) & (table["other"] == second)].dropna()
    if rows.empty:
        return ""
    doubts = rows[(rows["low"] <= 0) & (rows["high"] >= 0)]["resampled"]
    if len(doubts):
        return f"Its lead over {second} is within the variation over {' and '.join(doubts)}."
    return f"Its lead over {second} holds when {' or '.join(rows['resampled'])} are resampled."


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


def _finding(best: Any, scored: Scored) -> str:
    if best.direction == "flat":
        return "predicts nothing here: its readout, or the data, is the same in every condition."
    r, low, high = map(correlation, (best.r, best.r_low, best.r_high))
    figures = f"r = {r} (95% interval {low} to {high})"
    if not math.isnan(best.ceiling):
        figures += f", against a noise ceiling of {correlation(best.ceiling)}"
    if scored.benchmark.measure.link == "offset":
        figures += f"; its RMS error is {best.rmse:.3g} {scored.benchmark.measure.unit}"
    if best.direction == "wrong":
        return f"does not predict the observers: its slope is in the wrong direction; {figures}."
    if best.r_low <= 0 or best.delta_aic >= 0:
        return f"is not shown to predict the observers better than a constant: {figures}."
    if best.r_high < best.ceiling:
        return f"predicts the observers in part: {figures}."
    return f"predicts the observers better than a constant: {figures}."
