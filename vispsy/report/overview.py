"""Models on the common scale: the ranking as a figure, and over several benchmarks as a table."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vispsy._shared.messages import counted
from vispsy.report.page import Block, Picture, Table, number
from vispsy.report.style import PAGE_WIDTH, Canvas, line_style, styled
from vispsy.report.verdict import baseline_name, listing, model_label, share, share_interval
from vispsy.scoring.scores.overall import counted_in, overall_ranking, study_of
from vispsy.scoring.scores.ranking import Scored

_MOST_ACROSS = 4
# Scores below this are drawn at the edge, or one bad model would squeeze the rest together.
_LEAST = -0.5
_AXIS = "Share explained (0: the null; 1: right up to the noise)"
_SIGNS = {"*": "beats the null", "†": "in sample", "‡": "has conditions left out"}
_MARKS = (
    "Bars are 95% intervals. A point is filled if the model beats the null, is a grey square if "
    "its score is in sample, and is a triangle if it lies off the axis."
)


def has_several(results: Sequence[Scored]) -> bool:
    return sum(each.is_ranked for each in results) > 1


def ranking_pictures(scored: Scored) -> list[Picture]:
    if not (scored.contest and scored.contest.has_effect):
        return []
    labels = [model_label(row) for row in scored.scores.itertuples()]
    caption = f"The ranking. The null is {baseline_name(scored.contest.null)}. {_MARKS}"
    figure = ranking_figure(scored.scores, labels)
    return [Picture(f"{scored.benchmark.name}-ranking", figure, caption)]


@styled
def ranking_figure(scores: pd.DataFrame, labels: Sequence[str]) -> Figure:
    figure = Figure(figsize=(PAGE_WIDTH, 0.55 + 0.19 * len(scores)))
    axes = figure.add_subplot()
    least = scores[["explained", "explained_low"]].fillna(0).clip(_LEAST, 0).to_numpy().min()
    _points(axes, scores, list(scores["model"]), least)
    axes.set_yticks(range(len(labels)), [name[-40:] for name in labels])
    axes.set_xlabel(_AXIS + ", on simulated data" * bool(scores["simulated"].any()))
    return figure


@styled
def overview_figure(results: Sequence[Scored]) -> Figure:
    results = [each for each in results if each.is_ranked]
    models = _models(results)
    down = math.ceil(len(results) / _MOST_ACROSS)
    across = math.ceil(len(results) / down)
    canvas = Canvas(0.3 + down * (0.75 + 0.19 * len(models)), len(results), across, sharey=True)
    for axes, scored in zip(canvas.axes, results, strict=True):
        _points(axes, scored.scores, models, _LEAST)
        axes.set(title=textwrap.fill(_name(scored), 24), xlabel="Share explained")
    canvas.axes[0].set_yticks(range(len(models)), [name[-32:] for name in models])
    return canvas.figure


def _points(axes: Axes, scores: pd.DataFrame, models: Sequence[str], least: float) -> None:
    for row in scores.itertuples():
        place, is_apart = models.index(row.model), math.isnan(row.rank)
        if math.isnan(row.explained):
            words = "fails in some conditions" if row.unreached else "nothing to explain"
            axes.text(0.03, place, words, va="center", size="small", color="0.4")
            continue
        colour = "0.5" if is_apart else line_style(0)["color"]
        ends = [max(each, least - 0.05) for each in (row.explained_low, row.explained_high)]
        axes.plot(ends, [place, place], color=colour, linewidth=1, linestyle="-")
        marker = "<" if row.explained < least else "s" if is_apart else "o"
        face = colour if row.beats_baseline else "white"
        look: Any = {"color": colour, "markerfacecolor": face, "markersize": 4.5, "marker": marker}
        axes.plot(max(row.explained, least), place, **look)
    for end in (0, 1):
        axes.axvline(end, color="0.6", linewidth=0.6, zorder=0)
    axes.set(xlim=(least - 0.05, 1.05), ylim=(len(models) - 0.4, -0.6))


def overall_blocks(results: Sequence[Scored]) -> list[Block]:
    """The ranking over all the benchmarks, and then each one's."""
    overall = overall_ranking(results)
    blocks: list[Block] = []
    if len(overall):
        labels = [row.model + " (in-sample)" * row.in_sample for row in overall.itertuples()]
        caption = (
            "The mean over studies of the share that each model explains, in which a negative "
            "share counts as 0. Bars are 95% intervals. A point is filled if the model beats the "
            "null somewhere, and is a grey square if it has no rank."
        )
        is_above = overall["beats_baseline"] > 0
        figure = ranking_figure(overall.assign(beats_baseline=is_above), labels)
        blocks.append(Picture("ranking", figure, caption))
    caption = f"Each benchmark alone. {_MARKS}"
    return [
        *blocks,
        overall_table(results),
        Picture("models-by-benchmarks", overview_figure(results), caption),
        _with_signs([] if _are_few(results) else _by_benchmark(results), "The share explained."),
        _signed(results),
    ]


def overall_table(results: Sequence[Scored]) -> Table:
    """With each benchmark's own score, if there are few of them."""
    overall = {row.model: row for row in overall_ranking(results).itertuples()}
    rows = []
    for cells in _by_benchmark(results):
        row = overall.get(cells["Model"])
        rows.append(
            {
                "Rank": int(row.rank) if row and row.rank > 0 else "",
                "Model": cells["Model"],
                "Explained": share(row.explained) + "†" * row.in_sample if row else "–",
                "95% interval": share_interval(row) if row else "–",
                "Beats null": f"{row.beats_baseline} of {row.benchmarks}" if row else "–",
            }
            | (cells if _are_few(results) else {})
        )
    caption = "Explained, a mean over studies: 1 is right up to the noise, 0 is the null or worse."
    return _with_signs(rows, caption)


def _are_few(results: Sequence[Scored]) -> bool:
    return sum(each.is_ranked for each in results) <= _MOST_ACROSS


def _by_benchmark(results: Sequence[Scored]) -> list[dict[str, str]]:
    columns = {
        _name(each): {row.model: _cell(row) for row in each.scores.itertuples()}
        for each in results
        if each.is_ranked
    }
    return [
        {"Model": model} | {name: cells.get(model, "–") for name, cells in columns.items()}
        for model in _models(results)
    ]


def _with_signs(rows: Sequence[Mapping[str, Any]], caption: str) -> Table:
    used = "".join(str(cell) for row in rows for cell in row.values())
    return Table(rows, caption + "".join(f" {k} {v}." for k, v in _SIGNS.items() if k in used))


def overall_verdict(results: Sequence[Scored]) -> list[str]:
    counted_results, overall = counted_in(results), overall_ranking(results)
    mark = "Some of these data are simulated, not from people. "
    mark *= any(each.benchmark.simulated for each in results)
    if not counted_results:
        return [mark + "No benchmark leaves a model anything to explain."]
    studies = len(set(map(study_of, counted_results)))
    over = counted(len(counted_results), "benchmark")
    over += " from 1 study" if studies == 1 else f" from {studies} studies"
    ranked, apart = overall.dropna(subset="rank"), overall[overall["rank"].isna()]
    sentences = [f"{mark}No model has a rank over {over}."]
    for best in ranked.head(1).itertuples():
        tied = list(ranked["model"][np.isclose(ranked["explained"], best.explained)])
        place = f"{listing(tied)} tie" if tied[1:] else f"{best.model} ranks first"
        who = best.model if tied[1:] else "it"
        sentences = [
            f"{mark}Over {over}, {place}. On average {who} explains {share(best.explained)} of "
            f"what the null misses (95% interval {share_interval(best)}), and it beats the null "
            f"on {best.beats_baseline or 'none'} of them."
        ]
    reasons = {"fitted to some of these data": apart["in_sample"]}
    reasons["not scored on every benchmark"] = ~apart["in_sample"]
    sentences += [
        f"No rank for {listing(list(apart['model'][rows]))}: {reason}."
        for reason, rows in reasons.items()
        if rows.any()
    ]
    if idle := [each.benchmark.name for each in results if each not in counted_results]:
        sentences.append(f"Not counted, with no ranking or nothing to explain: {listing(idle)}.")
    return sentences


def contents_table(results: Sequence[Scored]) -> Table:
    rows = [
        {
            "Benchmark": each.benchmark.name,
            "What was measured": each.benchmark.title,
            "Conditions": int(each.benchmark.conditions["scored"].sum()),
            "Null": baseline_name(each.contest.null) if each.contest else "–",
            "Tested over": each.contest.sampling.units if each.contest else "–",
            "Data": each.benchmark.source,
        }
        for each in results
    ]
    return Table(rows, "Each benchmark has a section below, with all that was assumed for it.")


def _cell(row: Any) -> str:
    marks = "*" * row.beats_baseline + "†" * math.isnan(row.rank) + "‡" * bool(row.unreached)
    value = row.explained
    return number(value, 0 if value < -9.95 else 1 if value < -0.995 else 2) + marks


def _models(results: Sequence[Scored]) -> list[str]:
    every = [model for each in results for model in each.scores["model"]]
    return list(dict.fromkeys([*overall_ranking(results)["model"], *every]))


def _name(scored: Scored) -> str:
    name = scored.benchmark.name
    return name + ", simulated" * (scored.benchmark.simulated and "simulated" not in name)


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
