"""A benchmark's result in a plain sentence."""

import math
from typing import Any

from vispsy.analysis.scoring import Scored
from vispsy.report.page import number


def verdict(scored: Scored) -> str:
    best = next(scored.scores.itertuples())
    finding = _finding(best, scored)
    if len(scored.scores) == 1:
        return f"{best.model} {finding}"
    return f"Of {len(scored.scores)} models, {best.model} ranks first. It {finding}"


def _finding(best: Any, scored: Scored) -> str:
    if best.direction == "flat":
        return "predicts nothing here: its readout, or the data, is the same in every condition."
    figures = f"r = {number(best.r)} (95% interval {number(best.r_low)} to {number(best.r_high)})"
    if not math.isnan(best.ceiling):
        figures += f", against a noise ceiling of {number(best.ceiling)}"
    if scored.benchmark.link == "offset":
        figures += f"; its RMS error is {number(best.rmse)} {scored.benchmark.unit}"
    if best.direction == "wrong":
        return f"does not predict the observers: its slope is in the wrong direction; {figures}."
    if best.r_low <= 0 or best.delta_aic >= 0:
        return f"is not shown to predict the observers better than a constant: {figures}."
    if best.r_high < best.ceiling:
        return f"predicts the observers in part: {figures}."
    return f"predicts the observers better than a constant: {figures}."
