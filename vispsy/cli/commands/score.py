"""`vispsy score`."""

from pathlib import Path
from typing import Annotated

import typer

import vispsy
from vispsy.cli.options import (
    Data,
    Jobs,
    Out,
    Overwrite,
    Scheduler,
    Settings,
    arguments,
    comma_separated,
)


def command(
    context: typer.Context,
    benchmarks: Annotated[
        list[str],
        typer.Argument(help="Names from `vispsy list benchmarks`, recipes, or run folders."),
    ],
    data: Data = None,
    models: Annotated[
        str,
        typer.Option(
            help="Names, module:name or fits' folders, with commas. By default, each "
            "benchmark's own."
        ),
    ] = "",
    seed: Annotated[int | None, typer.Option(min=0, help="Chooses the noise samples.")] = None,
    settings: Settings = None,
    out: Out = Path("results"),
    overwrite: Overwrite = False,
    jobs: Jobs = 0,
    scheduler: Scheduler = None,
    cache: Annotated[
        Path | None,
        typer.Option(help="Keep every prediction here, so that few are computed twice."),
    ] = None,
) -> None:
    """Score models against observers."""
    result = vispsy.score(**arguments(context, models=comma_separated(models) or None))
    print(result, f"Open {out / 'report.html'}", sep="\n")
