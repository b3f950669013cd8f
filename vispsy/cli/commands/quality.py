"""`vispsy quality`."""

from pathlib import Path
from typing import Annotated

import typer

from vispsy._shared.errors import InputError
from vispsy.cli.options import Settings, comma_separated


def command(
    reference: Annotated[Path, typer.Argument(help="The original image.")],
    distorted: Annotated[Path, typer.Argument(help="The image to compare with it.")],
    models: Annotated[
        str, typer.Option(help="Names or module:name, with commas. By default, seven metrics.")
    ] = "",
    ppd: Annotated[float, typer.Option(help="Pixels per degree.")] = 64.0,
    white: Annotated[float | None, typer.Option(help="The luminance of white, in cd/m².")] = None,
    gamma: Annotated[
        float | None, typer.Option(help="Decode the images' levels by this gamma; 1 is linear.")
    ] = None,
    settings: Settings = None,
) -> None:
    """Measure how different two images look."""
    from vispsy.analysis.quality import METRICS, check_measures_quality, quality
    from vispsy.cli.models import load_models
    from vispsy.cli.terminal import print_table, progress_bar
    from vispsy.data.images import read_image

    loaded = load_models(comma_separated(models) or METRICS, settings)
    check_measures_quality(loaded)
    first, first_account = read_image(reference, ppd, white=white, gamma=gamma)
    # The same white for both, or a file of luminances would be scaled by its own brightest pixel.
    second, second_account = read_image(distorted, ppd, white=first.white, gamma=gamma)
    if first.luminance.shape != second.luminance.shape:
        sizes = ["{1}×{0} px".format(*each.luminance.shape) for each in (first, second)]
        raise InputError(
            f"{reference} is {sizes[0]} and {distorted} is {sizes[1]}. Give images of one size."
        )
    with progress_bar("quality") as progress:
        rows = quality(loaded, first, second, progress)
    print(f"{reference}: {first_account}\n{distorted}: {second_account}")
    print(f"Both are seen at {ppd:g} px/deg.")
    print_table(rows)
