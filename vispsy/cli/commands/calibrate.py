"""`vispsy calibrate`."""

import re
from pathlib import Path
from typing import Annotated

import typer

import vispsy
from vispsy._shared.messages import InputError
from vispsy.cli.options import Overwrite, arguments


def command(
    context: typer.Context,
    readings: Annotated[
        Path | None, typer.Argument(help="A table with the columns drive and luminance.")
    ] = None,
    monitor: Annotated[
        str | None, typer.Option(help="Or: a PsychoPy monitor, by its name or its file.")
    ] = None,
    typed: Annotated[
        bool, typer.Option("--typed", help="Or: show patches, and type in each reading.")
    ] = False,
    photometer: Annotated[
        str | None, typer.Option(help="Or: show patches to a PsychoPy photometer, such as LS100.")
    ] = None,
    port: Annotated[str | None, typer.Option(help="The photometer's serial port.")] = None,
    pixels: Annotated[
        str | None, typer.Option(metavar="WxH", help="The screen's size, such as 1920x1080.")
    ] = None,
    width_cm: Annotated[float | None, typer.Option(help="The width of the picture.")] = None,
    distance_cm: Annotated[float | None, typer.Option(help="From the eye to the screen.")] = None,
    refresh: Annotated[
        float | None, typer.Option(help="In Hz. By default, as measured, or else 60.")
    ] = None,
    bits: Annotated[int, typer.Option(metavar="8|10", help="The depth of each colour.")] = 8,
    full_drive: Annotated[
        float | None, typer.Option(min=1, help="White's drive in the table, if not 1 or 2^bits−1.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="If several sheets have readings.")] = None,
    levels: Annotated[int, typer.Option(min=6, max=1024, help="How many patches to show.")] = 18,
    repeats: Annotated[int, typer.Option(min=1, max=100, help="Readings of each patch.")] = 1,
    screen: Annotated[int, typer.Option(min=0, help="Which screen, from 0.")] = 0,
    verify: Annotated[
        Path | None, typer.Option(help="Make no profile: check this one against the readings.")
    ] = None,
    tolerance: Annotated[float, typer.Option(min=0, help="For --verify, in percent.")] = 3,
    out: Annotated[
        Path | None, typer.Option(help="The folder to write: calibration, or verification.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Make a display profile from photometer readings, or verify one."""
    out = out or Path("verification" if verify else "calibration")
    result = vispsy.calibrate(**arguments(context, pixels=_size(pixels), out=out))
    print(result)
    if not verify:
        print(f"Wrote {out / 'display.json'}")
    raise typer.Exit(0 if result.holds else 1)


def _size(pixels: str | None) -> tuple[int, int] | None:
    if pixels is None:
        return None
    if not (match := re.fullmatch(r"\s*([0-9]{1,5})\s*[xX×,]\s*([0-9]{1,5})\s*", pixels)):
        raise InputError(f"--pixels {pixels} is not a size. Write it as 1920x1080.")
    return int(match[1]), int(match[2])
