"""Wilson-Cowan dynamics settle on divisive normalization (Malo et al. 2024, section 4.2)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from vispsy.models.parts.activations import Activation
from vispsy.models.parts.dn_cascade import Sensors
from vispsy.models.parts.dn_constants import natural_energy
from vispsy.models.wc_wavelet import WaveletWC
from vispsy.numerics.band_pool import Operator
from vispsy.replication.photographs import patches
from vispsy.replication.sensors import relative_error, steady_state
from vispsy.replication.study import CLAIMS, Finding, Study
from vispsy.stimulus import Array

AUTHORS = "wc-wavelet (authors' κ)"
STEPS, STRIDE = 650, 10
_PATCHES = 16
# The patch for the time course and the spectrum. The first is nearly black.
_TEXTURED = 2


class Configuration(NamedTuple):
    wiring: str
    activation: str
    width: float


CONFIGURATIONS = [
    Configuration(wiring, *rest)
    for wiring in ("inhibitory", "excitatory-inhibitory")
    for rest in [("gamma", 1), *product(["logistic"], (0, 1, 3, 5, 10))]
]


@dataclass(frozen=True)
class Evidence:
    """Errors are medians over the patches of the relative MSE, in %.

    Attributes:
        dominance: the size of α x over that of W f(x).
        eigenvalue: for one patch, the Jacobian's rightmost eigenvalue over the smallest α.
        course: for that patch, the error of x at every `STRIDE` Euler steps.
    """

    convergence: float
    inverse: float
    activation: float
    dominance: float
    eigenvalue: float
    course: Array


@CLAIMS.register("dn-wc-convergence")
def dn_wc_convergence() -> Study:
    """Wilson-Cowan dynamics converge to divisive normalization, and it is a stable node."""
    return Study(
        title="Wilson-Cowan dynamics and divisive normalization",
        summary="Malo et al. (2024, Table 1 and Figs. 5 and 7) find that on 40×40 natural patches "
        "the steady state of Wilson-Cowan dynamics is close to divisive normalization with the "
        "kernel of their Eq. 13, in 12 configurations, and is stable. The two agree where α x is "
        "large against W f(x), and that depends on κ. The paper is judged at the κ of the authors' "
        "scripts. At vispsy's default the wiring hardly matters, so agreement there is trivial.",
        models={
            AUTHORS: WaveletWC(scales=3, kappa="authors"),
            "wc-wavelet": WaveletWC(scales=3),
        },
        kinds=(),
        cases=CONFIGURATIONS,
        measure=_measure,
        judge=_judge,
    )


def _measure(base: WaveletWC, configuration: Configuration) -> Evidence:
    model = replace(base, **configuration._asdict())
    states = [steady_state(model, patch) for patch in patches(_PATCHES, 40)]
    errors = np.median([_errors(model, e, x) for e, x in states], axis=0)
    # A slope is far more sensitive than an error to how nearly x has settled.
    e, x = steady_state(replace(model, tol=3e-6, max_steps=20000), patches(_TEXTURED, 40)[-1])
    alpha = model.attenuation(e.layout)
    target = model.normalize(e, x)
    course = [relative_error(target, now) for now in islice(model.evolve(e), 0, STEPS + 1, STRIDE)]
    eigenvalue = float(model.spectrum(x)[0] / alpha.min())
    convergence, inverse, activation, dominance = map(float, errors)
    return Evidence(convergence, inverse, activation, dominance, eigenvalue, np.array(course))


def _errors(model: WaveletWC, e: Sensors, x: Sensors) -> tuple[float, float, float, float]:
    layout, w, f = e.layout, model.connections(e.layout), Activation(model.activation)
    alpha = layout.spread(model.attenuation(layout), float)
    natural = layout.spread(natural_energy(layout), float)
    activity = natural * f(x.values / natural)
    slope = f.mean_slope(x.values / natural, model.terms)

    # With the kernel of Eq. 13, D_x/k H is W D_g/α. Eq. 11 keeps two terms of its series.
    first = alpha * x.values
    second = w(slope / alpha * first)
    series = _series(lambda v: w(slope / alpha * v), first)
    return (
        relative_error(model.normalize(e, x), x.values),
        np.inf if series is None else relative_error(first + second, series),
        relative_error(slope * x.values, activity),
        float(np.linalg.norm(first) / np.linalg.norm(w(activity))),
    )


def _series(operator: Operator, term: Array) -> Array | None:
    """Σ Aⁿ v to a millionth, or None if its terms grow."""
    total, size = term, np.linalg.norm(term)
    for _ in range(200):
        term = operator(term)
        total = total + term
        if np.linalg.norm(term) < 1e-6 * size:
            return total
        if np.linalg.norm(term) > 100 * size:
            break
    return None


def _judge(
    label: str, model: WaveletWC, evidence: Mapping[Configuration, Evidence]
) -> Iterator[Finding]:
    every = list(evidence.values())
    reference = [each for case, each in evidence.items() if case.width == 1]
    with_width = [each for case, each in evidence.items() if case.width > 0]
    least = min(each.dominance for each in every)
    dominance = f"α x is at least {least:.3g} times W f(x)."
    each_at_1 = ", ".join(
        f"{each.convergence:.2g} for {case.wiring} {case.activation}"
        for case, each in evidence.items()
        if case.width == 1
    )
    worst = "The largest relative MSE in %"
    for claim, values, limit, rule, note in [
        (
            "reference-width",
            [e.convergence for e in reference],
            3,
            f"{worst} at ×1",
            f"It is {each_at_1}. {dominance}",
        ),
        ("every-width", [e.convergence for e in every], 6, worst, dominance),
        ("pace", [float(e.course[-1]) for e in every], 6, f"{worst} after {STEPS} steps", ""),
        ("inverse", [e.inverse for e in with_width], 10, f"{worst} of Eq. 11, ×0 apart", ""),
        ("activation", [e.activation for e in every], 10, f"{worst} of f(x) ≈ g₁₀(x) x", ""),
        ("stable", [e.eigenvalue for e in every], 0, "The largest eigenvalue over α", ""),
    ]:
        yield Finding(
            claim=f"dn-wc-convergence/{claim}",
            model=label,
            value=max(values),
            holds=max(values) < limit,
            criterion=f"{rule}: under {limit}",
            published=True if label == AUTHORS else None,
            note="The series does not converge." if np.isinf(max(values)) else note,
        )
