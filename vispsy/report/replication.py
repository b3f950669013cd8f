"""What `vispsy replicate` writes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from vispsy._shared.tables import write_csv
from vispsy.replication.illusions import ILLUSIONS
from vispsy.replication.study import Finding, Replicated
from vispsy.report.claim_figures import (
    FIGURES_OF,
    convergence_drawings,
    convergence_tables,
    picture,
)
from vispsy.report.illusions import illusion_blocks, illusion_picture, one_set_blocks
from vispsy.report.page import (
    FIGURES,
    PAGE,
    Block,
    Paragraph,
    Picture,
    Section,
    Table,
    number,
    write_page,
)

FILES = ("claims.csv", PAGE, FIGURES)
_CONVERGENCE = "dn-wc-convergence"
_TABLES_OF_EFFECTS = {"illusions": illusion_blocks, "one-parameter-set": one_set_blocks}


def claims_table(outcomes: Mapping[str, Replicated]) -> pd.DataFrame:
    rows = [
        asdict(finding) | {"group": name}
        for name, outcome in outcomes.items()
        for finding in outcome.findings
    ]
    return pd.DataFrame(rows)


def write_claims(folder: Path, outcomes: Mapping[str, Replicated]) -> None:
    write_csv(claims_table(outcomes), folder / "claims.csv")
    overview: list[Block] = [
        Paragraph(verdict(outcomes), prominent=True),
        Table(
            tally(outcomes),
            "A check holds if the model shows the effect. It is as published if the paper says "
            "the same of that model, which for some models is that they fail.",
        ),
        Table(
            [_row(each) for each in _disagreements(outcomes)], "The checks that go against a paper."
        ),
    ]
    sections = [
        Section(
            outcome.study.title, [Paragraph(outcome.study.summary), *claim_blocks(name, outcome)]
        )
        for name, outcome in outcomes.items()
    ]
    write_page(folder, "Published claims, checked", [Section("Summary", overview), *sections])


def tally(outcomes: Mapping[str, Replicated]) -> list[dict[str, Any]]:
    rows = []
    for name, outcome in outcomes.items():
        agree = [f.holds == f.published for f in outcome.findings if f.published is not None]
        holding = sum(each.holds for each in outcome.findings)
        rows.append(
            {
                "Claims": name,
                "Hold": f"{holding} of {len(outcome.findings)}",
                "As published": f"{sum(agree)} of {len(agree)}" if agree else "–",
            }
        )
    return rows


def verdict(outcomes: Mapping[str, Replicated]) -> str:
    findings = [each for outcome in outcomes.values() for each in outcome.findings]
    published = sum(each.published is not None for each in findings)
    if not published:
        return f"{sum(each.holds for each in findings)} of {len(findings)} checks hold."
    agreeing = published - len(_disagreements(outcomes))
    return f"{agreeing} of the {published} published results come out as published."


def _disagreements(outcomes: Mapping[str, Replicated]) -> list[Finding]:
    findings = (each for outcome in outcomes.values() for each in outcome.findings)
    return [each for each in findings if each.published not in (None, each.holds)]


def claim_pictures(name: str, outcome: Replicated) -> list[tuple[str, Callable[[], Picture]]]:
    """Each picture's name and what draws it, so that one can be drawn alone."""
    if name == "illusions":
        return [(each, partial(illusion_picture, outcome, each)) for each in ILLUSIONS]
    if name in FIGURES_OF:
        return [(name, partial(FIGURES_OF[name], outcome))]
    draw = convergence_drawings if name == _CONVERGENCE else outcome.study.draw
    drawings = [d for k, own in outcome.evidence.items() for d in draw(k, own)] if draw else []
    return [(each.name, partial(picture, each)) for each in drawings]


def claim_blocks(name: str, outcome: Replicated) -> Sequence[Block]:
    pictures = [draw() for _, draw in claim_pictures(name, outcome)]
    if name in _TABLES_OF_EFFECTS:
        return [*_TABLES_OF_EFFECTS[name](outcome), *pictures]
    tables = convergence_tables(outcome) if name == _CONVERGENCE else []
    return [Table([_row(each) for each in outcome.findings]), *pictures, *tables]


def _row(finding: Finding) -> dict[str, str]:
    words = {True: "yes", False: "no", None: "–"}
    tiny = 0 < abs(finding.value) < 0.001
    return {
        "Claim": finding.claim,
        "Model": finding.model,
        "Value": f"{finding.value:.1e}".replace("-", "−") if tiny else number(finding.value, 3),
        "Holds": words[bool(finding.holds)],
        "Paper": words[finding.published],
        "Criterion": ". ".join(filter(None, [finding.criterion, finding.note])),
    }
