"""The luminance against which a contrast is taken."""

import numpy as np

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError


def background_of(luminance: Array) -> float:
    """The plain field round a pattern, or the image's mean if the pattern reaches the border.

    The border counts as plain if it varies by no more than it differs from the mean. So where the
    choice is in doubt, the two answers are close.
    """
    border = np.concatenate([luminance[[0, -1]].ravel(), luminance[:, [0, -1]].ravel()])
    mean, around = float(luminance.mean()), float(np.median(border))
    background = around if around > 0 and np.ptp(border) <= abs(mean - around) else mean
    if not background > 0:
        raise InputError("the image is black, so it has no contrast. Raise its luminance.")
    return background
