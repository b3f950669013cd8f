"""What `vispsy score` writes: its tables, and the page."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from vispsy._shared.tables import write_csv
from vispsy.models.contract.model import Model, is_built_in
from vispsy.models.contract.parameters import describe
from vispsy.report import overview
from vispsy.report.displays import display_pictures
from vispsy.report.images import stimulus_sheet
from vispsy.report.observers import observer_blocks, psychometric_blocks, task_table_blocks
from vispsy.report.page import FIGURES, PAGE, Block, Paragraph, Picture, Section, Table, write_page
from vispsy.report.score_figures import (
    curves_figure,
    opening_figure,
    readouts_figure,
    scatter_figure,
)
from vispsy.report.verdict import findings, model_label, ranking_caption, ranking_rows
from vispsy.report.worst_conditions import worst_conditions
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.data_sets.recipe import Suite
from vispsy.scoring.scores.baselines import observer_results
from vispsy.scoring.scores.overall import overall_ranking
from vispsy.scoring.scores.ranking import Scored
from vispsy.statistics.series import series_table

_DETAILS: dict[str, Callable[[Scored], pd.DataFrame]] = {
    "baselines.csv": lambda scored: scored.baselines,
    "comparisons.csv": lambda scored: scored.comparisons,
    "observers.csv": lambda scored: observer_results(scored.benchmark),
    "observer_scores.csv": lambda scored: scored.observer_scores,
    "mixed.csv": lambda scored: scored.mixed,
    "psychometric.csv": lambda scored: series_table(scored.benchmark.psychometric),
    "detection.csv": lambda scored: scored.benchmark.tables.get("detection", pd.DataFrame()),
    "scales.csv": lambda scored: scored.benchmark.tables.get("scales", pd.DataFrame()),
}
FILES = ("scores.csv", "predictions.csv", "ranking.csv", *_DETAILS, PAGE, FIGURES)
_MOST_DIAGNOSED = 2


def write_scores(
    folder: Path, results: Sequence[Scored], models: Mapping[str, Model], suite: Suite | None = None
) -> None:
    """`models` are by their labels."""
    write_tables(folder, results)
    is_alone = not overview.has_several(results)
    sections = [_section(each, models, is_alone=is_alone) for each in results]
    if not is_alone:
        sections.insert(0, _overall_section(results, suite))
    if models:
        rows = [{"Model": label, "Parameters": _parameters(each)} for label, each in models.items()]
        sections.append(Section("Models", [Table(rows)]))
    write_page(folder, suite.title if suite else "Models against observers", sections)


def _parameters(model: Model) -> str:
    values = {name: value for name, value in describe(model).items() if value is not None}
    return ", ".join(
        f"{k} = {v:.6g}" if isinstance(v, float) else f"{k} = {v}" for k, v in values.items()
    )


def stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([each for each in tables if len(each)] or tables[:1], ignore_index=True)


def write_tables(folder: Path, results: Sequence[Scored]) -> None:
    """The scores and the predictions, and each further table that has rows."""
    write_csv(stacked([each.scores for each in results]), folder / "scores.csv")
    write_csv(stacked([each.predictions for each in results]), folder / "predictions.csv")
    if overview.has_several(results):
        write_csv(overall_ranking(results), folder / "ranking.csv")
    for name, table_of in _DETAILS.items():
        parts = [
            table.assign(benchmark=each.benchmark.name, simulated=each.benchmark.simulated)
            for each in results
            if len(table := table_of(each))
        ]
        if parts:
            table = pd.concat(parts)
            write_csv(table[["benchmark", *table.columns.drop("benchmark")]], folder / name)


def _overall_section(results: Sequence[Scored], suite: Suite | None) -> Section:
    first, *more = overview.overall_verdict(results)
    example = next(each for each in results if each.is_ranked)
    blocks: list[Block] = [
        Paragraph(first, prominent=True),
        _opening(example, f"One of the benchmarks, {example.benchmark.name}. "),
        *overview.overall_blocks(results),
        *map(Paragraph, [*more, *(suite.notes if suite else ())]),
        overview.contents_table(results),
    ]
    return Section("All benchmarks", blocks)


def _opening(scored: Scored, lead: str = "") -> Picture:
    best = model_label(next(scored.scores.itertuples()))
    caption = f"{lead}{_points(scored.benchmark)}, beside the first model there, {best}."
    return Picture(f"{scored.benchmark.name}-best", opening_figure(scored), caption)


def _worst(scored: Scored, models: Mapping[str, Model]) -> list[Block]:
    """For the first model, and for the user's own."""
    labels = list(scored.scores["model"]) if scored.is_ranked else []
    chosen = labels[:1] + [each for each in labels[1:] if not is_built_in(models[each])]
    return [
        block
        for label in chosen[:_MOST_DIAGNOSED]
        for block in worst_conditions(scored, models[label], label)
    ]


def _points(benchmark: Benchmark) -> str:
    who = "Simulated observers' means" if benchmark.simulated else "Observers' means"
    return who + " ± 1 standard error" * bool(benchmark.conditions["se"].notna().any())


def _section(scored: Scored, models: Mapping[str, Model], *, is_alone: bool) -> Section:
    """Among several, the page has opened with one of them already, and with every ranking."""
    benchmark = scored.benchmark
    (first, *more), pictures = findings(scored), _pictures(scored)
    if scored.is_ranked and is_alone:
        pictures.insert(0, _opening(scored))
    blocks: list[Block] = [
        Paragraph(first, prominent=True),
        *pictures[:1],
        *(overview.ranking_pictures(scored) if is_alone else []),
        *([Paragraph(" ".join(more))] if more else []),
        *([Table(ranking_rows(scored), ranking_caption(scored))] if scored.is_ranked else []),
        *_worst(scored, models),
        Paragraph(f"Data: {benchmark.source}."),
        *(Paragraph(note.text) for note in benchmark.notes),
        *pictures[1:],
        *psychometric_blocks(benchmark),
        *task_table_blocks(benchmark),
        *observer_blocks(scored),
    ]
    is_unsaid = benchmark.simulated and "simulated" not in benchmark.title
    return Section(f"{benchmark.title} (simulated)" if is_unsaid else benchmark.title, blocks)


def _pictures(scored: Scored) -> list[Picture]:
    benchmark, name, link = scored.benchmark, scored.benchmark.name, scored.benchmark.measure.link
    points, displays = _points(benchmark), display_pictures(scored)
    if not scored.is_ranked:
        pictures = []
        if benchmark.axes.x is not None and len(benchmark.conditions):
            pictures += [
                Picture(f"{name}-data", curves_figure(scored, benchmark.axes.x), f"{points}.")
            ]
    elif benchmark.axes.x is None or displays:
        caption = f"{points} against each model's prediction. The line is the link."
        pictures = [Picture(f"{name}-data", scatter_figure(scored), caption)]
    else:
        through = "through its fitted link" if link.free_values else "as it stands"
        caption = f"{points}, and each model's prediction {through}."
        if (scored.scores["slope"] == 0).any():
            caption += " A model that runs in the wrong direction is drawn flat."
        if not benchmark.conditions["scored"].all():
            caption += " Dashes mark predictions that are not scored, if they are within the axes."
        pictures = [Picture(f"{name}-data", curves_figure(scored, benchmark.axes.x), caption)]
        if not (link.in_same_unit or link.is_for_shares):
            caption = "Each model's own readout, in its own units, with nothing fitted to it."
            pictures += [
                Picture(f"{name}-readouts", readouts_figure(scored, benchmark.axes.x), caption)
            ]
    if displays:
        pictures += displays
    elif benchmark.examples:
        examples = benchmark.examples.values()
        is_faint = any(np.ptp(each.luminance) < 0.1 * each.white for each in examples)
        span = "each image's darkest pixel to its lightest" if is_faint else "0 cd/m² to white"
        caption = f"Some of the stimuli. Grey runs from {span}."
        sheet = stimulus_sheet(benchmark.examples, stretch=is_faint)
        pictures += [Picture(f"{name}-stimuli", sheet, caption)]
    return pictures
