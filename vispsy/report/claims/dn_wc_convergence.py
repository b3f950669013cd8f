"""Convergence and its approximations, as in Malo et al. (2024), Table 1 and Fig. 5."""

import math
from collections.abc import Mapping

from vispsy.replication.claims.dn_wc_convergence import (
    AUTHORS,
    STEPS,
    STRIDE,
    Configuration,
    Evidence,
)
from vispsy.replication.drawings import Curves, Drawing
from vispsy.replication.study import Replicated
from vispsy.report.drawings import picture
from vispsy.report.page import Block, Table, number
from vispsy.report.replication import findings_table


def blocks(outcome: Replicated) -> list[Block]:
    tables = [
        Table(
            [_row(case, each) for case, each in evidence.items()],
            f"{label}. Errors are the median relative MSE in %.",
        )
        for label, evidence in outcome.evidence.items()
    ]
    courses = [picture(_courses(label, evidence)) for label, evidence in outcome.evidence.items()]
    return [findings_table(outcome.findings), *courses, *tables]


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


def _courses(label: str, evidence: Mapping[Configuration, Evidence]) -> Drawing:
    panels = [
        Curves(
            wiring.capitalize(),
            "Euler steps",
            "Relative MSE (%)",
            {
                f"{case.activation} ×{case.width:g}": (range(0, STEPS + 1, STRIDE), each.course)
                for case, each in evidence.items()
                if case.wiring == wiring
            },
            log="y" if label != AUTHORS else "",
        )
        for wiring in dict.fromkeys(case.wiring for case in evidence)
    ]
    caption = f"{label} on one patch, from x = e in Euler steps of 1e-5, as in the paper."
    return Drawing(f"dn-wc-convergence-{label}", caption, [panels], share_y=True)
