"""The PsychoPy window. It is given drive levels, and puts exactly those on the screen."""

import math
import time
from collections import deque
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np

from vispsy._shared.errors import InputError
from vispsy.lab.display import Levels
from vispsy.lab.gamma_ramp import GammaRamp

_POLL = 0.001
_FASTEST_DISPLAY = 500


class EscapePressedError(Exception):
    """The observer asked to stop."""


@dataclass(frozen=True)
class Key:
    name: str
    shift: bool
    time: float


def require_psychopy() -> None:
    if find_spec("psychopy") is None:
        raise InputError(
            "showing a window needs PsychoPy, which is not installed. Install vispsy with its lab "
            "extra: pip install '.[lab]' in a clone."
        )


@contextmanager
def open_window(bits: int, screen: int) -> Iterator["Window"]:
    require_psychopy()
    try:
        from psychopy import logging

        logging.console.setLevel(logging.CRITICAL)
        from psychopy import monitors, visual

        # A monitor of our own, without a gamma: PsychoPy would apply one on top of the profile.
        monitor = monitors.Monitor("vispsy: no gamma", autoLog=False)
        native = visual.Window(
            fullscr=True,
            screen=screen,
            monitor=monitor,
            units="pix",
            allowGUI=False,
            checkTiming=False,
            bpc=bits,
            depthBits=0,
            winType="pyglet",
            autoLog=False,
        )
    except Exception as error:  # Drivers, pyglet and PsychoPy each raise their own.
        reason = f"{type(error).__name__}: {str(error).rstrip('.')}"
        raise InputError(
            f"cannot open a window of {bits} bits: {reason}. Check that there is a screen of that "
            "depth, with OpenGL."
        ) from None
    try:
        yield Window(native, bits)
    finally:
        with suppress(OSError):  # It puts back the gamma ramp, which some systems refuse.
            native.close()


class Window:
    """Positions are (row, column) from the top left, as in an array."""

    def __init__(self, native: Any, bits: int) -> None:
        from psychopy import event, visual

        self.native, self.bits, self._event = native, bits, event
        self.width, self.height = map(int, native.frameBufferSize)
        self._top_level = 2**bits - 1
        # Made once and reused, because PsychoPy's stimuli leak.
        self._backdrop, *self._slots = (
            visual.ImageStim(
                native, np.zeros((2, 2)), units="pix", interpolate=False, autoLog=False
            )
            for _ in range(3)
        )
        self._cross = visual.ShapeStim(native, vertices="cross", lineColor=None, units="pix")
        self._text = visual.TextStim(
            native,
            units="pix",
            height=self.height / 36,
            wrapWidth=min(self.height, self.width * 0.9),
        )
        self._keys: deque[Key] = deque()
        self._last_flip, self._paced_period = 0.0, 0.0
        self.ramp = GammaRamp(native, bits)
        self._check_pixels()

    def corner(self, shape: tuple[int, ...]) -> tuple[int, int]:
        """Where the top left pixel of a centred image goes."""
        return (self.height - shape[0]) // 2, (self.width - shape[1]) // 2

    def load_backdrop(self, levels: Levels) -> None:
        self._load(self._backdrop, levels)

    def load(self, slot: int, levels: Levels) -> None:
        """Upload an image to slot 0 or 1. This is slow, so do it before anything timed."""
        self._load(self._slots[slot], levels)

    def draw(self, slot: int | None = None) -> None:
        self._backdrop.draw()
        if slot is not None:
            self._slots[slot].draw()

    def draw_cross(self, row: float, column: float, size: float, ink: float) -> None:
        """`ink` runs from 0 for black to 1 for white."""
        self._cross.pos = (column - self.width / 2, self.height / 2 - row)
        self._cross.size, self._cross.fillColor = size, [2 * ink - 1] * 3
        self._cross.draw()

    def draw_text(self, text: str, ink: float, *, row: float | None = None) -> None:
        self._text.pos = (0, 0 if row is None else self.height / 2 - row)
        self._text.text, self._text.color = text, [2 * ink - 1] * 3
        self._text.draw()

    def flip(self) -> float:
        """Show what was drawn, and return when it appeared."""
        time.sleep(max(0, self._last_flip + self._paced_period - time.perf_counter()))
        self.native.flip()
        self._last_flip = time.perf_counter()
        return self._last_flip

    def measure_refresh(self) -> float | None:
        """In Hz, or None if flips are not locked to a refresh."""
        periods = np.diff([self.flip() for _ in range(45)][5:])
        low, median, high = np.percentile(periods, [20, 50, 80])
        steady = high - low < 0.2 * median and median > 1 / _FASTEST_DISPLAY
        return round(float(1 / median), 2) if steady else None

    def pace(self, refresh_hz: float) -> None:
        """Hold flips to this rate by the clock, where the screen does not."""
        self._paced_period = 1 / refresh_hz

    def read_back(self) -> Levels:
        """The levels that have been drawn and not yet flipped: rows, columns, then R, G and B."""
        gl = self.native.backend.GL
        pixels = np.empty((self.height, self.width, 4), dtype=np.uint16)
        gl.glReadBuffer(gl.GL_BACK)
        size = (self.width, self.height)
        gl.glReadPixels(0, 0, *size, gl.GL_RGBA, gl.GL_UNSIGNED_SHORT, pixels.ctypes.data)
        return np.rint(pixels[::-1, :, :3] * (self._top_level / 65535)).astype(np.uint16)

    def forget_keys(self) -> None:
        """Drop the presses so far, but heed an Escape among them."""
        self.next_key((), timeout=0)

    def wait_for(self, names: Collection[str]) -> Key:
        key = self.next_key(names, timeout=math.inf)
        assert key is not None
        return key

    def next_key(self, names: Collection[str], *, timeout: float, keep: str = "") -> Key | None:
        """The next press of one of these keys, or None after `timeout` seconds.

        A press of the key `keep` gives None too, and stays for the next call.
        """
        deadline = time.perf_counter() + timeout
        while True:
            pressed, now = self._event.getKeys(modifiers=True), time.perf_counter()
            self._keys.extend(Key(_plain(name), held["shift"], now) for name, held in pressed)
            while self._keys:
                if self._keys[0].name == keep:
                    return None
                key = self._keys.popleft()
                if key.name == "escape":
                    raise EscapePressedError
                if key.name in names:
                    return key
            if now >= deadline:
                return None
            time.sleep(_POLL)

    def _load(self, image: Any, levels: Levels) -> None:
        (rows, columns), (top, left) = levels.shape, self.corner(levels.shape)
        # PsychoPy draws row 0 at the bottom.
        image.image = levels[::-1] / np.float32(self._top_level / 2) - 1
        image.size = (columns, rows)
        image.pos = (left + (columns - self.width) / 2, (self.height - rows) / 2 - top)

    def _check_pixels(self) -> None:
        """Draw every level, in an image of odd size, and read them back."""
        levels = np.resize(np.arange(2**self.bits, dtype=np.uint16), (33, 35))
        self.load(0, levels)
        self._slots[0].draw()
        top, left = self.corner(levels.shape)
        drawn = self.read_back()[top : top + 33, left : left + 35]
        self.native.clearBuffer()
        if drawn.shape[:2] != levels.shape or (drawn != levels[..., None]).any():
            raise InputError(
                f"the window does not reproduce {self.bits}-bit images pixel for pixel. Turn off "
                "the system's scaling (HiDPI), and the driver's anti-aliasing and colour settings."
            )


def _plain(name: str) -> str:
    """The number pad's keys, under the main keyboard's names."""
    name = name.removeprefix("num_")
    return {"enter": "return", "decimal": "period", "separator": "comma"}.get(name, name)
