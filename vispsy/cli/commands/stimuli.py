"""`vispsy stimuli`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import vispsy
from vispsy.cli.options import Out, Overwrite, Settings, arguments, comma_separated, parsed


def command(
    context: typer.Context,
    name_or_recipe: Annotated[
        str, typer.Argument(help="A generator's name, a shipped set's name, or a TOML recipe.")
    ],
    settings: Settings = None,
    cross: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=A,B,...", help="Draw each of these values; repeat for more."),
    ] = None,
    seeds: Annotated[
        int | None,
        typer.Option(min=1, max=100_000, help="Draw random stimuli with this many seeds, from 0."),
    ] = None,
    display: Annotated[
        Path | None, typer.Option(help="Export for this display.json: its ppd and its curve.")
    ] = None,
    bits: Annotated[
        Literal[8, 16] | None, typer.Option(help="PNG depth: 8 unless the display has more.")
    ] = None,
    gamma: Annotated[
        float | None,
        typer.Option(help="Without --display, encode PNG levels for this gamma; 1 by default."),
    ] = None,
    colour_space: Annotated[
        str | None,
        typer.Option(help="Write RGB for: srgb, display-p3, adobe-rgb, malo-crt or an ICC file."),
    ] = None,
    lossless: Annotated[
        Literal["npy", "tiff"], typer.Option(help="The format of the luminance files.")
    ] = "npy",
    out: Out = Path("stimulus-set"),
    overwrite: Overwrite = False,
) -> None:
    """Export a stimulus set, with masks and a conditions file for PsychoPy."""
    crossed = {name: comma_separated(text) for name, text in parsed(cross).items()}
    options = arguments(context, cross=crossed)
    print(vispsy.export_stimuli(options.pop("name_or_recipe"), **options))
