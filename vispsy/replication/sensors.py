"""Measures of the cortical sensors that several claims share."""

from dataclasses import fields

import numpy as np

from vispsy.models.dn import DN
from vispsy.models.dn_wc import DNWC
from vispsy.models.parts.dn_cascade import RATE, Sensors
from vispsy.models.wc_wavelet import WaveletWC
from vispsy.numerics.pyramid import Layout
from vispsy.stimulus import Array, Stimulus


def fixed_kernel(model: DNWC) -> DN:
    """The model that gives this one its first guess."""
    return DN(**{each.name: getattr(model, each.name) for each in fields(DN)})


def energies(model: DN, stimulus: Stimulus) -> Sensors:
    y = model.linear_response(stimulus)
    return Sensors(model.energy(y), y.layout)


def steady_state(model: WaveletWC, stimulus: Stimulus) -> tuple[Sensors, Sensors]:
    """e, and the x on which it settles."""
    e = energies(model, stimulus)
    return e, Sensors(model.settle(e), e.layout)


def index_of(layout: Layout, frequency: float, orientation: float, row: int, column: int) -> int:
    """A sensor's place in the vector."""
    places = Sensors(np.arange(layout.starts[-1], dtype=float), layout)
    return int(places.band(frequency, orientation)[row, column])


def by_octave(sensors: Sensors) -> Array:
    """The median in each octave, from the high-pass residual to the low-pass."""
    octaves = sensors.layout.spread(np.array([band.octave for band in sensors.layout.bands]))
    return np.array([np.median(sensors.values[octaves == each]) for each in np.unique(octaves)])


def frequencies(layout: Layout) -> Array:
    """Those of `by_octave`, in c/deg. A residual counts as the next octave."""
    return RATE / 4 / 2.0 ** np.unique([band.octave for band in layout.bands])


def relative_error(approximate: Array, exact: Array) -> float:
    """The relative mean squared error, in %."""
    return float(100 * np.sum((approximate - exact) ** 2) / np.sum(exact**2))


def unevenness(values: Array) -> float:
    """The standard deviation of the magnitudes, over their mean."""
    return float(np.abs(values).std() / np.abs(values).mean())
