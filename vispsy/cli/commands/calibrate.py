"""`vispsy calibrate`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from vispsy._shared.errors import InputError
from vispsy.cli.options import Overwrite

if TYPE_CHECKING:
    from vispsy.lab.display import Geometry

_FLAGS = {"width_px": "--pixels", "width_cm": "--width-cm", "distance_cm": "--distance-cm"}


def command(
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
    from vispsy._shared.output import output_folder
    from vispsy.lab import calibration
    from vispsy.lab.display import PROFILE, load_display
    from vispsy.lab.experiment import now
    from vispsy.lab.photometry import measure_display
    from vispsy.lab.readings import read_monitor, read_readings
    from vispsy.report import calibration as report

    if sum(map(bool, (readings, monitor, typed, photometer))) != 1:
        raise InputError("give one source of readings: a file, --monitor, --typed or --photometer.")
    if bits not in (8, 10):
        raise InputError(f"--bits {bits} is not supported. Give 8 or 10.")
    profile = load_display(verify) if verify else None
    given = {"width_cm": width_cm, "distance_cm": distance_cm, "refresh_hz": refresh, "bits": bits}
    given |= _size(pixels)
    bits = profile.bits if profile else bits
    out = out or Path("verification" if profile else "calibration")
    taken = read_readings(readings, full_drive, bits) if readings else None
    taken = read_monitor(monitor) if monitor else taken
    if not profile:
        # Faults of the readings come first; and no one should measure, to be refused afterwards.
        if taken:
            calibration.fit_curve(taken)
        _geometry(given, taken.geometry if taken else {"width_px": 1, "height_px": 1})

    settings = {"command": "calibrate", "readings": taken.checksum if taken else now(), **given}
    if profile:
        settings |= {"verify": profile.date, "tolerance": tolerance}
    files = report.VERIFICATION_FILES if profile else report.CALIBRATION_FILES
    with output_folder(out, files, settings, overwrite=overwrite) as folder:
        patches = calibration.patch_levels(levels, bits, profile)
        taken = taken or measure_display(patches, repeats, bits, screen, photometer, port, out)
        if profile:
            points = calibration.verify(profile, taken, tolerance / 100)
            report.write_verification(folder, profile, points, tolerance / 100)
        else:
            curve = calibration.fit_curve(taken)
            display = curve.profile(_geometry(given, taken.geometry), taken.source, now())
            report.write_calibration(folder, display, curve.points)
    if profile:
        print(*taken.notes, report.verdict(points, tolerance / 100), sep="\n")
        raise typer.Exit(0 if points["passes"].all() else 1)
    print(*display.notes, report.summary(display), f"Wrote {out / PROFILE}", sep="\n")


def _size(pixels: str | None) -> dict[str, Any]:
    if pixels is None:
        return {}
    if not (match := re.fullmatch(r"\s*([0-9]{1,5})\s*[xX×,]\s*([0-9]{1,5})\s*", pixels)):
        raise InputError(f"--pixels {pixels} is not a size. Write it as 1920x1080.")
    return {"width_px": int(match[1]), "height_px": int(match[2])}


def _geometry(given: dict[str, Any], found: Any) -> "Geometry":
    """What the user gave, over what the readings' source knows."""
    from pydantic import ValidationError

    from vispsy.lab.display import Geometry

    values = {"refresh_hz": 60}
    values |= {k: v for table in (found, given) for k, v in table.items() if v is not None}
    if missing := [flag for name, flag in _FLAGS.items() if name not in values]:
        raise InputError(f"a profile needs the screen's geometry. Give {' and '.join(missing)}.")
    try:
        return Geometry.model_validate(values)
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0])
        flag = (_FLAGS | {"height_px": "--pixels", "refresh_hz": "--refresh"})[name]
        raise InputError(f"{name} is {values[name]!r}. Give a positive {flag}.") from None
