"""Marks that guide the eye. All but the cross lie outside the frame, so that they mask nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vispsy._shared.arrays import Mask
from vispsy._shared.errors import unknown

_CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")
_GAP, _LENGTH, _THICKNESS, _CROSS = 0.25, 0.5, 0.1, 0.4  # Degrees.
_PATCH_OF_HEIGHT = 0.06


class Box(NamedTuple):
    """In the screen's pixels, from its top left."""

    top: int
    left: int
    rows: int
    columns: int

    def overlaps(self, other: "Box") -> bool:
        return (
            -self.rows < self.top - other.top < other.rows
            and -self.columns < self.left - other.left < other.columns
        )


def centred(shape: Sequence[int], screen: Sequence[int]) -> Box:
    """Both are rows, then columns."""
    return Box((screen[0] - shape[0]) // 2, (screen[1] - shape[1]) // 2, shape[0], shape[1])


def check_corner(corner: str | None) -> None:
    if corner is not None and corner not in _CORNERS:
        raise unknown("corner for --photodiode", corner, _CORNERS)


def photodiode_patch(corner: str, screen: Sequence[int]) -> Box:
    side = round(_PATCH_OF_HEIGHT * screen[0])
    top, left = corner.startswith("top"), corner.endswith("left")
    return Box(0 if top else screen[0] - side, 0 if left else screen[1] - side, side, side)


@dataclass(frozen=True)
class Marks:
    """Those around one frame. Where it leaves no room, a mark moves in to stay on the screen."""

    frame: Box
    screen: tuple[int, int]
    ppd: float

    @property
    def reach(self) -> int:
        """How far they extend from the frame."""
        return self._pixels(_GAP) + self._pixels(2 * _LENGTH)

    def cross(self) -> list[Box]:
        long, thin = self._pixels(_CROSS), self._pixels(_THICKNESS)
        long += (long - thin) % 2
        return [centred((long, thin), self.screen), centred((thin, long), self.screen)]

    def fixation(self) -> list[Box]:
        """Four lines that point to the frame's centre."""
        row, column = self.frame.rows // 2, self.frame.columns // 2
        return [*self._above_and_below(column, _LENGTH), *self._left_and_right(row)]

    def pointer(self, target: Mask) -> list[Box]:
        """Lines above and below it, and one beside it unless it lies across the frame's middle."""
        rows, columns = (np.flatnonzero(target.any(axis=axis))[[0, -1]] for axis in (1, 0))
        boxes = self._above_and_below(int(columns.sum() + 1) // 2, 2 * _LENGTH)
        if not rows[0] < self.frame.rows // 2 <= rows[1]:
            sides = self._left_and_right(int(rows.sum() + 1) // 2)
            boxes.append(sides[int(columns.mean() > self.frame.columns / 2)])
        return boxes

    def corners(self) -> list[Box]:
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

    def _above_and_below(self, column: int, degrees: float) -> list[Box]:
        gap, long, thin = map(self._pixels, (_GAP, degrees, _THICKNESS))
        tops = (self.frame.top - gap - long, self.frame.top + self.frame.rows + gap)
        return [self._on_screen(t, self.frame.left + column - thin // 2, long, thin) for t in tops]

    def _left_and_right(self, row: int) -> list[Box]:
        gap, long, thin = map(self._pixels, (_GAP, _LENGTH, _THICKNESS))
        lefts = (self.frame.left - gap - long, self.frame.left + self.frame.columns + gap)
        return [self._on_screen(self.frame.top + row - thin // 2, at, thin, long) for at in lefts]

    def _on_screen(self, top: int, left: int, rows: int, columns: int) -> Box:
        """As much of it as a short stub is always seen."""
        stub = self._pixels(_GAP)
        places = [
            min(max(start, min(stub, size) - size), limit - min(stub, size))
            for start, size, limit in zip((top, left), (rows, columns), self.screen, strict=True)
        ]
        return Box(places[0], places[1], rows, columns)

    def _pixels(self, degrees: float) -> int:
        return max(2, round(degrees * self.ppd))
