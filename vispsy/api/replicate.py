"""`vispsy.replicate`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from vispsy._shared.output import optional_folder
from vispsy._shared.parameters import Settings
from vispsy._shared.progress import progress_bar
from vispsy.api.result import FilePath, Savable, Summary, one_of
from vispsy.models.contract.entrant import Models, listed, load_entrants
from vispsy.models.contract.parameters import describe
from vispsy.replication import study
from vispsy.report import replication as report
from vispsy.report.page import Paragraph, Table
from vispsy.report.style import Figure, Place, Size, plotted


class Replication(Savable):
    """Published claims, checked.

    Attributes:
        claims: a row for each claim and model, as in `claims.csv`.
    """

    _files = report.FILES

    def __init__(self, outcomes: Mapping[str, study.Replicated], record: Mapping[str, Any]) -> None:
        self._outcomes, self._record = outcomes, record
        self.claims: pd.DataFrame = report.claims_table(outcomes)

    def plot(self, figure: str | None = None, *, ax: Place = None, size: Size = None) -> Figure:
        """One of the page's figures, by its name. By default, the first."""
        pictures = {
            title: draw
            for name, outcome in self._outcomes.items()
            for title, draw in report.claim_pictures(name, outcome)
        }
        chosen = one_of("figure", pictures, figure or next(iter(pictures), ""))
        return plotted(ax, size, lambda: chosen().figure)

    def _write(self, folder: Path) -> None:
        report.write_claims(folder, self._outcomes)

    def _summary(self) -> Summary:
        return [Table(report.tally(self._outcomes)), Paragraph(report.verdict(self._outcomes))]


def replicate(
    claims: str | Sequence[str] | None = None,
    models: Models = None,
    *,
    data: FilePath | None = None,
    settings: Settings | None = None,
    jobs: int = 0,
    out: FilePath | None = None,
    overwrite: bool = False,
) -> Replication:
    """Check the papers' claims, and redraw their figures.

    Args:
        claims: names from `vispsy list claims`. By default, all that have their data.
        models: as for `vispsy.score`. By default, each paper's own.
        data: the folder that holds MNIST, for `inrf-networks`.
        settings: parameters of `models`, or without them of the claims.
        jobs, out, overwrite: as for `vispsy.score`.
    """
    named = models if isinstance(models, Mapping) else listed(models)
    entrants = load_entrants(named, settings if named else None)
    names = [claims] if isinstance(claims, str) else claims or ()
    studies = study.choose_studies(
        names,
        {each.label: each.model for each in entrants},
        None if named else settings,
        Path(data) if data else None,
        Path(out, "checkpoints") if out else None,
    )
    parameters = {
        name: {label: describe(model) for label, model in each.models.items()}
        for name, each in studies.items()
    }
    record = {"command": "replicate", "claims": parameters}
    with optional_folder(out, Replication._files, record, overwrite) as folder:
        with progress_bar("replicate") as progress:
            result = Replication(study.replicate(studies, jobs=jobs, progress=progress), record)
        if folder:
            result._write(folder)
    return result
