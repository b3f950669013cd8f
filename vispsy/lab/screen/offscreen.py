"""A picture in place of a window. It takes the same drawing, and needs no screen."""

from collections.abc import Callable, Iterator
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from vispsy.lab.display.profile import Display, Levels
from vispsy.lab.screen.controls import Controls
from vispsy.lab.screen.stage import LINES_ON_SCREEN, Rectangle, centred, text_width


class Offscreen:
    """Its pictures show the display's luminance on an ordinary screen, with a gamma of 2.2."""

    def __init__(self, display: Display, controls: Controls) -> None:
        self.width, self.height, self.controls = display.width_px, display.height_px, controls
        self._greys = np.rint(255 * (np.array(display.luminance) / display.white) ** (1 / 2.2))
        self._images: dict[int | None, Levels] = {}
        # Most screens are never asked for, so drawing waits until one is.
        self._steps: list[Callable[[Image.Image], object]] = []

    def load_backdrop(self, levels: Levels) -> None:
        self._images[None] = levels

    def load(self, slot: int, levels: Levels) -> None:
        self._images[slot] = levels

    def draw(self, slot: int | None = None) -> None:
        def paste(picture: Image.Image) -> None:
            for levels in (self._images[each] for each in dict.fromkeys([None, slot])):
                top, left, *_ = centred(levels.shape, (self.height, self.width))
                picture.paste(Image.fromarray(self._greys[levels].astype(np.uint8)), (left, top))

        self._steps = [paste]

    def draw_box(self, box: Rectangle, level: int) -> None:
        place = (box.left, box.top, box.left + box.columns, box.top + box.rows)
        self._steps.append(lambda picture: picture.paste(int(self._greys[level]), place))

    def draw_text(self, text: str, level: int, *, row: float | None = None) -> None:
        def write(picture: Image.Image) -> None:
            font = ImageFont.truetype(_font_file(), self.height / LINES_ON_SCREEN)
            lines = "\n".join(_wrapped(text, font, text_width(self.width, self.height)))
            middle = (self.width / 2, self.height / 2 if row is None else row)
            grey = int(self._greys[level])
            ImageDraw.Draw(picture).text(middle, lines, grey, font, anchor="mm", align="center")

        self._steps.append(write)

    def flip(self) -> float:
        return self.controls.now()

    def check_ramp(self) -> None:
        """A picture has none."""

    def picture(self) -> Image.Image:
        """What was last drawn."""
        picture = Image.new("L", (self.width, self.height))
        for step in self._steps:
            step(picture)
        return picture


def _wrapped(text: str, font: ImageFont.FreeTypeFont, width: float) -> Iterator[str]:
    for paragraph in text.split("\n"):
        line, *words = paragraph.split(" ")
        for word in words:
            if font.getlength(f"{line} {word}") > width:
                yield line.strip()
                line = word
            else:
                line += f" {word}"
        yield line.strip()


def _font_file() -> Path:
    """matplotlib's, which has far more alphabets than Pillow's own."""
    path = "matplotlib/mpl-data/fonts/ttf/DejaVuSans.ttf"
    return Path(str(distribution("matplotlib").locate_file(path)))
