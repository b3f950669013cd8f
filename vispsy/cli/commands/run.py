"""`vispsy run`."""

from pathlib import Path
from typing import Annotated

import typer

import vispsy
from vispsy.cli.options import Settings, parsed


def command(
    protocol: Annotated[str, typer.Argument(help="From `vispsy list protocols`, or a file.")],
    observer: Annotated[str, typer.Option(help="The observer's name or code.")],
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
    seed: Annotated[int, typer.Option(min=0, help="With the name, sets order and noise.")] = 0,
    out: Annotated[
        Path | None, typer.Option(help="The run folder. By default, runs/PROTOCOL/OBSERVER.")
    ] = None,
    screen: Annotated[int, typer.Option(min=0, help="Which screen, from 0.")] = 0,
    waive: Annotated[
        list[str] | None,
        typer.Option(metavar="ramp|refresh", help="Run though this check fails. It is recorded."),
    ] = None,
) -> None:
    """Run an experiment. The same command resumes one that was stopped."""
    print(
        vispsy.run(
            protocol,
            observer=observer,
            display=display,
            pilot=pilot,
            simulate=simulate or None,
            settings=parsed(settings),
            seed=seed,
            out=out,
            screen=screen,
            waive=waive or (),
        )
    )
