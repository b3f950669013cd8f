"""`vispsy replicate`."""

from pathlib import Path
from typing import Annotated

import typer

from vispsy.cli.options import Jobs, Out, Overwrite, Settings, comma_separated


def command(
    claims: Annotated[
        list[str] | None, typer.Argument(help="Names from `vispsy list claims`. By default, all.")
    ] = None,
    models: Annotated[
        str,
        typer.Option(help="Names or module:name, with commas. By default, each paper's own."),
    ] = "",
    settings: Settings = None,
    out: Out = Path("replication"),
    overwrite: Overwrite = False,
    jobs: Jobs = 0,
) -> None:
    """Check the papers' claims, and redraw their figures."""
    from vispsy._shared.errors import InputError
    from vispsy._shared.output import output_folder
    from vispsy.analysis.replication import choose_studies, replicate
    from vispsy.cli.models import load_models
    from vispsy.cli.terminal import print_table, progress_bar
    from vispsy.models.registry import describe
    from vispsy.report.replication import FILES, tally, verdict, write_claims

    labels = comma_separated(models)
    if settings and not labels:
        raise InputError("--set changes the models of --models, and none is named. Add --models.")
    loaded = load_models(labels, settings)
    studies = choose_studies(claims or (), loaded)
    parameters = {
        name: {label: describe(each) for label, each in study.models.items()}
        for name, study in studies.items()
    }
    record = {"command": "replicate", "claims": parameters}

    with output_folder(out, FILES, record, overwrite=overwrite) as folder:
        with progress_bar("replicate") as progress:
            outcomes = replicate(studies, jobs=jobs or -1, progress=progress)
        write_claims(folder, outcomes)
    print_table(tally(outcomes))
    print(verdict(outcomes))
    print(f"Open {out / 'report.html'}")
