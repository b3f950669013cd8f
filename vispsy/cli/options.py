"""Options that several commands share."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Annotated

import typer

from vispsy._shared.errors import InputError, unknown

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
Jobs = Annotated[int, typer.Option(min=0, help="Worker processes; 0 is one for each core.")]


def share_settings(
    settings: Sequence[str] | None, owners: Mapping[str, Collection[str]], *, partial: bool = False
) -> dict[str, dict[str, str]]:
    """Hand each `--set` to its owner. `owners` gives the names of each one's parameters.

    If the owners are `partial`, a setting that none of them takes is passed over.
    """
    shared: dict[str, dict[str, str]] = {owner: {} for owner in owners}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting} has no value. Write --set NAME=VALUE.")
        owner, _, name = key.strip().rpartition(".")
        candidates = [each for each in owners if owner in ("", each)]
        takers = [each for each in candidates if name in owners[each]]
        if partial and not takers:
            continue
        if not candidates:
            raise unknown("owner in --set", owner, owners)
        if not takers:
            known = dict.fromkeys(each for owner in candidates for each in owners[owner])
            raise unknown("parameter", name, known)
        if len(takers) > 1:
            raise InputError(
                f"{name} is a parameter of {' and '.join(takers)}. "
                f"Say which: --set {takers[0]}.{name}={value}"
            )
        shared[takers[0]][name] = value.strip()
    return shared


def comma_separated(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, text.split(",")))))
