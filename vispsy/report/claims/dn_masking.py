"""Contrast response curves, laid out as in Malo et al. (2024), Fig. 13."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from vispsy._shared.arrays import Array
from vispsy.replication.claims.dn_masking import MASKER_CONTRASTS, MASKERS, TEST_CONTRASTS, TESTS
from vispsy.replication.study import Replicated
from vispsy.report.page import Block, Picture
from vispsy.report.replication import findings_table
from vispsy.report.style import PAGE_WIDTH, line_style, styled


def blocks(outcome: Replicated) -> list[Block]:
    pictures = [
        Picture(
            f"dn-masking-{label}",
            _figure(curves),
            f"{label}: the response that a test (rows) adds to its sensor, on each masker "
            "(columns).",
        )
        for label, curves in outcome.evidence.items()
    ]
    return [findings_table(outcome.findings), *pictures]


@styled
def _figure(curves: Mapping[str, Array]) -> Figure:
    figure = Figure(figsize=(PAGE_WIDTH, 3.4))
    grid = figure.subplots(len(curves), len(MASKERS), sharex=True, sharey="row")
    for row, (test, by_masker) in zip(grid, curves.items(), strict=True):
        row[0].set_ylabel(f"Test: {_name(*TESTS[test])}")
        for axes, by_contrast in zip(row, by_masker, strict=True):
            for index, curve in enumerate(by_contrast):
                label = f"Masker contrast {MASKER_CONTRASTS[index]:g}"
                axes.plot(TEST_CONTRASTS, curve, label=label, **line_style(index))
    for top, bottom, masker in zip(grid[0], grid[-1], MASKERS, strict=True):
        top.set_title(f"Masker: {_name(*masker)}")
        bottom.set_xlabel("Test contrast")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def _name(frequency: float, orientation: float) -> str:
    return f"{frequency:g} c/deg\n{'horizontal' if orientation else 'vertical'}"
