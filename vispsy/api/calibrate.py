"""`vispsy.calibrate`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from vispsy._shared.messages import InputError
from vispsy._shared.output import optional_folder
from vispsy.api.result import FilePath, Savable, Summary
from vispsy.lab.display import calibration
from vispsy.lab.display.profile import Display, Geometry, load_display
from vispsy.lab.display.psychopy_monitors import read_monitor
from vispsy.lab.display.readings import Readings, read_readings
from vispsy.lab.screen.installation import require_psychopy
from vispsy.lab.screen.photometry import measure_display
from vispsy.lab.session.trial_loop import now
from vispsy.report import calibration as report
from vispsy.report.page import Paragraph
from vispsy.report.style import Figure, Place, Size, plotted

_FLAGS = {"width_px": "--pixels", "width_cm": "--width-cm", "distance_cm": "--distance-cm"}


class Calibration(Savable):
    """A display's profile. It serves as `display` in `vispsy.run` and `vispsy.export_stimuli`.

    Attributes:
        readings: a row for each drive level that was measured.
        luminance: cd/m² at each of the display's drive levels.
        ppd: pixels per degree, at the centre of the screen.
        holds: false if the profile was verified, and missed the readings.
    """

    _files = report.CALIBRATION_FILES

    def __init__(self, display: Display, readings: pd.DataFrame, record: Mapping[str, Any]) -> None:
        self._display, self._record = display, record
        self.readings: pd.DataFrame = readings
        self.luminance: np.ndarray[Any, Any] = np.array(display.luminance)
        self.ppd: float = display.ppd
        self.holds: bool = bool(np.all(readings.get("passes", True)))

    def plot(self, *, ax: Place = None, size: Size = None) -> Figure:
        """The readings with the profile's curve, and how far each lies from it."""
        return plotted(ax, size, report.calibration_figure, self._display, self.readings)

    def _write(self, folder: Path) -> None:
        report.write_calibration(folder, self._display, self.readings)

    def _summary(self) -> Summary:
        return [*map(Paragraph, self._display.notes), Paragraph(report.summary(self._display))]


class _Verification(Calibration):
    _files = report.VERIFICATION_FILES

    def __init__(self, display: Display, taken: Readings, record: Mapping[str, Any]) -> None:
        self._notes, self._tolerance = taken.notes, record["tolerance"] / 100
        super().__init__(display, calibration.verify(display, taken, self._tolerance), record)

    def plot(self, *, ax: Place = None, size: Size = None) -> Figure:
        return plotted(
            ax, size, report.verification_figure, self._display, self.readings, self._tolerance
        )

    def _write(self, folder: Path) -> None:
        report.write_verification(folder, self._display, self.readings, self._tolerance)

    def _summary(self) -> Summary:
        return [*map(Paragraph, [*self._notes, report.verdict(self.readings, self._tolerance)])]


def calibrate(
    readings: FilePath | pd.DataFrame | Mapping[str, Any] | None = None,
    *,
    monitor: str | None = None,
    typed: bool = False,
    photometer: str | None = None,
    port: str | None = None,
    pixels: tuple[int, int] | None = None,
    width_cm: float | None = None,
    distance_cm: float | None = None,
    refresh: float | None = None,
    bits: int = 8,
    full_drive: float | None = None,
    sheet: str | None = None,
    levels: int = 18,
    repeats: int = 1,
    screen: int = 0,
    verify: FilePath | Calibration | None = None,
    tolerance: float = 3,
    out: FilePath | None = None,
    overwrite: bool = False,
) -> Calibration:
    """Make a display profile from photometer readings, or verify one.

    Args:
        readings: a table, a DataFrame or a mapping of arrays, with `drive` and `luminance`.
        monitor: or a PsychoPy monitor, by its name or its file.
        typed, photometer, port: or show patches, and take each reading from the keyboard or from
            a PsychoPy photometer. The readings are kept in `out`, or in the current folder.
        pixels, width_cm, distance_cm, refresh, bits: the screen's width and height in pixels, the
            picture's width, the viewing distance, the refresh rate in Hz, and 8 or 10 bits.
        full_drive: white's drive in the table, if it is neither 1 nor the highest level.
        sheet: the sheet of a workbook, if several have readings.
        levels, repeats, screen: how many patches to show, how often, and on which screen.
        verify, tolerance: make no profile, but check this one to so many percent.
        out, overwrite: as for `vispsy.score`.
    """
    if sum(map(bool, (readings is not None, monitor, typed, photometer))) != 1:
        raise InputError("give one source of readings: a file, --monitor, --typed or --photometer.")
    if bits not in (8, 10):
        raise InputError(f"--bits {bits} is not supported. Give 8 or 10.")
    profile = None if verify is None else display_of(verify)
    given = {"width_cm": width_cm, "distance_cm": distance_cm, "refresh_hz": refresh, "bits": bits}
    given |= {"width_px": pixels[0], "height_px": pixels[1]} if pixels else {}
    bits = profile.bits if profile else bits
    taken = read_monitor(os.fspath(monitor)) if monitor else None
    if readings is not None:
        table = (
            Path(readings) if isinstance(readings, str | os.PathLike) else pd.DataFrame(readings)
        )
        taken = read_readings(table, full_drive, bits, sheet)
    if not profile:
        # Faults of the readings come first; and no one should measure, to be refused afterwards.
        if taken:
            calibration.fit_curve(taken)
        _geometry(given, taken.geometry if taken else {"width_px": 1, "height_px": 1})
    if not taken:
        require_psychopy()

    record = {"command": "calibrate", "readings": taken.checksum if taken else now(), **given}
    record |= {"verify": profile.date, "tolerance": tolerance} if profile else {}
    files = (_Verification if profile else Calibration)._files
    with optional_folder(out, files, record, overwrite) as folder:
        patches, kept = calibration.patch_levels(levels, bits, profile), Path(out or ".")
        taken = taken or measure_display(patches, repeats, bits, screen, photometer, port, kept)
        if profile:
            result: Calibration = _Verification(profile, taken, record)
        else:
            curve = calibration.fit_curve(taken)
            display = curve.profile(_geometry(given, taken.geometry), taken.source, now())
            result = Calibration(display, curve.points.drop(columns="order"), record)
        if folder:
            result._write(folder)
    return result


def display_of(given: FilePath | Calibration) -> Display:
    return given._display if isinstance(given, Calibration) else load_display(Path(given))


def _geometry(given: Mapping[str, Any], found: Mapping[str, Any]) -> Geometry:
    """What the user gave, over what the readings' source knows."""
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
