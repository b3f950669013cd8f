"""One ranking over several benchmarks, by the mean share that each model explains."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vispsy.scoring.scores.ranking import Scored

ENDS = ["explained", "explained_low", "explained_high"]
_COLUMNS = ["rank", "model", *ENDS, "benchmarks", "beats_baseline", "in_sample", "simulated"]


def counted_in(results: Sequence[Scored]) -> list[Scored]:
    """Those on which there is something to explain."""
    return [each for each in results if each.contest and each.contest.has_effect]


def study_of(scored: Scored) -> str:
    return scored.benchmark.trace.study or scored.benchmark.name


def overall_ranking(results: Sequence[Scored]) -> pd.DataFrame:
    """The rows of `ranking.csv`. A rank takes a score on every benchmark, and none in sample."""
    if not (counted := counted_in(results)):
        return pd.DataFrame(columns=_COLUMNS)
    scores = pd.concat([each.scores.assign(study=study_of(each)) for each in counted])
    # A model that fails outright explains nothing, and an interval that is unknown is all of it.
    scores["explained_high"] = scores["explained_high"].fillna(scores["explained"].notna() * 1.0)
    scores[ENDS] = scores[ENDS].fillna(0).clip(0, 1)
    rows = [_overall(model, own) for model, own in scores.groupby("model", sort=False)]
    table = pd.DataFrame(rows)
    is_apart = table["in_sample"] | (table["benchmarks"] < len(counted))
    table = table.iloc[np.lexsort((-table["explained"], is_apart))].reset_index(drop=True)
    table["rank"] = (table.index + 1.0).where(table.index < (~is_apart).sum())
    return table[_COLUMNS]


def _overall(model: str, scores: pd.DataFrame) -> dict[str, object]:
    """A study's benchmarks may share observers, so their limits are averaged as they stand.

    Studies are independent, so their reaches add as squares (Zou & Donner 2008).
    """
    value, low, high = scores.groupby("study")[ENDS].mean().to_numpy().T
    below, above = (np.linalg.norm(end - value) / len(value) for end in (low, high))
    return {
        "model": model,
        **dict(zip(ENDS, value.mean() + np.array([0, -below, above]), strict=True)),
        "benchmarks": len(scores),
        "beats_baseline": int(scores["beats_baseline"].sum()),
        "in_sample": bool(scores["rank"].isna().any()),
        "simulated": bool(scores["simulated"].any()),
    }
