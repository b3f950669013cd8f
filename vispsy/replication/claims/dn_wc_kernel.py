"""The shape of the kernel that Wilson-Cowan dynamics imply (Malo et al. 2024, section 4.3)."""

from collections.abc import Iterator, Mapping

import numpy as np

from vispsy._shared.arrays import Array
from vispsy.data.photographs import patches
from vispsy.models.dn_cascade import RATE, Sensors
from vispsy.models.dn_wc import DNWC
from vispsy.replication.sensors import by_octave, fixed_kernel
from vispsy.replication.study import CLAIMS, Finding, Study
from vispsy.stimulus import Stimulus

_SIDE, _REACH = 64, 6
_FREQUENCY, _CONTRAST = 24.0, 0.8
# A sensor's row of the grating: from the one that answers most to the one that answers least.
_PHASES = (90, 67.5, 45, 22.5, 0)
_VISIBLE_STRETCH = 1.05


@CLAIMS.register("dn-wc-kernel")
def dn_wc_kernel() -> Study:
    """The kernel derived from Wilson-Cowan dynamics is high-pass, and follows the surround."""
    return Study(
        title="The signal-dependent kernel",
        summary="Malo et al. (2024, Figs. 10 and 12) find that the weights at the left and the "
        "right of W in their Eq. 13 are high-pass, as are those that had been tuned by hand, and "
        "that a sensor's pool stretches along a collinear surround. The weights are medians over "
        "45 natural patches. The surround is a horizontal grating of 24 c/deg. The model has the "
        "authors' κ.",
        models={"dn-wc": DNWC(kappa="authors")},
        kinds=(),
        cases=("weights", "pools"),
        measure=_measure,
        judge=_judge,
    )


def stretch(pool: Array) -> float:
    """A pool's standard deviation along the rows, over that down the columns."""
    squares = np.arange(-_REACH, _REACH + 1) ** 2
    return float(np.sqrt(pool.sum(axis=0) @ squares / (pool.sum(axis=1) @ squares)))


def _measure(model: DNWC, case: str) -> Array:
    if case == "weights":
        return np.median([_weights(model, patch) for patch in patches(45, _SIDE)], axis=0)
    return np.array([_pool(model, phase) for phase in _PHASES])


def _weights(model: DNWC, patch: Stimulus) -> Array:
    """The left and the right weight, by octave from the high-pass residual to the low-pass."""
    x = fixed_kernel(model).predict(patch)
    return np.array([by_octave(Sensors(side, x.layout)) for side in model.kernel_weights(x)])


def _pool(model: DNWC, phase: float) -> Array:
    """The central horizontal sensor's row of H, within its own band, summing to 1."""
    middle = _SIDE // 2
    cycles = _FREQUENCY * (np.arange(_SIDE) - middle) / RATE + phase / 360
    column = 0.5 * (1 + _CONTRAST * np.cos(2 * np.pi * cycles))
    x = fixed_kernel(model).predict(Stimulus(np.tile(column[:, None], _SIDE), RATE))

    def own_band(values: Array) -> Array:
        # The finest oriented scale, which holds 24 c/deg together with the high-pass residual.
        return Sensors(values, x.layout).band(RATE / 4, 90)

    impulse = np.zeros_like(x.values)
    own_band(impulse)[middle, middle] = 1
    # Within a band W is symmetric, so its response to an impulse is also its row.
    row = own_band(model.connections(x.layout)(impulse) * model.kernel_weights(x)[1])
    near = slice(middle - _REACH, middle + _REACH + 1)
    return row[near, near] / row[near, near].sum()


def _judge(label: str, model: DNWC, evidence: Mapping[str, Array]) -> Iterator[Finding]:
    for side, weights in zip(("left", "right"), evidence["weights"], strict=True):
        slope = -float(np.polyfit(np.arange(len(weights)), np.log2(weights), 1)[0])
        yield Finding(
            claim=f"dn-wc-kernel/high-pass-{side}",
            model=label,
            value=slope,
            holds=slope > 0,
            criterion="Doublings of the weight for each octave up in frequency: over 0",
            published=True,
        )
    stretches = [stretch(pool) for pool in evidence["pools"]]
    yield Finding(
        claim="dn-wc-kernel/collinear-stretch",
        model=label,
        value=stretches[0],
        holds=stretches[0] > _VISIBLE_STRETCH,
        criterion="The pool's width along the stripes over that across them, for the sensor that "
        f"answers most: over {_VISIBLE_STRETCH}",
        published=True,
        note=f"Over the grating's phases it is {min(stretches):.2f} to {max(stretches):.2f}.",
    )
