"""`vispsy replicate`."""

from pathlib import Path
from typing import Annotated

import typer

import vispsy
from vispsy.cli.options import Jobs, Out, Overwrite, Settings, arguments, comma_separated


def command(
    context: typer.Context,
    claims: Annotated[
        list[str] | None, typer.Argument(help="Names from `vispsy list claims`. By default, all.")
    ] = None,
    models: Annotated[
        str,
        typer.Option(help="Names or module:name, with commas. By default, each paper's own."),
    ] = "",
    data: Annotated[
        Path | None, typer.Option(help="The folder that holds MNIST, for inrf-networks.")
    ] = None,
    settings: Settings = None,
    out: Out = Path("replication"),
    overwrite: Overwrite = False,
    jobs: Jobs = 0,
) -> None:
    """Check the papers' claims, and redraw their figures."""
    print(vispsy.replicate(**arguments(context, models=comma_separated(models))))
    print(f"Open {out / 'report.html'}")
