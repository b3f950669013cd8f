"""Divisive normalization in three opponent channels (Malo et al. 2024, Fig. 1).

The matrices and the chromatic CSFs are from other code by the authors' group.
"""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from vispsy._shared.memory import check_memory
from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Positive
from vispsy.models.contract.model import MODELS
from vispsy.models.dn import DN
from vispsy.models.dn_wc import DNWC
from vispsy.models.parts import dn_constants as constants
from vispsy.models.parts.dn_cascade import Sensors
from vispsy.models.readouts.discrimination import minkowski
from vispsy.numerics.deferred import fft, special
from vispsy.stimulus import GREY_XYZ, Array, Stimulus

_CONES = np.array([[0.2434, 0.8524, -0.0516], [-0.3954, 1.1642, 0.0837], [0, 0, 0.6225]])
_OPPONENT = {
    "jameson-hurvich": [[0, 1, 0], [1, -1, 0], [0, 0.4, -0.4]],
    "ingling-tsou": [
        [-0.0121, 0.9771, 0.0025],
        [0.9247, -0.8398, 0.0532],
        [0.0169, 0.3268, -0.4393],
    ],
}
_CHANNELS = {"A": constants.ACHROMATIC, "T": constants.RED_GREEN, "D": constants.YELLOW_BLUE}
# After Mullen (1985): the gain at 0 c/deg over the achromatic peak, and a logistic fall in c/deg.
_CSF = {"T": (0.75, 55.94, 6.64), "D": (0.55, 31.72, 4.13)}


class _Channels(NamedTuple):
    A: Sensors
    T: Sensors
    D: Sensors


class ColourSensors(_Channels):
    """The sensors of the achromatic, red-green and yellow-blue channels."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.concatenate([each.values for each in self], dtype=dtype)


@MODELS.register("dn-colour")
@dataclass(frozen=True, kw_only=True)
class DNColour(DN):
    """`dn` in the channels A, T (red-green) and D (yellow-blue) (Malo et al. 2024, Fig. 1).

    Von Kries adaptation takes the stimulus's white to A = 1 and T = D = 0, so on grey this is `dn`.
    `chromatic_gain` multiplies the CSFs of T and D. With `channel` set it is that channel alone.
    """

    sees_colour: ClassVar[bool] = True

    opponent: Literal["jameson-hurvich", "ingling-tsou"] = "jameson-hurvich"
    chromatic_gain: Positive = 1.0
    channel: Literal["all", "A", "T", "D"] = "all"

    def _predict(self, stimulus: Stimulus) -> Any:
        if self.channel != "all":
            return super()._predict(stimulus)
        return ColourSensors(*(each._predict(stimulus) for each in self.channels()))

    def channels(self) -> list["DNColour"]:
        return [replace(self, channel=name) for name in ("A", "T", "D")]

    def compare(self, first: Any, second: Any) -> float:
        """Channels are pooled as the bands are."""
        if self.channel != "all":
            return super().compare(first, second)
        distances = [DN.compare(self, *pair) for pair in zip(first, second, strict=True)]
        return minkowski(np.array(distances), self.minkowski_bands)

    def response_map(self, stimulus: Stimulus) -> Array:
        if self.channel != "all":
            return super().response_map(stimulus)
        return np.sqrt(sum(each.response_map(stimulus) ** 2 for each in self.channels()))

    def invert(self, x: Sensors) -> Sensors:
        if self.channel == "all":
            raise InputError("the inverse is of one channel. Set channel to A, T or D.")
        return super().invert(x)

    @property
    def _channel(self) -> constants.Channel:
        return _CHANNELS.get(self.channel, constants.ACHROMATIC)

    def _signal(self, stimulus: Stimulus) -> Array:
        is_chromatic = self.channel in _CSF
        if not stimulus.is_colour:
            return super()._signal(stimulus) * (not is_chromatic)
        check_memory(stimulus.luminance.shape, 56)
        opponent = np.array(_OPPONENT[self.opponent]) @ np.linalg.inv(_CONES)
        von_kries = np.linalg.solve(opponent, [1, 0, 0]) / (stimulus.white * _CONES @ GREY_XYZ)
        row = "ATD".index(self.channel) if is_chromatic else 0
        signal = stimulus.xyz @ (opponent[row] * von_kries @ _CONES)
        return signal if is_chromatic else np.maximum(signal, 0)

    def _brightness(self, luminance: Array) -> Array:
        return np.copysign(super()._brightness(np.abs(luminance)), luminance)

    def _level(self, local: Array) -> Array:
        return np.abs(local) if self.channel in _CSF else super()._level(local)

    def _filter_by_csf(self, image: Array, ppd: float) -> Array:
        if self.channel not in _CSF:
            return super()._filter_by_csf(image, ppd)
        peak, shift, width = _CSF[self.channel]
        f = np.hypot(*np.ix_(*(np.arange(n, dtype="f4") * ppd / (2 * n) for n in image.shape)))
        gain = self.chromatic_gain * peak / float(special.expit(-shift / width))
        return fft.idctn(fft.dctn(image) * gain * special.expit(-(f + shift) / width))


@MODELS.register("dn-wc-colour")
@dataclass(frozen=True, kw_only=True)
class DNWCColour(DNColour, DNWC):
    """`dn-colour` with the kernel that Wilson-Cowan dynamics imply (Malo et al. 2024, Fig. 14)."""
