"""The observers on a page: their psychometric functions, and their results alone and together."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vispsy.report.page import Block, Paragraph, Picture, Table, number
from vispsy.report.style import PAGE_WIDTH, line_style, styled
from vispsy.scoring.benchmark import Benchmark, condition_columns
from vispsy.scoring.scores.baselines import OTHERS
from vispsy.scoring.scores.ranking import Scored
from vispsy.statistics.psychometric import bins_of
from vispsy.statistics.series import POOLED, Series, group_thresholds

_MOST_PANELS, _MOST_NAMED, _MOST_POINTS = 24, 12, 20
_MOST_ROWS, _MOST_OBSERVERS, _MOST_TASK_ROWS = 50, 16, 60


def psychometric_blocks(benchmark: Benchmark) -> list[Block]:
    series = benchmark.psychometric
    if not series:
        return []
    titles = list(dict.fromkeys(each.title for each in series))
    shown = [each for each in series if each.title in titles[:_MOST_PANELS]]
    caption = (
        "The share of positive responses, with larger points for more trials, and each fitted "
        "function. A bar spans a threshold's 95% interval. An arrow means that the interval goes "
        "on beyond the levels tested, or has no end."
    )
    if len(titles) > _MOST_PANELS:
        caption += f" These are the first {_MOST_PANELS} of {len(titles)} conditions."
    figure = psychometric_figure(shown, simulated=benchmark.simulated)
    group = [
        {
            "Condition": row.condition,
            "Observers": row.observers,
            "Mean threshold": significant(row.threshold),
            "95% interval": f"{significant(row.low)} to {significant(row.high)}",
        }
        for row in group_thresholds(series).itertuples()
    ]
    return [
        Picture(f"{benchmark.name}-psychometric", figure, caption),
        Table(
            [psychometric_row(each) for each in series],
            "The threshold is halfway between the asymptotes unless a criterion was set; in a "
            "comparison it is the point of equality. A small p means a poor fit.",
        ),
        Table(group, "Over the observers whose threshold is bounded; geometric on a log axis."),
    ]


def significant(value: float) -> str:
    text = "–" if math.isnan(value) else f"{value + 0:.3g}"
    return text.replace("inf", "∞").replace("-", "−")


def psychometric_row(series: Series) -> dict[str, Any]:
    fit = series.fit
    return {
        "Condition": series.title,
        "Observer": series.observer,
        "Trials": int(series.trials.sum()),
        "Threshold": significant(fit.threshold) if fit else "–",
        "95% interval": f"{significant(fit.low)} to {significant(fit.high)}" if fit else "–",
        "Width": significant(fit.width) if fit else "–",
        "Lapse": number(fit.lapse) if fit else "–",
        "p": number(fit.p) if fit else "–",
        "Note": fit.caution if fit else f"No fit: {series.problem}",
    }


@styled
def psychometric_figure(series: Sequence[Series], *, simulated: bool) -> Figure:
    """A panel per condition, and a colour per observer."""
    titles = list(dict.fromkeys(each.title for each in series))
    observers = list(dict.fromkeys(each.observer for each in series))
    columns = 2 if len(titles) in (1, 2, 4) else 3
    rows = math.ceil(len(titles) / columns)
    figure = Figure(figsize=(PAGE_WIDTH, 0.5 + 2.2 * rows))
    panels = {title: figure.add_subplot(rows, columns, i) for i, title in enumerate(titles, 1)}
    handles = {}
    for each in series:
        style = line_style(observers.index(each.observer))
        style |= {"color": "black"} if each.observer == POOLED else {}
        handles[each.observer] = draw_function(panels[each.title], each, style)
    for index, (title, axes) in enumerate(panels.items()):
        axes.set_title(title if len(title) < 90 / columns else title.replace(", ", "\n"))
        if axes.get_xscale() == "log":
            ticks = sorted({float(f"{x:.2g}") for x in np.geomspace(*axes.get_xlim(), 9)[1::2]})
            axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
            axes.minorticks_off()
        axes.set(ylim=(-0.05, 1.05), ylabel="" if index % columns else "Share positive")
    if any(handles) and len(handles) <= _MOST_NAMED:
        figure.legend(handles.values(), handles, loc="outside lower center", ncols=6)
    if simulated:
        figure.suptitle("Simulated observers")
    return figure


def draw_function(axes: Axes, series: Series, style: dict[str, Any]) -> Any:
    level_of = np.unique(series.levels, return_inverse=True)[1]
    counts = np.bincount(level_of, series.trials)
    bins = bins_of(counts)[level_of] if len(counts) > _MOST_POINTS else level_of
    trials = np.bincount(bins, series.trials)
    sums = (series.levels * series.trials, series.positive)
    levels, shares = (np.bincount(bins, each) / trials for each in sums)
    sizes = np.minimum(5 * np.sqrt(trials), 60)
    points = axes.scatter(levels, shares, sizes, color=style["color"], alpha=0.7, linewidths=0)
    ends = series.levels.min(), series.levels.max()
    axes.set_xlabel(series.level_label)
    if series.log:
        axes.set_xscale("log")
    if fit := series.fit:
        along = (np.geomspace if series.log else np.linspace)(*ends, 200)
        axes.plot(along, fit(along), **style)
        if fit.low < ends[1] and fit.high > ends[0]:
            height = float(fit(fit.threshold))
            bar = np.clip([fit.low, fit.high], *ends)
            axes.plot(bar, [height, height], color=style["color"], linewidth=0.8)
            caps = "<" if fit.low < ends[0] else "|", ">" if fit.high > ends[1] else "|"
            for end, cap in zip(bar, caps, strict=True):
                axes.plot(end, height, color=style["color"], marker=cap, markersize=6)
    return points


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
        ("RMSE", significant)
        if scored.benchmark.measure.link.statistic == "rmse"
        else ("r", number)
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


def task_table_blocks(benchmark: Benchmark) -> list[Block]:
    return [
        Table(
            table.head(_MOST_TASK_ROWS).round(3).to_dict("records"),
            f"Each observer's own figures. {name}.csv has all {len(table)} rows.",
        )
        for name, table in benchmark.tables.items()
    ]
