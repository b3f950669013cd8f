"""Convergence and its approximations, as in Malo et al. (2024), Table 1 and Fig. 5."""

import math
from collections.abc import Mapping

from matplotlib.figure import Figure

from vispsy.replication.claims.dn_wc_convergence import (
    PAPERS_PACE,
    STEPS,
    STRIDE,
    Configuration,
    Evidence,
)
from vispsy.replication.study import Replicated
from vispsy.report.page import Block, Picture, Table, number
from vispsy.report.replication import findings_table
from vispsy.report.style import PAGE_WIDTH, line_style, styled


def blocks(outcome: Replicated) -> list[Block]:
    tables = [
        Table(
            [_row(case, each) for case, each in evidence.items()],
            f"{label}. Errors are the median relative MSE in %.",
        )
        for label, evidence in outcome.evidence.items()
    ]
    course = Picture(
        "dn-wc-convergence",
        _figure(outcome.evidence[PAPERS_PACE]),
        f"{PAPERS_PACE} on one patch, from x = e in Euler steps of 1e-5. The curves coincide where "
        "the wiring matters little.",
    )
    return [findings_table(outcome.findings), course, *tables]


def _row(case: Configuration, evidence: Evidence) -> dict[str, str]:
    return {
        "Wiring": case.wiring,
        "Activation": case.activation,
        "Width": f"×{case.width:g}",
        "Inverse": "diverges" if math.isinf(evidence.inverse) else f"{evidence.inverse:.2g}",
        "f(x)": f"{evidence.activation:.3g}",
        "Convergence": f"{evidence.convergence:.3g}",
        "αx / Wf(x)": number(evidence.dominance, 1),
        "Largest eigenvalue / α": number(evidence.eigenvalue),
    }


@styled
def _figure(evidence: Mapping[Configuration, Evidence]) -> Figure:
    figure = Figure(figsize=(PAGE_WIDTH, 2.8))
    wirings = list(dict.fromkeys(case.wiring for case in evidence))
    (panels,) = figure.subplots(1, len(wirings), sharey=True, squeeze=False)
    for axes, wiring in zip(panels, wirings, strict=True):
        for index, case in enumerate(case for case in evidence if case.wiring == wiring):
            label = f"{case.activation} ×{case.width:g}"
            steps = range(0, STEPS + 1, STRIDE)
            axes.semilogy(steps, evidence[case].course, label=label, **line_style(index))
        axes.set(title=wiring.capitalize(), xlabel="Euler steps", ylabel="Relative MSE (%)")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.label_outer()
    figure.axes[0].legend()
    return figure
