"""`vispsy bids`."""

from pathlib import Path
from typing import Annotated

import typer

import vispsy
from vispsy.cli.options import Out, Overwrite


def command(
    runs: Annotated[list[Path], typer.Argument(help="Run folders, or folders that hold them.")],
    out: Out = Path("bids"),
    overwrite: Overwrite = False,
) -> None:
    """Export runs as a BIDS data set of behavioural data."""
    print(vispsy.export_bids(runs, out, overwrite=overwrite))
