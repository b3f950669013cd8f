"""`vispsy predict`."""

from pathlib import Path
from typing import Annotated

import typer

from vispsy.cli.options import Out, Overwrite, Settings, parsed


def command(
    model: Annotated[str, typer.Argument(help="A model's name, or module:name for your own.")],
    stimulus: Annotated[str, typer.Argument(help="A generator, module:name, or an image file.")],
    ppd: Annotated[
        float | None, typer.Option(help="Pixels per degree. An image file needs it.")
    ] = None,
    white: Annotated[float | None, typer.Option(help="The luminance of white, in cd/m².")] = None,
    gamma: Annotated[
        float | None, typer.Option(help="Decode an image's levels by this gamma; 1 is linear.")
    ] = None,
    colour_space: Annotated[
        str | None,
        typer.Option(help="Show levels on: srgb, display-p3, adobe-rgb, malo-crt or an ICC file."),
    ] = None,
    settings: Settings = None,
    out: Out = Path("prediction"),
    overwrite: Overwrite = False,
) -> None:
    """Compute one model's response to one stimulus."""
    from vispsy.api.predict import predict

    print(
        predict(
            model,
            stimulus,
            out,
            ppd=ppd,
            white=white,
            gamma=gamma,
            colour_space=colour_space,
            settings=parsed(settings),
            overwrite=overwrite,
        )
    )
