"""From pyglet's events to `Controls`, with keys named alike on every layout."""

import ctypes
import sys
from typing import Any

from vispsy.lab.controls import Controls

_DIGITS = "1234567890"
_X11_KEYCODE_OF_1 = 10
# With Num Lock off, the number pad's digits go by these names.
_PAD = ["insert", "end", "down", "pagedown", "left", "begin", "right", "home", "up", "pageup"]
_SAME = {"enter": "return", "decimal": "period", "separator": "comma"}
_SAME |= {"next": "pagedown", "prior": "pageup", "subtract": "minus", "divide": "slash"}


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
