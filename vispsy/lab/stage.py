"""All that is on the screen at one flip: the background, a frame, marks, text and the patch."""

import typing
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from vispsy.lab.controls import Controls
from vispsy.lab.display import Display, Levels
from vispsy.lab.marks import Box, Marks, centred, photodiode_patch
from vispsy.lab.plan import stream
from vispsy.lab.scene import Scene
from vispsy.stimulus import Stimulus

LINES_ON_SCREEN = 36
"""Text is this share of the screen high."""
_DARK = 4.0  # cd/m². On anything darker, ink is lighter than its ground.


class Surface(typing.Protocol):
    """A window, or a picture of one. It is given drive levels."""

    width: int
    height: int
    controls: Controls

    def load_backdrop(self, levels: Levels) -> None: ...
    def load(self, slot: int, levels: Levels) -> None: ...
    def draw(self, slot: int | None = None) -> None: ...
    def draw_box(self, box: Box, level: int) -> None: ...
    def draw_text(self, text: str, level: int, *, row: float | None = None) -> None: ...
    def flip(self) -> float: ...
    def check_ramp(self) -> None: ...


@dataclass(frozen=True)
class Flip:
    """`shown` names the kind of screen, and `lit` says whether the photodiode's patch is white."""

    time: float
    shown: str
    lit: bool


class Stage:
    def __init__(
        self,
        surface: Surface,
        display: Display,
        *,
        dither: bool,
        photodiode: str | None = None,
        on_flip: Callable[[Flip], None] = lambda _: None,
    ) -> None:
        self.surface, self._display, self._dither, self._on_flip = surface, display, dither, on_flip
        self._size = (surface.height, surface.width)
        self._patch = photodiode_patch(photodiode, self._size) if photodiode else None
        self._background, self._ink = -1.0, 0
        self.marks = Marks(centred((0, 0), self._size), self._size, display.ppd)

    def set_background(self, luminance: float) -> None:
        if luminance != self._background:
            # Dithered like the frames, or their outline would show.
            dither = stream(0, "background") if self._dither else None
            field = np.full(self._size, luminance)
            self.surface.load_backdrop(self._display.levels(field, dither=dither))
            ink = np.clip([ink_on(luminance)], self._display.black, self._display.white)
            self._background, self._ink = luminance, int(self._display.levels(ink)[0])

    def load(self, slot: int, scene: Scene, frame: Stimulus) -> None:
        """The trial's seed fixes the dither, so the saved trial gives these levels again."""
        dither = stream(scene.seed, f"dither {slot}") if self._dither else None
        self._display.check(frame)
        self.surface.load(slot, self._display.levels(frame.luminance, dither=dither))
        self.marks = Marks(centred(frame.luminance.shape, self._size), self._size, frame.ppd)

    def show(
        self,
        shown: str,
        slot: int | None = None,
        boxes: Sequence[Box] = (),
        *,
        text: str = "",
        caption: str = "",
        lit: bool = False,
    ) -> float:
        """Returns when it appeared. `text` is in the middle, and `caption` under the frame."""
        surface = self.surface
        surface.draw(slot)
        for box in boxes:
            surface.draw_box(box, self._ink)
        if text:
            surface.draw_text(text, self._ink)
        if caption:
            surface.draw_text(caption, self._ink, row=self._caption_row(caption))
        if self._patch:
            surface.draw_box(self._patch, lit * (2**self._display.bits - 1))
        appeared = surface.flip()
        self._on_flip(Flip(appeared, shown, lit))
        return appeared

    def _caption_row(self, caption: str) -> float:
        half = (caption.count("\n") + 2) * 0.6 * self.surface.height / LINES_ON_SCREEN
        below = self.marks.frame.top + self.marks.frame.rows + self.marks.reach
        return min(below + 1.5 * half, self.surface.height - half)


def ink_on(ground: float) -> float:
    """The luminance of text and marks: legible, but too near the ground to upset adaptation."""
    return ground / 4 if ground >= _DARK else 3 * ground + 0.5


def text_width(width: int, height: int) -> float:
    """Where lines of text wrap, in pixels."""
    return min(1.2 * height, 0.9 * width)
