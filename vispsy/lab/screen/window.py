"""The PsychoPy window. It is given drive levels, and puts exactly those on the screen."""

import ctypes
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from vispsy._shared.messages import InputError, counted
from vispsy.lab.display.profile import Levels
from vispsy.lab.screen.controls import listen
from vispsy.lab.screen.stage import LINES_ON_SCREEN, Rectangle, centred, text_width
from vispsy.stimulus import Array

_FASTEST_DISPLAY = 500


@contextmanager
def open_window(bits: int, screen: int) -> Iterator["Window"]:
    if sys.platform == "win32":  # Or Windows would stretch the window by its scaling.
        with suppress(OSError, AttributeError):
            ctypes.windll.shcore.SetProcessDpiAwareness(2)
    try:
        from psychopy import logging

        logging.console.setLevel(logging.CRITICAL)
        from psychopy import monitors, visual

        _check_screen(screen)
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
    except InputError:
        raise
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


def _check_screen(screen: int) -> None:
    """PsychoPy would take the first screen in place of one that does not exist."""
    from pyglet import canvas

    display = canvas.get_display()
    count = len(display.get_screens())
    if sys.platform == "linux":  # There, PsychoPy also counts the X server's own screens.
        from pyglet.libs.x11 import xlib

        count = max(count, xlib.XScreenCount(display._display))
    if not 0 <= screen < count:
        raise InputError(
            f"--screen {screen} does not exist: this computer has {counted(count, 'screen')}, "
            "counted from 0. Check the cable, and that the desktop is extended, not mirrored."
        )


class Window:
    """Positions are in the frame buffer's pixels: (row, column) from the top left."""

    def __init__(self, native: Any, bits: int) -> None:
        from psychopy import visual

        self.native, self.bits, self.controls = native, bits, listen(native.winHandle)
        self.width, self.height = map(int, native.frameBufferSize)
        # On a Retina screen, each of PsychoPy's "pix" is two pixels.
        self._pixel = 0.5 if native.useRetina else 1.0
        self._top_level = 2**bits - 1
        # Made once and reused, because PsychoPy's stimuli leak.
        self._backdrop, *self._slots = (
            visual.ImageStim(
                native, np.zeros((2, 2)), units="pix", interpolate=False, autoLog=False
            )
            for _ in range(3)
        )
        self._text = visual.TextStim(
            native,
            units="pix",
            height=self._pixel * self.height / LINES_ON_SCREEN,
            wrapWidth=self._pixel * text_width(self.width, self.height),
            autoLog=False,
        )
        self._last_flip, self._paced_period = 0.0, 0.0
        self.ramp = GammaRamp(native, bits)
        self._check_pixels()

    def load_backdrop(self, levels: Levels) -> None:
        self._load(self._backdrop, levels)

    def load(self, slot: int, levels: Levels) -> None:
        """Upload an image to slot 0 or 1. This is slow, so do it before anything timed."""
        self._load(self._slots[slot], levels)

    def draw(self, slot: int | None = None) -> None:
        self._backdrop.draw()
        if slot is not None:
            self._slots[slot].draw()

    def draw_box(self, box: Rectangle, level: int) -> None:
        """By clearing just those pixels, which is exact, and quick enough for every frame."""
        gl = self.native.backend.GL
        gl.glEnable(gl.GL_SCISSOR_TEST)
        gl.glScissor(box.left, self.height - box.top - box.rows, box.columns, box.rows)
        gl.glClearColor(*[level / self._top_level] * 3, 1)
        gl.glClear(gl.GL_COLOR_BUFFER_BIT)
        gl.glScissor(0, 0, self.width, self.height)

    def draw_text(self, text: str, level: int, *, row: float | None = None) -> None:
        self._text.pos = (0, 0 if row is None else self._pixel * (self.height / 2 - row))
        self._text.text, self._text.color = text, [2 * level / self._top_level - 1] * 3
        self._text.draw()

    def check_ramp(self) -> None:
        self.ramp.check_unchanged()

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

    def _load(self, image: Any, levels: Levels) -> None:
        top, left, rows, columns = centred(levels.shape, (self.height, self.width))
        # PsychoPy draws row 0 at the bottom.
        image.image = levels[::-1] / np.float32(self._top_level / 2) - 1
        image.size = self._pixel * np.array([columns, rows])
        centre = [left + (columns - self.width) / 2, (self.height - rows) / 2 - top]
        image.pos = self._pixel * np.array(centre)

    def _check_pixels(self) -> None:
        """Draw every level, in an image of odd size, and read them back."""
        levels = np.resize(np.arange(2**self.bits, dtype=np.uint16), (33, 35))
        self.load(0, levels)
        self._slots[0].draw()
        top, left, *_ = centred(levels.shape, (self.height, self.width))
        drawn = self.read_back()[top : top + 33, left : left + 35]
        self.native.clearBuffer()
        if drawn.shape[:2] != levels.shape or (drawn != levels[..., None]).any():
            raise InputError(
                f"the window does not reproduce {self.bits}-bit images pixel for pixel. Turn off "
                "the driver's anti-aliasing and colour settings, and any fractional scaling."
            )


class GammaRamp:
    """The graphics card's. Any but the identity would correct the luminance twice."""

    def __init__(self, native: Any, bits: int) -> None:
        self._native, self._bits = native, bits
        self._loaded: Array | None = None

    def load_identity(self) -> str | None:
        """Some drivers ignore this, so it is read back. Returns what is wrong, if anything is."""
        with suppress(OSError):
            size = self._native.backend.getGammaRampSize()
            self._native.gammaRamp = np.tile(np.linspace(0, 1, size), (3, 1))
        self._loaded = ramp = self._read()
        if ramp is None:
            return "the system does not let vispsy read its gamma ramp"
        if not all(_keeps_levels(each, self._bits) for each in ramp):
            return "the gamma ramp is not the identity, and the driver will not change it"
        return None

    def check_unchanged(self) -> None:
        if self._loaded is None:
            return
        if (ramp := self._read()) is None or not np.array_equal(ramp, self._loaded):
            raise InputError(
                "another program changed the gamma ramp during the last trial or since. Turn off "
                "night light and colour management, and run the same command to go on."
            )

    def _read(self) -> Array | None:
        try:
            return self._native.backend.getGammaRamp()
        except OSError:
            return None


def _keeps_levels(ramp: Array, bits: int) -> bool:
    """Whether each drive level comes out as itself, however the driver has rounded the ramp."""
    if ramp.max() > 2:  # On Windows, PsychoPy reads an entry whose two bytes are set as up to 257.
        ramp = ramp / 257
    levels = np.arange(2**bits)
    out = np.interp(levels / levels[-1], np.linspace(0, 1, len(ramp)), ramp)
    # A driver scales a level to fill 16 bits, or else shifts it up and leaves zeros below.
    scales = (levels[-1], 65535 / 2 ** (16 - bits))
    return any(np.array_equal(np.rint(out * scale), levels) for scale in scales)
