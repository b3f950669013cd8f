"""Showing patches, and taking a reading of each: typed in, or from a photometer."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from vispsy._shared.messages import InputError
from vispsy.lab.display.photometers import NoReadingError, Photometer
from vispsy.lab.display.readings import Readings, read_readings
from vispsy.lab.protocol.plan import stream
from vispsy.lab.screen.controls import EscapePressedError
from vispsy.lab.screen.window import Window, open_window

Meter = Callable[[str], float]
"""Takes a reading in cd/m², or NaN if it fails. It is told which reading this is."""
# The first wait is longer: the screen has just changed all over, and a hand has been on the meter.
_SETTLE_SECONDS, _FIRST_SETTLE_SECONDS = 0.5, 3.0
_MOST_FAILURES = 3
_TYPED = {**{digit: digit for digit in "0123456789"}, "period": ".", "comma": "."}


def measure_display(
    levels: Sequence[int],
    repeats: int,
    bits: int,
    screen: int,
    device: str | None,
    port: str | None,
    folder: Path,
) -> Readings:
    """Readings from the photometer `device`, or typed in. They are also kept in `folder`."""
    path = folder / f"readings-{datetime.now():%Y%m%d-%H%M%S}.csv"
    with open_window(bits, screen) as window:
        fault = window.ramp.load_identity()
        geometry = {
            "width_px": window.width,
            "height_px": window.height,
            "refresh_hz": window.measure_refresh(),
        }
        photometer, failures = Photometer(device, port) if device else None, list[str]()
        meter = _photometer(window, photometer, failures) if photometer else _typed_meter(window)
        try:
            if photometer and photometer.needs_zeroing:
                _zero(window, photometer)
            _measure(window, meter, levels, repeats, path)
        except EscapePressedError:
            raise InputError(f"stopped by Escape. The readings so far are in {path}.") from None
    notes = (f"While measuring, {fault}.",) * bool(fault)
    notes += tuple(f"A reading failed: {each}." for each in dict.fromkeys(failures))
    return replace(read_readings(path, 1, bits), notes=notes, geometry=geometry)


def _measure(window: Window, meter: Meter, levels: Sequence[int], repeats: int, path: Path) -> None:
    """Show each level in random order, so that drift shows as drift. Each reading is saved at once.

    The patch is half the screen's height, on mid-grey.
    """
    top_level, side = 2**window.bits - 1, window.height // 2
    window.load_backdrop(np.full((window.height, window.width), top_level // 2, dtype=np.uint16))
    random = stream(0, "patches")
    order = np.concatenate([random.permutation(levels) for _ in range(repeats)])
    with path.open("x", encoding="utf-8", newline="") as file:
        file.write("drive,luminance\n")
        for done, level in enumerate(order):
            window.load(0, np.full((side, side), level, dtype=np.uint16))
            if not done:
                _show(window, "Aim the photometer at the patch, then press Space.")
                window.controls.wait_for(["space"])
            reading = meter(f"{done + 1} of {len(order)}")
            file.write(f"{level / top_level:.8f},{reading}\n")
            file.flush()
            os.fsync(file.fileno())


def _typed_meter(window: Window) -> Meter:
    def read(which: str) -> float:
        text = ""
        while True:
            _show(window, f"Reading {which}. Type the cd/m², then press Return: {text}_")
            key = window.controls.wait_for([*_TYPED, "backspace", "return"])
            if key.name == "backspace":
                text = text[:-1]
            elif key.name != "return":
                text += "" if _TYPED[key.name] == "." and "." in text else _TYPED[key.name]
            elif text.strip("."):
                return float(text)

    return read


def _photometer(window: Window, photometer: Photometer, faults: list[str]) -> Meter:
    """A reading that fails is a gap, and its reason goes into `faults`. A few in a row stop it."""
    taken: list[float] = []

    def read(which: str) -> float:
        failed = f" The last failed: {faults[-1]}" if taken and math.isnan(taken[-1]) else ""
        _show(window, f"Reading {which}.{failed}")
        window.controls.wait(_SETTLE_SECONDS if taken else _FIRST_SETTLE_SECONDS)
        try:
            taken.append(photometer.read())
        except NoReadingError as error:
            taken.append(math.nan)
            faults.append(str(error))
            if sum(map(math.isnan, taken[-_MOST_FAILURES:])) == _MOST_FAILURES:
                raise InputError(
                    f"{photometer.name} failed {_MOST_FAILURES} times in a row: {error}. Check "
                    "its cable, its power and its range."
                ) from None
        return taken[-1]

    return read


def _zero(window: Window, photometer: Photometer) -> None:
    window.load_backdrop(np.zeros((window.height, window.width), dtype=np.uint16))
    window.draw()
    window.draw_text("Cover the photometer to zero it, then press Space.", 2**window.bits // 2)
    window.flip()
    window.controls.wait_for(["space"])
    photometer.zero()


def _show(window: Window, text: str) -> None:
    window.draw(0)
    window.draw_text(text, 0, row=window.height * 0.92)
    window.flip()
