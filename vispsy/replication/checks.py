"""A study made of small checks, each of which gives its own findings and its own figure."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, SupportsFloat

from vispsy.replication.study import Drawing, Finding, Study


@dataclass(frozen=True, eq=False)
class Outcome:
    findings: Sequence[Finding]
    drawing: Drawing


Check = Callable[[Any], Outcome]


def over(
    claim: str,
    value: SupportsFloat,
    limit: float,
    what: str,
    note: str = "",
    published: bool | None = True,
) -> Finding:
    """The finding that `what`, which is `value`, is over `limit`."""
    return Finding(
        claim=claim,
        model="",
        value=float(value),
        holds=float(value) > limit,
        criterion=f"{what}: over {limit:g}",
        published=published,
        note=note,
    )


def under(
    claim: str,
    value: SupportsFloat,
    limit: float,
    what: str,
    note: str = "",
    published: bool | None = True,
) -> Finding:
    finding = over(claim, value, limit, what, note, published)
    return replace(finding, holds=float(value) < limit, criterion=f"{what}: under {limit:g}")


def study_of(
    group: str, title: str, summary: str, models: Mapping[str, Any], checks: Sequence[Check]
) -> Study:
    return Study(
        title=title,
        summary=summary,
        models=models,
        kinds=(),
        cases=checks,
        measure=_run,
        judge=partial(_findings, group),
        draw=_drawings,
    )


def _run(model: Any, check: Check) -> Outcome:
    return check(model)


def _findings(
    group: str, label: str, model: Any, outcomes: Mapping[Check, Outcome]
) -> Iterator[Finding]:
    for outcome in outcomes.values():
        for each in outcome.findings:
            yield replace(each, claim=f"{group}/{each.claim}", model=each.model or label)


def _drawings(label: str, outcomes: Mapping[Check, Outcome]) -> list[Drawing]:
    return [each.drawing for each in outcomes.values()]
