"""`vispsy predict`."""

from pathlib import Path
from typing import Annotated

import typer

from vispsy.cli.options import ColourSpace, Gamma, Out, Overwrite, Settings, White, parsed


def command(
    model: Annotated[str, typer.Argument(help="A model's name, or module:name for your own.")],
    stimulus: Annotated[str, typer.Argument(help="A generator, module:name, or an image file.")],
    ppd: Annotated[
        float | None, typer.Option(help="Pixels per degree. An image file needs it.")
    ] = None,
    white: White = None,
    gamma: Gamma = None,
    colour_space: ColourSpace = None,
    settings: Settings = None,
    out: Out = Path("prediction"),
    overwrite: Overwrite = False,
) -> None:
    """Compute one model's response to one stimulus."""
    from vispsy.api.single_images import predict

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
