"""A user's image file as a stimulus."""

import math
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from vispsy._shared.files import File, file_digest
from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Luminance, NonNegative, Positive, Resolution, Unit, White
from vispsy.stimuli.checks import check_drawable, check_range
from vispsy.stimuli.quantities import Angle
from vispsy.stimuli.registry import GENERATORS
from vispsy.stimulus import GREY_XYZ, Array, Mask, Stimulus, check_size

_MOST_TARGETS = 32


@GENERATORS.register("image")
def image(
    *,
    path: File | None = None,
    image_ppd: Resolution | None = None,
    white: White | None = None,
    black: Luminance = 0.0,
    gamma: Positive | None = None,
    colour: bool = False,
    colour_space: str | None = None,
    targets: File | None = None,
    contrast: NonNegative = 1.0,
    rotation: Angle = 0.0,
    padding: Annotated[NonNegative, Unit("deg")] = 0.0,
    background: Luminance | None = None,
    ppd: Resolution | None = None,
) -> Stimulus:
    """Your own image file, with optional target masks, padding and rotation.

    Its levels are decoded by `gamma`, else as the file declares, else as sRGB, and run from `black`
    to `white`. It is shown pixel for pixel, unless its own `image_ppd` differs from `ppd`.
    `contrast` scales its departure from `background`, which is its mean unless given, and which
    fills the padding. `rotation` is anticlockwise.

    With `colour` it keeps its colour, and the background is grey. `colour_space` states the display
    that its levels are for: a name, or the file of an ICC profile.

    `targets` is an image of the same size that is black outside the targets. One other level marks
    `target`; several mark `target_1`, `target_2` and so on, darkest first. Without it the whole
    picture is `target`.
    """
    if path is None:
        raise InputError("it needs path: the image's file.")
    if not (ppd := ppd or image_ppd):
        raise InputError(f"{path} does not say how large it is in degrees. Give ppd.")
    picture = _read(Path(path), white, gamma, 0.5, colour, colour_space)
    white, shape = picture.white, picture.luminance.shape
    if black >= white:
        raise InputError(f"black={black:g} must be below white={white:g}.")
    # X, Y and Z are in units of grey's, so that each is treated as luminance is.
    planes = (
        [*np.moveaxis(picture.xyz / GREY_XYZ, 2, 0)] if picture.is_colour else [picture.luminance]
    )
    if black:
        planes = [black + each * (1 - black / white) for each in planes]
    masks = _masks(Path(targets), shape) if targets else {}
    masks = masks or {"target": np.ones(shape, dtype=bool)}
    y = len(planes) // 2
    ground = float(planes[y].mean()) if background is None else background
    if contrast != 1:
        planes = [ground + contrast * (each - ground) for each in planes]
    if contrast > 1 or ground > white:
        check_range(np.append(planes[y], ground), white, "contrast or background")

    zoom, margin = ppd / (image_ppd or ppd), round(padding * ppd)
    planes = [_placed(each, zoom, rotation, margin, ground) for each in planes]
    masks = {k: _placed(v * 1.0, zoom, rotation, margin, 0) >= 0.5 for k, v in masks.items()}
    rows, columns = planes[y].shape
    realised = {"width": columns / ppd, "height": rows / ppd, "background": ground}
    if picture.is_colour:
        xyz = np.stack(planes, axis=2) * GREY_XYZ
        return Stimulus.from_xyz(xyz, ppd, white, targets=masks, realised=realised)
    return Stimulus(planes[y], ppd, white, targets=masks, realised=realised)


def _read(
    path: Path,
    white: float | None,
    gamma: float | None,
    behind: float,
    colour: bool = False,
    colour_space: str | None = None,
) -> Stimulus:
    files = [path, Path(colour_space)] if colour_space else [path]
    contents = tuple(file_digest(each) for each in files if each.is_file())
    reading = {"white": white, "gamma": gamma, "colour": colour, "colour_space": colour_space}
    return _decoded(path, contents, behind=behind, **reading)


# A search draws one file many times. Its contents are in the key so that an edit is seen.
@lru_cache(maxsize=3)
def _decoded(path: Path, contents: object, **reading: Any) -> Stimulus:
    from vispsy.stimuli.image_files.picture import read_picture

    return read_picture(path, 1, **reading)[0]


def _masks(path: Path, shape: tuple[int, ...]) -> dict[str, Mask]:
    labels = _read(path, None, 1, 0).luminance
    if labels.shape != shape:
        sizes = ["{1}×{0} px".format(*each) for each in (labels.shape, shape)]
        raise InputError(f"{path} is {sizes[0]}, and the image is {sizes[1]}. Make them one size.")
    levels = np.unique(labels[labels > 0])
    if not 1 <= len(levels) <= _MOST_TARGETS:
        raise InputError(
            f"{path} has {len(levels)} levels above black. Paint each target in one level, up to "
            f"{_MOST_TARGETS}, with no smoothing, and save it as PNG."
        )
    if len(levels) == 1:
        return {"target": labels > 0}
    return {f"target_{number}": labels == level for number, level in enumerate(levels, start=1)}


def _placed(values: Array, zoom: float, rotation: float, margin: int, fill: float) -> Array:
    """Resampled, turned and padded. Interpolation is linear, so it stays within the range."""
    from skimage import transform

    rows, columns = (max(1, round(side * zoom)) for side in values.shape)
    cos, sin = abs(math.cos(math.radians(rotation))), abs(math.sin(math.radians(rotation)))
    turned = (rows * cos + columns * sin, rows * sin + columns * cos)
    height, width = (round(side) + 2 * margin for side in turned)
    check_size(height, width)
    check_drawable(height, width)
    if (rows, columns) != values.shape:
        values = transform.resize(values, (rows, columns), order=1, mode="edge")
    if rotation % 90:
        values = transform.rotate(np.array(values), rotation, resize=True, order=1, cval=fill)
    else:
        values = np.rot90(values, round(rotation / 90))
    return np.pad(values, margin, constant_values=fill)
