"""A person at the display: what they are shown, and the keys that they press."""

from collections.abc import Sequence

import numpy as np

from vispsy._shared.errors import InputError
from vispsy.lab.display import Display, Levels
from vispsy.lab.observer import Dials, Timing
from vispsy.lab.plan import stream
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.lab.window import Key, Window
from vispsy.stimulus import Stimulus

_DIAL_KEYS = ("up", "down", "left", "right", "space", "return")
_CROSS_DEGREES = 0.3
_POINTER_SECONDS = 0.7
_REFRESH_TOLERANCE = 0.03


def check_window(
    window: Window, display: Display, protocol: Protocol, refresh_hz: float | None
) -> dict[str, str]:
    """Refuse a screen that is not the profile's. Returns the faults that a user may waive."""
    if (window.width, window.height) != (display.width_px, display.height_px):
        raise InputError(
            f"the screen is {window.width}×{window.height} px, and the profile is for "
            f"{display.width_px}×{display.height_px}. Check the resolution, the system's scaling "
            "and --screen."
        )
    faults = {}
    if fault := window.ramp.load_identity():
        faults["ramp"] = f"{fault}, so the luminance may not be the profile's"
    if protocol.duration and refresh_hz is None:
        faults["refresh"] = "frames are not locked to the screen's refresh, so timing is unsure"
    elif protocol.duration and abs((refresh_hz or 0) / display.refresh_hz - 1) > _REFRESH_TOLERANCE:
        faults["refresh"] = (
            f"the screen runs at {refresh_hz:g} Hz, and the profile says {display.refresh_hz:g}"
        )
    return faults


def frame_levels(display: Display, scene: Scene, frame: Stimulus, interval: int = 0) -> Levels:
    """The trial's seed fixes the dither, so the saved trial gives these levels again."""
    dither = stream(scene.seed, f"dither {interval}") if scene.protocol.dither else None
    display.check(frame)
    return display.levels(frame.luminance, dither=dither)


class Person:
    def __init__(self, window: Window, display: Display, protocol: Protocol, hz: float) -> None:
        self._window, self._display, self._protocol, self._hz = window, display, protocol, hz
        self._background = -1.0

    def read(self, text: str, background: float, *, seconds: float | None = None) -> None:
        self._set_background(background)
        self._window.forget_keys()
        self._window.draw()
        self._window.draw_text(text, self._ink(background))
        self._window.flip()
        if seconds is None:
            self._window.wait_for(["space"])
        else:
            self._window.next_key((), timeout=seconds)
        self._blank()

    def adjust(self, dials: Dials) -> Timing:
        window, scene = self._window, dials.scene
        frame, shown = self._load_dials(dials), dials.values
        self._fixate(scene)
        pointing, onset = self._protocol.pointer, None
        while True:
            if dials.values != shown:
                frame, shown = self._load_dials(dials), dials.values
            window.draw(0)
            if pointing:
                self._draw_pointer(frame, scene.targets[dials.selected + (scene.dials > 1)])
            appeared = window.flip()
            if onset is None:
                onset = appeared
                window.forget_keys()
            key = window.next_key(_DIAL_KEYS, timeout=_POINTER_SECONDS if pointing else np.inf)
            if key and key.name == "return":
                return _timing(key.time - onset, duration=self._blank() - onset)
            pointing = self._protocol.pointer and key is not None and key.name not in ("up", "down")
            # Presses that queued up while a frame was drawn are taken together, to keep up.
            while key:
                _press(dials, key)
                key = window.next_key(_DIAL_KEYS, timeout=0, keep="return")

    def choose(self, scene: Scene, value: float, frames: Sequence[Stimulus]) -> tuple[int, Timing]:
        window, protocol, keys = self._window, self._protocol, self._protocol.kind.answer_keys
        for slot, frame in enumerate(frames):
            window.load(slot, frame_levels(self._display, scene, frame, slot))
        self._fixate(scene)
        if protocol.duration is None:
            window.draw(0)
            onset = window.flip()
            window.forget_keys()
            key = window.wait_for(keys)
            return keys.index(key.name), _timing(key.time - onset, duration=self._blank() - onset)

        count, pause = self._frames(protocol.duration), self._frames(protocol.pause)
        flips = self._hold(0, count)
        if len(frames) == 2:
            flips += self._hold(None, pause) + self._hold(1, count)
        flips += self._hold(None, 1)
        window.forget_keys()
        key = window.wait_for(keys)
        self._blank()
        durations = [flips[count] - flips[0], flips[-1] - flips[-1 - count]][: len(frames)]
        test, *reference = durations if scene.swap else durations[::-1]
        timing = Timing(
            response_time=round(key.time - flips[-1], 4),
            frames=count,
            duration=round(test, 4),
            reference_duration=round(reference[0], 4) if reference else None,
            dropped_frames=dropped_frames(flips, self._hz),
        )
        return keys.index(key.name), timing

    def _frames(self, seconds: float) -> int:
        return max(1, round(seconds * self._hz))

    def _hold(self, slot: int | None, frames: int) -> list[float]:
        """Show an image, or else the fixation cross, and return when each frame appeared."""
        window, flips = self._window, []
        for _ in range(frames):
            window.draw(slot)
            if slot is None:
                self._draw_cross(window.height / 2, window.width / 2, self._background)
            flips.append(window.flip())
        return flips

    def _fixate(self, scene: Scene) -> None:
        self._window.ramp.check_unchanged()
        self._set_background(scene.condition.background)
        if self._protocol.fixation:
            self._hold(None, self._frames(self._protocol.fixation))

    def _blank(self) -> float:
        self._window.draw()
        return self._window.flip()

    def _load_dials(self, dials: Dials) -> Stimulus:
        frame = dials.scene.draw(dials.values)
        self._window.load(0, frame_levels(self._display, dials.scene, frame))
        return frame

    def _set_background(self, luminance: float) -> None:
        if luminance != self._background:
            # Dithered like the frames, or their outline would show.
            dither = stream(0, "background") if self._protocol.dither else None
            field = np.full((self._window.height, self._window.width), luminance)
            self._window.load_backdrop(self._display.levels(field, dither=dither))
            self._background = luminance

    def _draw_pointer(self, frame: Stimulus, target: str) -> None:
        # The target's own pixel nearest its centre: a ring's centre is not on the ring.
        pixels = np.argwhere(frame.targets[target])
        row, column = pixels[np.square(pixels - pixels.mean(axis=0)).sum(axis=1).argmin()]
        top, left = self._window.corner(frame.luminance.shape)
        self._draw_cross(top + row + 0.5, left + column + 0.5, frame.luminance[row, column])

    def _draw_cross(self, row: float, column: float, ground: float) -> None:
        self._window.draw_cross(row, column, _CROSS_DEGREES * self._display.ppd, self._ink(ground))

    def _ink(self, ground: float) -> float:
        level = self._display.levels(np.array([ground]))[0] / 2**self._display.bits
        return 0.0 if level > 0.3 else 0.6


def dropped_frames(flips: Sequence[float], refresh_hz: float) -> int:
    """The refreshes that passed without a flip."""
    return int((np.rint(np.diff(flips) * refresh_hz) - 1).clip(0).sum())


def _press(dials: Dials, key: Key) -> None:
    steps = 10 if key.shift else 1
    dials.turn({"up": steps, "down": -steps}.get(key.name, 0))
    dials.select({"right": 1, "left": -1}.get(key.name, 0))


def _timing(response_time: float, duration: float) -> Timing:
    return Timing(response_time=round(response_time, 4), duration=round(duration, 4))
