"""The keyboard and the mouse: fresh presses, held keys and turns, named alike on every layout."""

import ctypes
import math
import sys
import time
from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

_POLL = 0.001
_DIGITS = "1234567890"
_X11_KEYCODE_OF_1 = 10
# With Num Lock off, the number pad's digits go by these names.
_PAD = ["insert", "end", "down", "pagedown", "left", "begin", "right", "home", "up", "pageup"]
_SAME = {"enter": "return", "decimal": "period", "separator": "comma"}
_SAME |= {"next": "pagedown", "prior": "pageup", "subtract": "minus", "divide": "slash"}


class EscapePressedError(Exception):
    """The observer asked to stop."""


@dataclass(frozen=True)
class Key:
    name: str
    shift: bool
    time: float


class Controls:
    """A window reports events to it whenever `dispatch` is called.

    A key may have several names, as the number pad's 2 is also Down. The first identifies it.
    """

    def __init__(
        self,
        dispatch: Callable[[], None],
        clock: Callable[[], float] = time.perf_counter,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self._dispatch, self.now, self._sleep = dispatch, clock, sleep
        self._presses: deque[tuple[Sequence[str], bool, float]] = deque()
        self._held: dict[str, Sequence[str]] = {}
        self._wheel = self._drag = 0.0

    def press(self, names: Sequence[str], *, shift: bool = False) -> None:
        """A key that is still down makes no new press, whatever the system repeats."""
        if names[0] not in self._held:
            self._held[names[0]] = names
            self._presses.append((names, shift, self.now()))

    def release(self, names: Sequence[str]) -> None:
        self._held.pop(names[0], None)

    def release_all(self) -> None:
        self._held.clear()

    def move(self, *, wheel: float = 0, drag: float = 0) -> None:
        """`wheel` is in notches, and `drag` in heights of the screen. Both count upwards."""
        self._wheel, self._drag = self._wheel + wheel, self._drag + drag

    def is_held(self, name: str) -> bool:
        return any(name in names for names in self._held.values())

    def take_motion(self) -> tuple[float, float]:
        """The wheel's and the drag's, since the last call."""
        motion, self._wheel, self._drag = (self._wheel, self._drag), 0, 0
        return motion

    def forget(self) -> None:
        """Drop all that has happened so far, but heed an Escape."""
        self.wait(0)
        self.take_motion()

    def wait(self, seconds: float) -> None:
        self.next_key((), timeout=seconds)

    def wait_for(self, names: Collection[str]) -> Key:
        key = self.next_key(names, timeout=math.inf)
        assert key is not None
        return key

    def next_key(self, names: Collection[str], *, timeout: float) -> Key | None:
        """The next press of one of these keys, or None after `timeout` seconds."""
        deadline = self.now() + timeout
        while True:
            self._dispatch()
            while self._presses:
                own, shift, when = self._presses.popleft()
                if "escape" in own:
                    raise EscapePressedError
                for name in own:
                    if name in names:
                        return Key(name, shift, when)
            if self.now() >= deadline:
                return None
            self._sleep(_POLL)


def listen(handle: Any) -> Controls:
    """Take over the events of a pyglet window. PsychoPy's own handlers pass on no releases."""
    from pyglet.window import key, mouse

    if sys.platform == "linux":
        from pyglet.window.xlib import XkbSetDetectableAutoRepeat

        # Or X reports a held key as released and pressed, again and again. pyglet asks for this
        # only on its first connection, and PsychoPy opens another.
        XkbSetDetectableAutoRepeat(handle._x_display, ctypes.c_int(1), None)
    controls = Controls(handle.dispatch_events)
    buttons = {mouse.LEFT: "mouse-left", mouse.MIDDLE: "mouse-middle", mouse.RIGHT: "mouse-right"}

    def names(symbol: int | None) -> list[str]:
        own = key.symbol_string(symbol or 0).lower().lstrip("_")
        return key_names(own, _top_row_digit(handle, symbol or 0))

    def on_key_release(symbol: int | None, _: int) -> None:
        controls.release(names(symbol))
        # On X11, pyglet would never again report a key whose Shift came up before it did.
        getattr(handle, "pressed_keys", set()).clear()

    def on_mouse_release(_x: int, _y: int, button: int, _: int) -> None:
        controls.release([buttons.get(button, "mouse")])
        # The pointer is hidden, so the next drag must not start at an edge.
        handle.set_mouse_position(handle.width // 2, handle.height // 2)

    handle.on_key_press = lambda symbol, held: controls.press(
        names(symbol), shift=bool(held & key.MOD_SHIFT)
    )
    handle.on_key_release, handle.on_mouse_release = on_key_release, on_mouse_release
    handle.on_mouse_press = lambda _x, _y, button, _: controls.press([buttons.get(button, "mouse")])
    handle.on_mouse_scroll = lambda _x, _y, _across, up: controls.move(wheel=up)
    handle.on_mouse_drag = lambda _x, _y, _across, up, *_: controls.move(drag=up / handle.height)
    handle.on_deactivate = controls.release_all
    handle.on_text = handle.on_text_motion = lambda _: None
    handle.set_mouse_position(handle.width // 2, handle.height // 2)
    return controls


def key_names(own: str, top_row_digit: str | None) -> list[str]:
    """All that a key answers to. `own` is pyglet's name for it, in lower case."""
    name = own.removeprefix("num_").replace("page_", "page")
    name = _SAME.get(name, name)
    if own.startswith("num_") and name in _PAD:
        return [str(_PAD.index(name)), name]
    if own == "num_delete":
        return ["period"]
    return [top_row_digit, name] if top_row_digit and not name.isdigit() else [name]


def _top_row_digit(handle: Any, symbol: int) -> str | None:
    """By the key's place: French and Czech layouts give digits there only with Shift.

    pyglet gives a key that it has no name for as its code, shifted up 32 bits. On macOS it names
    keys by their place already.
    """
    code = symbol >> 32
    if sys.platform == "win32":
        if not code and symbol < 128:
            code = ctypes.windll.user32.VkKeyScanW(symbol) & 0xFF
        return chr(code) if chr(code) in _DIGITS else None
    if sys.platform == "linux":
        from pyglet.libs.x11 import xlib

        place = (code or xlib.XKeysymToKeycode(handle._x_display, symbol)) - _X11_KEYCODE_OF_1
        return _DIGITS[place] if 0 <= place < len(_DIGITS) else None
    return None
