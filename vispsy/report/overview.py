"""Models × benchmarks: one table, one figure, and whether any model holds across a suite."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vispsy.report.page import Paragraph, Picture, Section, Table, number
from vispsy.report.style import PAGE_WIDTH, line_style, styled
from vispsy.report.verdict import correlation, error_digits
from vispsy.scoring.data_sets.recipe import Suite
from vispsy.scoring.links import Offset
from vispsy.scoring.scores.baselines import BASELINES
from vispsy.scoring.scores.ranking import Scored

_CEILING = "(noise ceiling)"
_MOST_ACROSS = 4


def has_several(results: Sequence[Scored]) -> bool:
    return sum(each.is_ranked for each in results) > 1


def overview_section(results: Sequence[Scored]) -> list[Section]:
    if not has_several(results):
        return []
    caption = (
        "Each model's score on each benchmark; further right is better. A point is filled if it "
        "beats the best baseline, and is a square if the model was fitted to those data."
    )
    picture = Picture("models-by-benchmarks", overview_figure(results), caption)
    return [Section("All benchmarks", [picture, overview_table(results)])]


def overview_table(results: Sequence[Scored]) -> Table:
    results = [each for each in results if each.is_ranked]
    columns = {f"{_name(each)} ({_statistic(each)})": _cells(each) for each in results}
    labels = [*_models(results), *BASELINES, _CEILING]
    rows = [
        {"Model": label} | {name: cells.get(label, "–") for name, cells in columns.items()}
        for label in labels
        if any(label in cells for cells in columns.values())
    ]
    return Table(
        rows,
        "A higher r is better, and a lower RMSE. * beats the best baseline; † fitted to these "
        "data; ‡ has conditions left out. In brackets: the error without the fitted offset.",
    )


@styled
def overview_figure(results: Sequence[Scored]) -> Figure:
    results = [each for each in results if each.is_ranked]
    models = _models(results)
    down = math.ceil(len(results) / _MOST_ACROSS)
    across = math.ceil(len(results) / down)
    figure = Figure(figsize=(PAGE_WIDTH, 0.4 + down * (0.9 + 0.19 * len(models))))
    grid = figure.subplots(down, across, sharey=True, squeeze=False)
    for axes in grid.flat[len(results) :]:
        axes.remove()
    lines: dict[str, Any] = {}
    for axes, scored in zip(grid.flat, results, strict=False):
        lines |= _panel(axes, scored, models)
    grid[0, 0].set_yticks(range(len(models)), [name[-32:] for name in models])
    grid[0, 0].set_ylim(len(models) - 0.4, -0.6)
    figure.legend(
        lines.values(),
        [name.strip("()") for name in lines],
        loc="outside lower center",
        ncols=len(lines),
    )
    return figure


def _panel(axes: Axes, scored: Scored, models: Sequence[str]) -> dict[str, Any]:
    """Returns the lines of the baselines and the ceiling, by name."""
    statistic, lines = scored.benchmark.measure.link.statistic, {}
    for row in scored.baselines.itertuples():
        colour = line_style(1 + BASELINES.index(row.model))["color"]
        lines[row.model] = axes.axvline(_score(row, statistic), color=colour, ls="--", lw=1)
    if not math.isnan(best := scored.benchmark.best_possible):
        lines[_CEILING] = axes.axvline(best, color="black", linewidth=1)
    for row in scored.scores.itertuples():
        colour = line_style(0)["color"]
        marks = {"marker": "s" if row.in_sample else "o", "markersize": 4.5, "color": colour}
        face = colour if row.beats_baseline else "white"
        axes.plot(_score(row, statistic), models.index(row.model), markerfacecolor=face, **marks)
    axes.set(title=textwrap.fill(_name(scored), 24), xlabel=textwrap.fill(_statistic(scored), 26))
    axes.grid(axis="y", color="0.92", linewidth=0.5)
    axes.margins(x=0.08)
    if statistic == "rmse":
        axes.invert_xaxis()
    return lines


def _score(row: Any, statistic: str) -> float:
    return row.rmse if statistic == "rmse" else 0.0 if math.isnan(row.r) else row.r


def _cells(scored: Scored) -> dict[str, str]:
    measure, digits = scored.benchmark.measure, error_digits(scored)

    def shown(value: float) -> str:
        return correlation(value) if measure.link.statistic == "r" else number(value, digits)

    cells = {_CEILING: shown(scored.benchmark.best_possible)}
    for row in pd.concat([scored.scores, scored.baselines]).itertuples():
        text = shown(_score(row, measure.link.statistic)) + "*" * (row.beats_baseline is True)
        text += "†" * row.in_sample + "‡" * bool(row.unreached)
        has_raw = isinstance(measure.link, Offset) and not math.isnan(row.rmse_raw)
        cells[row.model] = text + f" ({shown(row.rmse_raw)})" * has_raw
    return cells


def _models(results: Sequence[Scored]) -> list[str]:
    """By their mean place in the rankings."""
    places = pd.concat(
        pd.Series(each.scores.index / len(each.scores), each.scores["model"]) for each in results
    )
    return list(places.groupby(level=0, sort=False).mean().sort_values(kind="stable").index)


def _name(scored: Scored) -> str:
    name = scored.benchmark.name
    return name + ", simulated" * (scored.benchmark.simulated and "simulated" not in name)


def _statistic(scored: Scored) -> str:
    measure = scored.benchmark.measure
    return "r" if measure.link.statistic == "r" else f"RMSE, {measure.unit}"


def suite_sections(suite: Suite, results: Sequence[Scored]) -> list[Section]:
    blocks = [block for section in overview_section(results) for block in section.blocks]
    opening = Paragraph(suite_verdict(results), prominent=True)
    notes = map(Paragraph, suite.notes)
    return [
        Section("All benchmarks", [opening, *blocks, _signed(results), *notes, _contents(results)])
    ]


def suite_verdict(results: Sequence[Scored]) -> str:
    ranked = [each.scores for each in results if each.is_ranked]
    if not ranked:
        return "No benchmark has enough conditions to rank a model."
    scores = pd.concat(ranked)
    wins, of = scores[scores["beats_baseline"]], f"of the {len(ranked)} benchmarks"
    fair = wins[~wins["in_sample"]]
    if fair.empty:
        finding = f"no model is shown to beat the best baseline on any {of}."
    else:
        count, names = _most(fair)
        finding = f"no model beats the best baseline on more than {count} {of} ({names})."
    if len(fair) == len(wins):
        return finding[0].upper() + finding[1:]
    count, names = _most(wins)
    return (
        f"Leaving out data that a model was fitted to, {finding} With those data, which flatter "
        f"it, the most is {count} ({names})."
    )


def _most(wins: pd.DataFrame) -> tuple[int, str]:
    counts = wins["model"].value_counts(sort=False)
    return counts.max(), ", ".join(counts.index[counts == counts.max()])


def _signed(results: Sequence[Scored]) -> Table:
    """The figures that papers on illusions quote, for the benchmarks whose effects have a sign."""
    rows: dict[str, dict[str, str]] = {}
    signed = [each for each in results if each.is_ranked and each.scores["signs"].notna().any()]
    blank = {each.benchmark.name: "–" for each in signed}
    for each in signed:
        for row in each.scores.itertuples():
            cell = f"{number(row.r_uncentred)}, {row.signs:.0f} of {row.n}" + "†" * row.in_sample
            rows.setdefault(row.model, {"Model": row.model} | blank)[each.benchmark.name] = cell
    caption = (
        "Where the effect has a direction: the uncentred r, and the number of conditions in which "
        "the model has that direction right."
    )
    return Table(list(rows.values()), caption)


def _contents(results: Sequence[Scored]) -> Table:
    rows = [
        {
            "Benchmark": each.benchmark.name,
            "What was measured": each.benchmark.title,
            "Conditions": int(each.benchmark.conditions["scored"].sum()),
            "Ceiling (r)": correlation(each.benchmark.ceiling),
            "Data": each.benchmark.source,
        }
        for each in results
    ]
    return Table(rows, "Each benchmark has a section below, with all that was assumed for it.")
