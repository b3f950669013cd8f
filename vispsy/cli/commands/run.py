"""`vispsy run`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import vispsy
from vispsy._shared.messages import InputError
from vispsy.cli.options import Jobs, Settings, arguments, parsed


def command(
    context: typer.Context,
    protocol: Annotated[
        str, typer.Argument(help="From `vispsy list protocols`, a file, or a run to finish.")
    ],
    observer: Annotated[str | None, typer.Option(help="The observer's name or code.")] = None,
    session: Annotated[
        int | None, typer.Option(min=1, help="Which of this observer's sessions, from 1.")
    ] = None,
    participant: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A detail to keep, such as age=24. Repeat it."),
    ] = None,
    preview: Annotated[
        bool, typer.Option("--preview", help="Only write pictures of its screens, and its length.")
    ] = False,
    display: Annotated[
        Path | None, typer.Option(help="The display.json from `vispsy calibrate`.")
    ] = None,
    pilot: Annotated[
        bool, typer.Option("--pilot", help="Run without a profile. The data is marked.")
    ] = False,
    simulate: Annotated[
        str | None, typer.Option(metavar="MODEL", help="Have a model sit it, with no window.")
    ] = None,
    settings: Settings = None,
    seed: Annotated[
        int | None, typer.Option(min=0, help="With the name, sets order and noise.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The run folder. By default, runs/PROTOCOL/OBSERVER.")
    ] = None,
    screen: Annotated[int, typer.Option(min=0, help="Which screen, from 0.")] = 0,
    photodiode: Annotated[
        str | None,
        typer.Option(metavar="CORNER", help="Light a patch with each stimulus, as at top-left."),
    ] = None,
    waive: Annotated[
        list[str] | None,
        typer.Option(metavar="ramp|refresh|sound", help="Run though this check fails."),
    ] = None,
    jobs: Jobs = 0,
) -> None:
    """Run an experiment. The same command resumes one that was stopped."""
    if preview:
        shown = vispsy.preview(protocol, display=display, photodiode=photodiode)
        folder = shown.save(out or Path("preview", shown.name))
        print(f"{shown}\nWrote {len(shown.screens)} pictures to {folder}.")
        return
    details = _details(participant or ())
    options = arguments(context, participant=details, simulate=simulate or None, waive=waive or ())
    del options["preview"]
    print(vispsy.run(**options))


def _details(given: Sequence[str]) -> dict[str, str]:
    for detail in given:
        if "=" not in detail:
            raise InputError(f"--participant {detail} has no value. Write NAME=VALUE, as age=24.")
    return parsed(given)
