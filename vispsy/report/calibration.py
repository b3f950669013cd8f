"""What `vispsy calibrate` writes."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vispsy._shared.tables import write_csv
from vispsy.lab.display.profile import PROFILE, Display
from vispsy.report.style import Canvas, line_style, save_figure, styled

CALIBRATION_FILES = (PROFILE, "calibration.png", "calibration.pdf")
VERIFICATION_FILES = ("verification.csv", "verification.png", "verification.pdf")
_LARGEST_SHOWN = 20  # Percent. One wild reading would flatten all the others.


def write_calibration(folder: Path, display: Display, points: pd.DataFrame) -> None:
    (folder / PROFILE).write_text(display.model_dump_json(indent=2) + "\n", encoding="utf-8")
    save_figure(calibration_figure(display, points), folder, "calibration")


def write_verification(
    folder: Path, display: Display, points: pd.DataFrame, tolerance: float
) -> None:
    write_csv(points, folder / "verification.csv")
    save_figure(verification_figure(display, points, tolerance), folder, "verification")


def summary(display: Display) -> str:
    width, height = (pixels / display.ppd for pixels in (display.width_px, display.height_px))
    return (
        f"{display.black:.3g} to {display.white:.4g} cd/m², gamma {display.gamma_fit.gamma:.2f}, "
        f"{display.bits} bits, {display.refresh_hz:g} Hz; {width:.1f}°×{height:.1f}° at "
        f"{display.ppd:.1f} px/deg."
    )


def verdict(points: pd.DataFrame, tolerance: float) -> str:
    worst = points.loc[points["error"].abs().idxmax()]
    largest = f"The largest error is {worst['error']:+.1%}, at drive {worst['drive']:.3g}."
    if failed := (~points["passes"]).sum():
        return (
            f"The profile does not hold: {failed} of {len(points)} levels are over "
            f"{100 * tolerance:g}% from it. {largest} Calibrate again."
        )
    return f"The profile holds at all {len(points)} levels. {largest}"


@styled
def calibration_figure(display: Display, points: pd.DataFrame) -> Figure:
    """The readings with the curve and the gamma fit, and how far each lies from the curve."""
    figure, curve, errors = _frame(display)
    drive = np.linspace(0, 1, len(display.luminance))
    fit, colour = display.gamma_fit, line_style(1)["color"]
    curve.plot(drive, fit(drive), "--", color=colour, label=f"Gamma {fit.gamma:.2f}")
    errors.plot(drive, 100 * display.error(drive, fit(drive)), "--", color=colour)
    _mark(curve, errors, display, points[~points["outlier"]], "Readings", ".")
    _mark(curve, errors, display, points[points["outlier"]], "Left out", "x")
    curve.legend()
    return figure


@styled
def verification_figure(display: Display, points: pd.DataFrame, tolerance: float) -> Figure:
    figure, curve, errors = _frame(display)
    errors.axhspan(-100 * tolerance, 100 * tolerance, color="0.92", zorder=0)
    _mark(curve, errors, display, points[points["passes"]], "Within tolerance", ".")
    _mark(curve, errors, display, points[~points["passes"]], "Outside it", "x")
    curve.legend()
    return figure


def _frame(display: Display) -> tuple[Figure, Axes, Axes]:
    canvas = Canvas(2.9, 2, 2)
    curve, errors = canvas.axes
    drive = np.linspace(0, 1, len(display.luminance))
    curve.plot(drive, display.luminance, label="The profile's curve", zorder=3, **line_style(0))
    errors.axhline(0, **line_style(0))
    curve.set(xlabel="Drive", ylabel="Luminance (cd/m²)")
    errors.set(xlabel="Drive", ylabel=f"Difference from the curve\n(%, cut at ±{_LARGEST_SHOWN})")
    return canvas.figure, curve, errors


def _mark(
    curve: Axes, errors: Axes, display: Display, points: pd.DataFrame, label: str, marker: str
) -> None:
    if len(points):
        drive, measured = points[["drive", "measured"]].to_numpy().T
        percent = (100 * display.error(drive, measured)).clip(-_LARGEST_SHOWN, _LARGEST_SHOWN)
        colour = "black" if marker == "." else line_style(3)["color"]
        curve.plot(drive, measured, marker, color=colour, markersize=3, label=label)
        errors.plot(drive, percent, marker, color=colour, markersize=3)
