"""`vispsy quality`."""

from pathlib import Path
from typing import Annotated

import typer

from vispsy.cli.options import ColourSpace, Gamma, Settings, White, comma_separated, parsed


def command(
    reference: Annotated[Path, typer.Argument(help="The original image.")],
    distorted: Annotated[Path, typer.Argument(help="The image to compare with it.")],
    models: Annotated[
        str, typer.Option(help="Names or module:name, with commas. By default, seven metrics.")
    ] = "",
    ppd: Annotated[float, typer.Option(help="Pixels per degree.")] = 64.0,
    white: White = None,
    gamma: Gamma = None,
    colour_space: ColourSpace = None,
    settings: Settings = None,
) -> None:
    """Measure how different two images look."""
    from vispsy.api.single_images import quality

    print(
        quality(
            reference,
            distorted,
            comma_separated(models),
            ppd=ppd,
            white=white,
            gamma=gamma,
            colour_space=colour_space,
            settings=parsed(settings),
        )
    )
