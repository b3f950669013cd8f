"""The Wilson-Cowan system's parts and its stability (Malo et al. 2024, Figs. 4 and 6 to 8)."""

from dataclasses import replace
from itertools import product
from typing import get_args

import numpy as np
from scipy import linalg

from vispsy.models.dn_wc import Wiring
from vispsy.models.parts.activations import Activation, ActivationName
from vispsy.models.parts.dn_cascade import RATE, Sensors
from vispsy.models.wc_wavelet import WaveletWC
from vispsy.replication.checks import Outcome, over, study_of, under
from vispsy.replication.photographs import patches, photograph
from vispsy.replication.sensors import (
    by_octave,
    frequencies,
    index_of,
    relative_error,
    steady_state,
    unevenness,
)
from vispsy.replication.study import CLAIMS, Curves, Drawing, Map, Study
from vispsy.stimulus import Array, Stimulus

_WIRINGS: tuple[Wiring, ...] = get_args(Wiring)
_ACTIVATIONS: tuple[ActivationName, ...] = ("gamma", "logistic")
# A whole spectrum costs the cube of the number of sensors, which is 10,025 for the paper's 40×40.
_SPECTRUM_SIDE = 16


@CLAIMS.register("dn-wc-dynamics")
def dn_wc_dynamics() -> Study:
    """The Wilson-Cowan system equalises, is stable, and has the linear steady state of Eq. 7."""
    return study_of(
        "dn-wc-dynamics",
        "The Wilson-Cowan system in the cortex",
        "Malo et al. (2024, Figs. 4 and 6 to 8) find that attenuation grows with frequency, that "
        "the steady state equalises the responses as divisive normalization does, and that it is "
        "stable. Malo & Bertalmío relate the two models with a linear activation. The model has "
        "three scales and the authors' κ.",
        {"wc-wavelet": WaveletWC(scales=3, kappa="authors")},
        [_parts, _equalisation, _spectrum, _portraits, _linear],
    )


def _face() -> Stimulus:
    """40×40 px of a head against the sky, so with busy and with empty regions."""
    return Stimulus(photograph("camera").luminance[60:220:4, 150:310:4], RATE)


def _parts(model: WaveletWC) -> Outcome:
    layout = model.linear_response(_face()).layout
    alpha = by_octave(Sensors(layout.spread(model.attenuation(layout)), layout))
    impulse = Sensors(np.zeros(layout.starts[-1], np.float32), layout)
    impulse.band(16, 0)[20, 20] = 1
    offsets = np.arange(-6, 7)
    wiring: dict[str, tuple[Array, Array]] = {}
    for name in _WIRINGS:
        w = replace(model, wiring=name).connections(layout)(impulse.values)
        wiring[name if name == "inhibitory" else "both"] = (
            offsets / RATE,
            -Sensors(w, layout).band(16, 0)[20, 20 + offsets],
        )
    x = np.linspace(0, 3, 61)
    f = {name: (x, Activation(name)(x)) for name in get_args(ActivationName)}
    panels = [
        Curves("Wiring", "Offset (deg)", "−W", wiring),
        Curves("Attenuation", "c/deg", "α", {"α": (frequencies(layout), alpha)}, log="xy"),
        Curves("Activation", "x / e*", "f(x) / e*", f),
    ]
    slope = np.polyfit(np.log2(frequencies(layout)), np.log2(alpha), 1)[0]
    finding = over("attenuation", slope, 0, "Doublings of α for each octave up in frequency")
    return Outcome([finding], Drawing("dn-wc-parts", "W, α and f (Fig. 4).", [panels]))


def _equalisation(model: WaveletWC) -> Outcome:
    e, x = steady_state(model, patch := _face())
    normalized = Sensors(model.normalize(e, x), e.layout)
    views = {"Energy": e, "Wilson-Cowan": x, "Normalization": normalized}
    before, *after = (
        np.median([unevenness(plane) for plane in each.layout.planes(each.values)])
        for each in views.values()
    )
    findings = [
        under(
            "equalisation",
            max(after) / before,
            1,
            "Unevenness within bands after the interaction, over that before",
            f"It is {after[0] / before:.2f} in the dynamics, and {after[1] / before:.2f} in "
            "normalization.",
        ),
        under(
            "similarity",
            relative_error(normalized.values, x.values),
            3,
            "The relative MSE between the two, in %",
            "The paper has 0.93 for its image.",
        ),
    ]
    maps = [Map(name, each.band(8, 0)) for name, each in views.items()]
    caption = "An image, and its vertical band at 8 c/deg before and after each model (Fig. 6)."
    row = [Map("Image", patch.luminance), *maps]
    return Outcome(findings, Drawing("dn-wc-equalisation", caption, [row]))


def _spectrum(base: WaveletWC) -> Outcome:
    spectra, panels = [], []
    for wiring in _WIRINGS:
        series: dict[str, tuple[Array, Array]] = {}
        for activation in _ACTIVATIONS:
            model = replace(base, wiring=wiring, activation=activation)
            _, x = steady_state(model, patches(2, _SPECTRUM_SIDE)[-1])
            jacobian = np.array([*map(model.jacobian(x), np.eye(x.values.size))])
            spectra.append(values := linalg.eigvals(jacobian))
            series[activation] = (np.arange(values.size, dtype=float), np.sort(-values.real))
        panels.append(Curves(wiring.capitalize(), "Rank", "−Real part", series, log="y"))
    every = np.concatenate(spectra)
    note = (
        f"All {len(spectra[0]):,} of a {_SPECTRUM_SIDE}×{_SPECTRUM_SIDE} patch, in four "
        f"configurations. No imaginary part is over {np.abs(every.imag / every.real).max():.1%} "
        "of its real part."
    )
    finding = under("spectrum", every.real.max(), 0, "The largest eigenvalue of J", note)
    caption = "The eigenvalues of the Jacobian at the steady state (Fig. 7)."
    return Outcome([finding], Drawing("dn-wc-spectrum", caption, [panels]))


def _portraits(model: WaveletWC) -> Outcome:
    _, x = steady_state(model, _face())
    panels, largest = [], []
    for pair in [(16, 8), (8, 4)]:
        # Each octave down halves the grid, so these are all at the centre.
        sensors = [index_of(x.layout, f, 0, 20 * f // 16, 20 * f // 16) for f in pair]
        columns = [model.jacobian(x)(np.eye(1, x.values.size, each)[0]) for each in sensors]
        jacobian = np.transpose(columns)[sensors]
        largest.append(rate := linalg.eigvals(jacobian).real.max())
        first, second = (f"The {f} c/deg sensor" for f in pair)
        panels.append(Curves("", first, second, {"Paths": _paths(jacobian, abs(rate))}))
    finding = under("portraits", max(largest), 0, "The largest eigenvalue of J in two pairs")
    caption = (
        "How displacements of two sensors, from the rim, return to the steady state at the centre, "
        "with the other sensors held still (Fig. 8)."
    )
    return Outcome([finding], Drawing("dn-wc-portraits", caption, [panels]))


def _paths(jacobian: Array, rate: float) -> tuple[Array, Array]:
    """From twelve points on a circle, as one line with gaps."""
    angles = np.radians(np.arange(15, 360, 30))
    starts = np.array([np.cos(angles), np.sin(angles)])
    steps = [linalg.expm(jacobian * time / rate) @ starts for time in np.geomspace(1e-5, 6, 80)]
    first, second = np.transpose([*steps, np.full_like(starts, np.nan)], (1, 2, 0))
    return first.ravel(), second.ravel()


def _linear(base: WaveletWC) -> Outcome:
    errors, panels = [], []
    for wiring, patch in product(_WIRINGS, patches(8, 40)):
        model = replace(base, activation="linear", wiring=wiring)
        e, x = steady_state(model, patch)
        normalized = model.normalize(e, x)
        errors.append(relative_error(normalized, x.values))
        if len(errors) % 8 == 2:
            cloud = {"Sensors": (x.values, normalized)}
            panels.append(
                Curves(wiring.capitalize(), "(α + W)⁻¹ e", "Normalization", cloud, marks="cloud")
            )
    worst = np.median(np.reshape(errors, (len(_WIRINGS), -1)), axis=1).max()
    what = "With f(x) = x, the relative MSE in % of normalization with the kernel of their Eq. 9"
    finding = under("linear", worst, 3, what, "The median of 8 patches, with the worse wiring.")
    caption = "The linear steady state of Malo & Bertalmío (Eq. 7) against normalization."
    return Outcome([finding], Drawing("dn-wc-linear", caption, [panels]))
