"""`vispsy fit`."""

from pathlib import Path
from typing import Annotated

import typer

import vispsy
from vispsy.cli.options import Data, Jobs, Out, Overwrite, Scheduler, Settings, arguments


def command(
    context: typer.Context,
    recipe: Annotated[str, typer.Argument(help="A TOML file, or a name from `vispsy list fits`.")],
    data: Data = None,
    settings: Settings = None,
    out: Out = Path("fit"),
    overwrite: Overwrite = False,
    cache: Annotated[
        Path | None, typer.Option(help="Where predictions are kept. By default, `cache` in --out.")
    ] = None,
    jobs: Jobs = 0,
    scheduler: Scheduler = None,
) -> None:
    """Fit a model's parameters to observers, with cross-validation."""
    options = arguments(context)
    print(vispsy.fit(options.pop("recipe"), **options))
    print(f"Open {out / 'report.html'}. To use the fitted model: --models {out}")
