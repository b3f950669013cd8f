"""The observers on a page: each alone, and as a group."""

import math
from typing import Any

from vispsy.report.page import Block, Paragraph, Table, number
from vispsy.report.psychometric import significant
from vispsy.scoring.baselines import OTHERS
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.individuals import condition_columns
from vispsy.scoring.ranking import Scored

_MOST_ROWS, _MOST_OBSERVERS = 50, 16


def observer_blocks(scored: Scored) -> list[Block]:
    return [*_results(scored.benchmark), *_scores(scored)]


def _results(benchmark: Benchmark) -> list[Block]:
    observers, conditions = benchmark.observers, benchmark.conditions
    if observers is None:
        return []
    if len(conditions) > _MOST_ROWS:
        return [Paragraph("Each observer's result in each condition is in observers.csv.")]
    own = observers if 1 < observers.shape[1] <= _MOST_OBSERVERS else observers.iloc[:, :0]
    size = conditions["observed"].abs().max()
    digits = max(2, 1 - math.floor(math.log10(size))) if size > 0 else 2
    rows = [
        {
            **{
                benchmark.axes.labels.get(name, name): _cell(value)
                for name, value in columns.items()
            },
            "Mean": number(mean, digits),
            "SE": number(error, digits),
            # The space keeps an observer called Mean apart from the mean.
            **{f"{name} ": number(v, digits) for name, v in zip(own, values, strict=True)},
        }
        for columns, (mean, error), values in zip(
            condition_columns(benchmark).to_dict("records"),
            conditions[["observed", "se"]].to_numpy(float),
            own.to_numpy(float),
            strict=True,
        )
    ]
    caption = f"{benchmark.measure}, with each observer's in observers.csv."
    return [Table(rows, caption)]


def _scores(scored: Scored) -> list[Block]:
    table = scored.observer_scores
    if table.empty or table["observer"].nunique() > _MOST_ROWS:
        return []
    name, shown = (
        ("RMSE", significant) if scored.benchmark.measure.statistic == "rmse" else ("r", number)
    )
    values = table.set_index(["observer", "model"])[name.lower()].map(shown)
    rows = [
        {"Observer": observer}
        | {m: values.get((observer, m), "–") for m in table["model"].unique()}
        for observer in table["observer"].unique()
    ]
    caption = f"Each model's {name} for each observer alone."
    if OTHERS in table["model"].to_numpy():
        caption += " The mean of the other observers shows what a good model could reach."
    return [Table(rows, caption)]


def _cell(value: Any) -> Any:
    return f"{value:.5g}".replace("-", "−") if isinstance(value, float) else value
