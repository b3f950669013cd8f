"""What a suite's page says first: whether any model holds across all of its benchmarks."""

from collections.abc import Sequence

import pandas as pd

from vispsy.report.overview import overview_section
from vispsy.report.page import Paragraph, Section, Table, number
from vispsy.report.verdict import correlation
from vispsy.scoring.ranking import Scored
from vispsy.scoring.recipe import Suite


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
