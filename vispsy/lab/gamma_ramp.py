"""The graphics card's gamma ramp. Any but the identity would correct the luminance twice."""

from contextlib import suppress
from typing import Any

import numpy as np

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError


class GammaRamp:
    def __init__(self, native: Any, bits: int) -> None:
        self._native, self._bits = native, bits
        self._loaded: Array | None = None

    def load_identity(self) -> str | None:
        """Some drivers ignore this, so it is read back. Returns what is wrong, if anything is."""
        with suppress(OSError):
            size = self._native.backend.getGammaRampSize()
            self._native.gammaRamp = np.tile(np.linspace(0, 1, size), (3, 1))
        self._loaded = ramp = self._read()
        if ramp is None:
            return "the system does not let vispsy read its gamma ramp"
        if not all(_keeps_levels(each, self._bits) for each in ramp):
            return "the gamma ramp is not the identity, and the driver will not change it"
        return None

    def check_unchanged(self) -> None:
        if self._loaded is None:
            return
        if (ramp := self._read()) is None or not np.array_equal(ramp, self._loaded):
            raise InputError(
                "another program changed the gamma ramp during the last trial or since. Turn off "
                "night light and colour management, and run the same command to go on."
            )

    def _read(self) -> Array | None:
        try:
            return self._native.backend.getGammaRamp()
        except OSError:
            return None


def _keeps_levels(ramp: Array, bits: int) -> bool:
    """Whether each drive level comes out as itself, however the driver has rounded the ramp."""
    if ramp.max() > 2:  # On Windows, PsychoPy reads an entry whose two bytes are set as up to 257.
        ramp = ramp / 257
    levels = np.arange(2**bits)
    out = np.interp(levels / levels[-1], np.linspace(0, 1, len(ramp)), ramp)
    # A driver scales a level to fill 16 bits, or else shifts it up and leaves zeros below.
    scales = (levels[-1], 65535 / 2 ** (16 - bits))
    return any(np.array_equal(np.rint(out * scale), levels) for scale in scales)
