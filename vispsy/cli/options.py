"""Options that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from vispsy._shared.messages import InputError

Data = Annotated[
    Path | None,
    typer.Option(help="The data's file or folder, or a folder that holds every data set."),
]
Out = Annotated[Path, typer.Option(help="The folder to write.")]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace results of other settings in --out.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="[OWNER.]NAME=VALUE",
        help="Set a parameter; repeat for more. `vispsy list` shows them.",
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
White = Annotated[float | None, typer.Option(help="The luminance of white, in cd/m².")]
Gamma = Annotated[
    float | None, typer.Option(help="Decode an image's levels by this gamma; 1 is linear.")
]
ColourSpace = Annotated[
    str | None,
    typer.Option(help="Show levels on: srgb, display-p3, adobe-rgb, malo-crt or an ICC file."),
]
Jobs = Annotated[int, typer.Option(min=0, help="Worker processes; 0 is one for each core.")]


def arguments(context: typer.Context, **read: Any) -> dict[str, Any]:
    """A command's options as its function's arguments, with those that were `read` from text."""
    options = context.params | read
    return options | {"settings": parsed(options["settings"])} if "settings" in options else options


def parsed(settings: Sequence[str] | None) -> dict[str, str]:
    pairs = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting} has no value. Write --set NAME=VALUE.")
        pairs[key.strip()] = value.strip()
    return pairs


def comma_separated(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, text.split(",")))))
