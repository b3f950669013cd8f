"""All that is on the screen at one flip: the background, a frame, marks, text and the patch."""

import typing
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vispsy._shared.messages import unknown
from vispsy.lab.display.profile import Display, Levels
from vispsy.lab.protocol.plan import stream
from vispsy.lab.protocol.scene import Scene
from vispsy.lab.screen.controls import Controls
from vispsy.stimulus import Mask, Stimulus

_CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")
_GAP, _LENGTH, _THICKNESS, _CROSS = 0.25, 0.5, 0.1, 0.4  # Degrees.
_PATCH_OF_HEIGHT = 0.06
LINES_ON_SCREEN = 36
"""Text is this share of the screen high."""
_DARK = 4.0  # cd/m². On anything darker, ink is lighter than its ground.


class Rectangle(NamedTuple):
    """In the screen's pixels, from its top left."""

    top: int
    left: int
    rows: int
    columns: int

    def overlaps(self, other: "Rectangle") -> bool:
        return (
            -self.rows < self.top - other.top < other.rows
            and -self.columns < self.left - other.left < other.columns
        )


def centred(shape: Sequence[int], screen: Sequence[int]) -> Rectangle:
    """Both are rows, then columns."""
    return Rectangle((screen[0] - shape[0]) // 2, (screen[1] - shape[1]) // 2, shape[0], shape[1])


def check_corner(corner: str | None) -> None:
    if corner is not None and corner not in _CORNERS:
        raise unknown("corner for --photodiode", corner, _CORNERS)


def photodiode_patch(corner: str, screen: Sequence[int]) -> Rectangle:
    side = round(_PATCH_OF_HEIGHT * screen[0])
    top, left = corner.startswith("top"), corner.endswith("left")
    return Rectangle(0 if top else screen[0] - side, 0 if left else screen[1] - side, side, side)


@dataclass(frozen=True)
class Marks:
    """All but the cross lie outside the frame, to mask nothing, unless it leaves them no room."""

    frame: Rectangle
    screen: tuple[int, int]
    ppd: float

    @property
    def reach(self) -> int:
        """How far they extend from the frame."""
        return self._pixels(_GAP) + self._pixels(2 * _LENGTH)

    def cross(self) -> list[Rectangle]:
        long, thin = self._pixels(_CROSS), self._pixels(_THICKNESS)
        long += (long - thin) % 2
        return [centred((long, thin), self.screen), centred((thin, long), self.screen)]

    def fixation(self) -> list[Rectangle]:
        """Four lines that point to the frame's centre."""
        row, column = self.frame.rows // 2, self.frame.columns // 2
        return [*self._above_and_below(column, _LENGTH), *self._left_and_right(row)]

    def pointer(self, target: Mask) -> list[Rectangle]:
        """Lines above and below it, and one beside it unless it lies across the frame's middle."""
        rows, columns = (np.flatnonzero(target.any(axis=axis))[[0, -1]] for axis in (1, 0))
        boxes = self._above_and_below(int(columns.sum() + 1) // 2, 2 * _LENGTH)
        if not rows[0] < self.frame.rows // 2 <= rows[1]:
            sides = self._left_and_right(int(rows.sum() + 1) // 2)
            boxes.append(sides[int(columns.mean() > self.frame.columns / 2)])
        return boxes

    def corners(self) -> list[Rectangle]:
        """Brackets, which show that an interval is on even when it is blank."""
        gap, long, thin = map(self._pixels, (_GAP, _LENGTH, _THICKNESS))
        top, left = self.frame.top - gap - thin, self.frame.left - gap - thin
        rows, columns = (each + 2 * (gap + thin) for each in self.frame[2:])
        return [
            self._on_screen(top + down * (rows - high), left + right * (columns - wide), high, wide)
            for down in (0, 1)
            for right in (0, 1)
            for high, wide in ((thin, long), (long, thin))
        ]

    def _above_and_below(self, column: int, degrees: float) -> list[Rectangle]:
        gap, long, thin = map(self._pixels, (_GAP, degrees, _THICKNESS))
        tops = (self.frame.top - gap - long, self.frame.top + self.frame.rows + gap)
        return [self._on_screen(t, self.frame.left + column - thin // 2, long, thin) for t in tops]

    def _left_and_right(self, row: int) -> list[Rectangle]:
        gap, long, thin = map(self._pixels, (_GAP, _LENGTH, _THICKNESS))
        lefts = (self.frame.left - gap - long, self.frame.left + self.frame.columns + gap)
        return [self._on_screen(self.frame.top + row - thin // 2, at, thin, long) for at in lefts]

    def _on_screen(self, top: int, left: int, rows: int, columns: int) -> Rectangle:
        """As much of it as a short stub is always seen."""
        stub = self._pixels(_GAP)
        places = [
            min(max(start, min(stub, size) - size), limit - min(stub, size))
            for start, size, limit in zip((top, left), (rows, columns), self.screen, strict=True)
        ]
        return Rectangle(places[0], places[1], rows, columns)

    def _pixels(self, degrees: float) -> int:
        return max(2, round(degrees * self.ppd))


class Surface(typing.Protocol):
    """A window, or a picture of one. It is given drive levels."""

    width: int
    height: int
    controls: Controls

    def load_backdrop(self, levels: Levels) -> None: ...
    def load(self, slot: int, levels: Levels) -> None: ...
    def draw(self, slot: int | None = None) -> None: ...
    def draw_box(self, box: Rectangle, level: int) -> None: ...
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
        boxes: Sequence[Rectangle] = (),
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
