"""From noisy readings to a monotone curve, and from new readings to a verdict on a profile."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator, make_smoothing_spline
from scipy.ndimage import median_filter
from scipy.optimize import isotonic_regression, least_squares
from scipy.stats import median_abs_deviation

from vispsy._shared.messages import InputError
from vispsy.lab.display.profile import FLOOR, Display, GammaFit, Geometry
from vispsy.lab.display.readings import Readings
from vispsy.stimulus import Array, Mask

_FEWEST_LEVELS = 6
_WIDEST_GAP = 0.2
_END_GAP = 0.01
_ENOUGH_TO_SMOOTH = 32
_LARGEST_FALL = 0.05
_LARGEST_SCATTER = 0.1
_LEAST_OUTLIER = 0.02
_DRIFT = 0.02


@dataclass(frozen=True, eq=False)
class LuminanceCurve:
    """`points` has a row per measured drive: `drive`, `measured`, `outlier` and `smoothed`."""

    points: pd.DataFrame
    gamma_fit: GammaFit
    notes: tuple[str, ...]

    def profile(self, geometry: Geometry, source: str, date: str) -> Display:
        return Display(
            **geometry.model_dump(),
            date=date,
            source=source,
            notes=self.notes,
            gamma_fit=self.gamma_fit,
            luminance=tuple(self._at_each_level(geometry.bits)),
        )

    def _at_each_level(self, bits: int) -> Array:
        drive, luminance = self.points[["drive", "smoothed"]].to_numpy().T
        # This root of a power law is a straight line, so few readings interpolate well.
        black, gamma = luminance[0], self.gamma_fit.gamma
        root = PchipInterpolator(drive, (luminance - black) ** (1 / gamma))
        levels = np.linspace(0, 1, 2**bits).clip(drive[0], drive[-1])
        return np.maximum.accumulate(black + root(levels).clip(0) ** gamma).round(6)


def fit_curve(readings: Readings) -> LuminanceCurve:
    """Readings that rise throughout are kept as they are. Others are smoothed, if many enough."""
    points, notes = _medians(readings)
    drive, measured = points[["drive", "measured"]].to_numpy().T
    _check_complete(readings.source, drive, measured)
    fit = _fit_gamma(drive, measured)
    floor = FLOOR * fit.white
    smoothed, outlier = measured, np.zeros_like(drive, dtype=bool)
    if (np.diff(measured) < 0).any() and len(drive) >= _ENOUGH_TO_SMOOTH:
        # Relative to the power law, the curve is nearly flat and its noise nearly even.
        ratio = (measured + floor) / (fit(drive) + floor)
        trend, outlier, scatter = _robust_trend(readings.source, drive, ratio)
        smoothed = np.where(measured > 0, trend * (fit(drive) + floor) - floor, 0)
        notes.append(
            f"The readings do not rise throughout, so they were smoothed (scatter {scatter:.1%}), "
            f"leaving out {outlier.sum()} of {len(drive)} levels as outliers."
        )
        notes += _drift((ratio / trend)[np.argsort(points["order"].to_numpy())])
    monotone = isotonic_regression(smoothed).x.clip(0)
    fall = np.abs(monotone - smoothed) / (monotone + floor)
    if fall.max() > _LARGEST_FALL:
        raise InputError(
            f"{readings.source}: luminance falls as the drive rises near "
            f"{drive[fall.argmax()]:.3g}. Measure the levels around it again."
        )
    return LuminanceCurve(
        points.assign(outlier=outlier, smoothed=monotone), fit, (*readings.notes, *notes)
    )


def patch_levels(count: int, bits: int, profile: Display | None) -> list[int]:
    """Evenly spaced drive levels; or, to verify a profile, its levels for even luminances."""
    if profile:
        inner = profile.levels(np.linspace(profile.black, profile.white, count))[1:-1]
        return sorted({0, *inner.tolist(), 2**bits - 1})
    return np.unique(np.rint(np.linspace(0, 2**bits - 1, count)).astype(int)).tolist()


def verify(display: Display, readings: Readings, tolerance: float) -> pd.DataFrame:
    """A row per measured drive: `measured`, its `error`, and whether it `passes`."""
    points, _ = _medians(readings)
    drive, measured = points[["drive", "measured"]].to_numpy().T
    _check_complete(readings.source, drive, measured, widest_gap=1)
    error = display.error(drive, measured)
    return points.drop(columns="order").assign(error=error, passes=np.abs(error) <= tolerance)


def _medians(readings: Readings) -> tuple[pd.DataFrame, list[str]]:
    """The median of the usable readings at each drive."""
    drive, luminance = readings.drive, readings.luminance
    usable = np.isfinite(luminance) & (luminance >= 0)
    if not (usable & (luminance > 0)).any():
        raise InputError(f"{readings.source} has no reading above 0. Check the photometer.")
    # Near black a zero is a true reading. Where the screen is plainly lit it is a failed one.
    lit = usable & (luminance > FLOOR * np.percentile(luminance[usable & (luminance > 0)], 90))
    usable &= (luminance > 0) | (drive < np.percentile(drive[lit], 2))
    table = pd.DataFrame({"drive": drive, "measured": luminance, "order": range(len(drive))})
    points = table[usable].groupby("drive", as_index=False).median()
    _check_repeats(readings.source, table[usable], points)
    failed = f"{(~usable).sum()} of {len(usable)} readings were missing or failed."
    return points, [] if usable.all() else [failed]


def _check_repeats(source: str, readings: pd.DataFrame, points: pd.DataFrame) -> None:
    """The median of readings that are no repeats, such as two guns', is no one's luminance."""
    medians = points.set_index("drive")["measured"]
    size = medians + FLOOR * medians.max()
    errors = (
        (readings["measured"] - readings["drive"].map(medians)).abs().groupby(readings["drive"])
    )
    repeated = errors.size() > 1
    usual, least = (errors.mean() / size)[repeated], errors.min() / size
    # Among many levels a wild one is found as an outlier, unless it is the last.
    least = least.iloc[-1:] if len(points) >= _ENOUGH_TO_SMOOTH else least
    if usual.median() > _LARGEST_SCATTER or least.max() > _LARGEST_SCATTER:
        drive = usual.index[-1] if usual.median() > _LARGEST_SCATTER else least.idxmax()
        values = readings["measured"][readings["drive"] == drive]
        raise InputError(
            f"{source}: the readings at drive {drive:.3g} run from {values.min():g} to "
            f"{values.max():g}, so they are no repeats of one grey. Keep only the grey readings of "
            "one measurement, and remove any that failed."
        )


def _check_complete(
    source: str, drive: Array, measured: Array, widest_gap: float = _WIDEST_GAP
) -> None:
    incomplete = f"{source} is incomplete:"
    if drive[0] > _END_GAP or drive[-1] < 1 - _END_GAP:
        raise InputError(
            f"{incomplete} it covers drive {drive[0]:.3g} to {drive[-1]:.3g} of 0 to 1. Measure "
            "from black to white, or give white's drive as --full-drive. An empty or failed "
            "reading does not count."
        )
    if len(drive) < _FEWEST_LEVELS:
        raise InputError(
            f"{incomplete} it has {len(drive)} levels. Measure {_FEWEST_LEVELS} or more."
        )
    gap = np.diff(drive).argmax()
    if drive[gap + 1] - drive[gap] > widest_gap + 1 / 255:
        raise InputError(
            f"{incomplete} it has no reading between drive {drive[gap]:.3g} and "
            f"{drive[gap + 1]:.3g}. Measure some levels there."
        )
    third = len(drive) // 3
    if np.median(measured[-third:]) <= 1.5 * np.median(measured[:third]):
        raise InputError(
            f"{source}: luminance hardly rises with the drive. Check the columns, and that the "
            "photometer faces the patch."
        )


def _fit_gamma(drive: Array, measured: Array) -> GammaFit:
    top = float(np.median(measured[-3:]))

    def errors(guess: Array) -> Array:
        black, white, gamma = guess
        return black + (white - black) * drive**gamma - measured / top

    bounds = ([0, 0.1, 0.2], [1, 10, 6])
    black, white, gamma = least_squares(
        errors, [0.01, 1, 2.2], bounds=bounds, loss="soft_l1", f_scale=0.01
    ).x
    return GammaFit(black=round(black * top, 4), white=round(white * top, 4), gamma=round(gamma, 4))


def _robust_trend(source: str, drive: Array, values: Array) -> tuple[Array, Mask, float]:
    """A smooth curve through most of `values`, those left out, and the scatter about it."""
    trend = median_filter(values, max(4, len(values) // 24) * 2 + 1, mode="mirror")
    for _ in range(3):
        error = values / trend - 1
        scatter = float(median_abs_deviation(error, scale="normal"))
        outlier = np.abs(error) > max(4 * scatter, _LEAST_OUTLIER)
        if not scatter < _LARGEST_SCATTER or outlier.mean() > 0.5:
            raise InputError(
                f"{source}: the readings do not follow one smooth curve. Check the photometer, "
                "and measure again."
            )
        kept = drive[~outlier]
        trend = make_smoothing_spline(kept, values[~outlier])(drive.clip(kept[0], kept[-1]))
    return trend, outlier, scatter


def _drift(ratios: Array) -> list[str]:
    """`ratios` of the readings to the curve are in the order of measurement."""
    medians = [float(np.median(part)) for part in np.array_split(ratios, 6)]
    if np.ptp(medians) < _DRIFT:
        return []
    return [
        f"The readings changed by {np.ptp(medians):.0%} in the course of the measurement, and the "
        "curve follows the majority. Let the display warm up, and measure again."
    ]
