"""Showing patches, and taking a reading of each: typed in, or from a photometer."""

import inspect
import math
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from vispsy._shared.errors import InputError, unknown
from vispsy.lab.plan import stream
from vispsy.lab.readings import Readings, read_readings
from vispsy.lab.window import EscapePressedError, Window, open_window

Meter = Callable[[str], float]
"""Takes a reading in cd/m², or NaN if it fails. It is told which reading this is."""
_SETTLE_SECONDS = 0.5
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
        meter = _photometer(window, device, port) if device else _typed_meter(window)
        try:
            _measure(window, meter, levels, repeats, path)
        except EscapePressedError:
            raise InputError(f"stopped by Escape. The readings so far are in {path}.") from None
    notes = (f"While measuring, {fault}.",) if fault else ()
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
                window.wait_for(["space"])
            reading = meter(f"{done + 1} of {len(order)}")
            file.write(f"{level / top_level:.8f},{reading}\n")
            file.flush()
            os.fsync(file.fileno())


def _typed_meter(window: Window) -> Meter:
    def read(which: str) -> float:
        text = ""
        while True:
            _show(window, f"Reading {which}. Type the cd/m², then press Return: {text}_")
            key = window.wait_for([*_TYPED, "backspace", "return"])
            if key.name == "backspace":
                text = text[:-1]
            elif key.name != "return":
                text += "" if _TYPED[key.name] == "." and "." in text else _TYPED[key.name]
            elif text.strip("."):
                return float(text)

    return read


def _photometer(window: Window, name: str, port: str | None) -> Meter:
    """A photometer of one of PsychoPy's plugins, by the name of its class."""
    device = _connect(name, port)

    def read(which: str) -> float:
        _show(window, f"Reading {which}")
        window.next_key((), timeout=_SETTLE_SECONDS)
        # With no new message, PsychoPy's base class repeats the last reading, or gives 0.
        keeps_messages = hasattr(device, "responses")
        if keeps_messages:
            device.dispatchMessages()
            device.responses.clear()
        try:
            reading = device.getLum()
        except Exception as error:  # A plugin may raise anything.
            raise InputError(f"{name} failed: {error}. Check its cable and power.") from None
        inherits = type(device).getLum.__qualname__.startswith("BasePhotometerDevice")
        if reading is None or (keeps_messages and inherits and not device.responses):
            return math.nan
        return float(reading)

    return read


def _connect(name: str, port: str | None) -> Any:
    from psychopy import plugins
    from psychopy.hardware.photometer import getAllPhotometers

    plugins.activatePlugins()
    # PsychoPy's emulator reads the frame buffer, and so finds every display perfect.
    known = {k: v for k, v in getAllPhotometers().items() if k != "ScreenBufferPhotometerDevice"}
    if name not in known:
        raise InputError(
            f"{unknown('photometer', name, known)} Each needs its PsychoPy plugin, such as "
            "psychopy-minolta."
        )
    if port is None and "port" in inspect.signature(known[name]).parameters:
        raise InputError(f"{name} needs its serial port. Give --port, such as COM3.")
    try:
        device = known[name](**({} if port is None else {"port": port}))
    except Exception as error:  # A plugin may raise anything.
        raise InputError(f"cannot connect to {name}: {error}. Check --port.") from None
    if not getattr(device, "OK", True):
        raise InputError(f"{name} does not answer. Check its cable, its power and --port.")
    return device


def _show(window: Window, text: str) -> None:
    window.draw(0)
    window.draw_text(text, 0, row=window.height * 0.92)
    window.flip()
