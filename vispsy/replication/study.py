"""Checking published claims: each is a number, computed from a model's output, and a criterion."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from vispsy._shared.messages import InputError, Note, warn_again, warnings_as_notes
from vispsy._shared.parallel import run_all
from vispsy._shared.parameters import Settings, checked, parameters_of, share_settings
from vispsy._shared.progress import Progress, no_progress
from vispsy._shared.registry import Registry
from vispsy.models.contract.model import Model, kind_of
from vispsy.stimulus import Array


@dataclass(frozen=True, eq=False)
class Curves:
    """A panel of `series`, each an x and a y by its label. `log` names the logarithmic axes."""

    title: str
    x_label: str
    y_label: str
    series: Mapping[str, tuple[Any, Any]]
    log: Literal["", "x", "y", "xy"] = ""
    marks: Literal["lines", "points", "cloud"] = "lines"


@dataclass(frozen=True, eq=False)
class Map:
    """A panel with an image: RGB levels, or values that are grey over their own range."""

    title: str
    image: Array


Row = Sequence[Curves | Map]


@dataclass(frozen=True, eq=False)
class Drawing:
    """What a claim's figure shows, as data. `vispsy.report.claim_figures` draws it."""

    name: str
    caption: str
    rows: Sequence[Row]
    share_y: bool = False


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One row of `claims.csv`.

    Attributes:
        holds: whether the model shows the effect, which is whether `value` meets `criterion`.
        published: whether the paper says that this model shows it; None if it does not say.
    """

    claim: str
    model: str
    value: float
    holds: bool
    criterion: str
    published: bool | None = None
    note: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Study:
    """A group of claims, and the work that checks them.

    Attributes:
        summary: what is claimed and by whom, and how it is checked.
        models: the models that are tested unless the user names others, by label.
        kinds: the kinds of model that may take their place.
        cases: the independent pieces of work for each model.
        measure: the evidence from one model in one case. It and its result must pickle.
        judge: the findings, from a model's label, the model, and its evidence by case. A
            finding gets the convergence notes of the case that its claim ends in, or of all.
        draw: a model's figures, from its label and its evidence. Without it they are in
            `vispsy.report.claim_figures`.
    """

    title: str
    summary: str
    models: Mapping[str, Any]
    kinds: Sequence[str] = ("brightness",)
    cases: Sequence[Hashable] = (None,)
    measure: Callable[[Any, Any], Any]
    judge: Callable[[str, Any, Mapping[Any, Any]], Iterable[Finding]]
    draw: Callable[[str, Mapping[Any, Any]], Iterable[Drawing]] | None = None


@dataclass(frozen=True, eq=False)
class Replicated:
    """A study's outcome. `evidence[label][case]` is what its `measure` returned."""

    study: Study
    evidence: Mapping[str, Mapping[Any, Any]]
    findings: Sequence[Finding]


CLAIMS: Registry[Study] = Registry("claim", "vispsy.replication.claims")


def needs_data(name: str) -> bool:
    return "data" in parameters_of(CLAIMS[name])


def choose_studies(
    names: Sequence[str],
    models: Mapping[str, Model],
    settings: Settings | None = None,
    data: Path | None = None,
    checkpoints: Path | None = None,
) -> dict[str, Study]:
    """The named studies, or all that have their data.

    Given `models`, each tests those that it applies to. `settings` are of the studies themselves.
    """
    chosen = names or [name for name in CLAIMS.names() if data or not needs_data(name)]
    known = {name: parameters_of(CLAIMS[name]) for name in chosen}
    if data and not any(map(needs_data, chosen)):
        raise InputError("none of these claims reads --data. Leave it out.")
    if settings and not any(known.values()):
        raise InputError("--set changes the models of --models, and none is named. Add --models.")
    studies = {}
    for name, given in share_settings(settings, known).items():
        places = {"data": data, "checkpoints": checkpoints} if needs_data(name) else {}
        studies[name] = CLAIMS[name](**places | checked(name, known[name], given))
    if not models:
        return studies
    for name, study in studies.items():
        fitting = {label: each for label, each in models.items() if kind_of(each) in study.kinds}
        if names and not fitting:
            takes = f"{' or '.join(study.kinds)} models" if study.kinds else "its paper's models"
            raise InputError(f"{name} tests only {takes}. Leave it out, or leave out --models.")
        studies[name] = replace(study, models=fitting)
    for label, model in models.items():
        if not any(label in study.models for study in studies.values()):
            raise InputError(
                f"{label} is a {kind_of(model)} model, and none of these claims is about one. "
                "Leave it out of --models."
            )
    return {name: study for name, study in studies.items() if study.models}


def replicate(
    studies: Mapping[str, Study], *, jobs: int = 0, progress: Progress = no_progress
) -> dict[str, Replicated]:
    work = {
        (name, label, case): (study.measure, label, model, case)
        for name, study in studies.items()
        for label, model in study.models.items()
        for case in study.cases
    }
    results = run_all(_measure, list(work.values()), jobs=jobs, progress=progress)
    done = dict(zip(work, results, strict=True))
    warn_again(note for _, notes in results for note in notes)
    outcomes = {}
    for name, study in studies.items():
        evidence, findings = {}, []
        for label, model in study.models.items():
            evidence[label] = {case: done[name, label, case][0] for case in study.cases}
            notes = {case: done[name, label, case][1] for case in study.cases}
            findings += [_noted(each, notes) for each in study.judge(label, model, evidence[label])]
        outcomes[name] = Replicated(study, evidence, findings)
    return outcomes


def _measure(
    measure: Callable[[Any, Any], Any], label: str, model: Model, case: Hashable
) -> tuple[Any, list[Note]]:
    try:
        with warnings_as_notes() as notes:
            return measure(model, case), notes
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _noted(finding: Finding, notes: Mapping[Hashable, list[Note]]) -> Finding:
    case = finding.claim.rpartition("/")[2]
    relevant = notes.get(case, [note for each in notes.values() for note in each])
    texts = dict.fromkeys([finding.note, *(note.text for note in relevant)])
    return replace(finding, note=" ".join(texts).strip())
