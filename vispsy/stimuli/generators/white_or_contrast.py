"""Two studies that showed White's illusion and simultaneous contrast to the same observers."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from vispsy._shared.parameters import Luminance, Resolution, White
from vispsy.stimuli.checks import bar_pixels, check_drawable, check_levels, to_pixels
from vispsy.stimuli.drawing import box
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import Array, Mask, Percept, Stimulus

Display = Literal["white", "sbc"]
_PERCEPT = Percept("The target looks lighter on a dark bar or ground than on a light one.")
_SCREEN = (768, 1024)
_SCHEIBNER_PPD = 34.0
_BETZ_PPD = 31.277


@GENERATORS.register("scheibner")
def scheibner(
    *,
    display: Display = "white",
    context: Literal["black", "white"] = "black",
    target: Luminance = 133.0,
    other: Luminance = 133.0,
    black: Luminance = 0.0,
    background: Luminance = 100.0,
    white: White = 500.0,
    ppd: Resolution = _SCHEIBNER_PPD,
) -> Stimulus:
    """White's illusion or simultaneous contrast, 16° by 12°, as in Scheibner (2024).

    Of its two patches, 1° by 4°, `target` lies on the black or white bar or half that `context`
    names, and `other` on the opposite one.
    """
    check_levels(white, target=target, other=other, black=black, background=background)
    luminance = _screen(background, _SCHEIBNER_PPD, ppd)
    rows, columns = luminance.shape
    degree = bar_pixels("a bar", 1, ppd)
    top, left = (rows - 12 * degree) // 2, (columns - 16 * degree) // 2
    column = np.arange(16 * degree) // degree
    is_white = column % 2 == 0 if display == "white" else column < 8
    luminance[top : top + 12 * degree, left : left + 16 * degree] = np.where(is_white, white, black)

    # The patches lie as far from the display's left edge as from its right.
    inset = 4 * degree if display == "white" else 7 * degree // 2
    on_white, on_black = (
        box((rows, columns), top + 4 * degree, left + start, 4 * degree, degree)
        for start in (inset, 15 * degree - inset)
    )
    judged, second = (on_black, on_white) if context == "black" else (on_white, on_black)
    luminance[judged], luminance[second] = target, other
    return _stimulus(luminance, judged, white, ppd, degree)


@GENERATORS.register("betz-contour")
def betz_contour(
    *,
    display: Display = "white",
    bar: Literal["dark", "light"] = "dark",
    target: Luminance = 44.0,
    orientation: Literal["horizontal", "vertical"] = "horizontal",
    place: Annotated[int, Field(ge=0, le=3)] = 0,
    mean: Luminance = 44.0,
    contrast: Annotated[float, Field(ge=0, le=1)] = 0.1,
    white: White = 88.0,
    ppd: Resolution = _BETZ_PPD,
) -> Stimulus:
    """Six bars of low contrast with one square target, as in Betz et al. (2015, contours).

    `bar` is the polarity of the target's own bar, and in "sbc" of all six. `place` 0 to 3 puts the
    target in the cell (3, 2), (3, 3), (4, 2) or (4, 3), by row and column from 0.
    """
    check_levels(white, target=target, **{"mean × (1 + contrast)": mean * (1 + contrast)})
    luminance = _screen(mean, _BETZ_PPD, ppd)
    rows, columns = luminance.shape
    cell = bar_pixels("a bar", 38 / _BETZ_PPD, ppd)
    top, left = rows // 2 - 6 * cell, columns // 2 - 3 * cell
    row, column = 3 + place // 2, 2 + place % 2
    index = np.arange(6 * cell) // cell
    from_target = (index - row)[:, None] if orientation == "horizontal" else index - column
    is_light = ((from_target % 2 == 0) | (display == "sbc")) == (bar == "light")
    bars = mean * np.where(is_light, 1 + contrast, 1 - contrast)
    luminance[top : top + 6 * cell, left : left + 6 * cell] = bars
    judged = box((rows, columns), top + row * cell, left + column * cell, cell, cell)
    luminance[judged] = target
    return _stimulus(luminance, judged, white, ppd, cell)


def _screen(level: float, own_ppd: float, ppd: float) -> Array:
    rows, columns = (to_pixels("the screen", side / own_ppd, ppd) for side in _SCREEN)
    check_drawable(rows, columns)
    return np.full((rows, columns), level)


def _stimulus(luminance: Array, judged: Mask, white: float, ppd: float, bar: int) -> Stimulus:
    targets, realised = {"target": judged}, {"bar_width": bar / ppd}
    return Stimulus(luminance, ppd, white, targets=targets, percept=_PERCEPT, realised=realised)
