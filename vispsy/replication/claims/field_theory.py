"""What Bertalmío et al. (2020) say of the field models, beyond their table of illusions."""

from dataclasses import replace
from itertools import islice

import numpy as np

from vispsy import models
from vispsy.models.contract.model import Model
from vispsy.models.neural_fields import LHE2D, WC2D
from vispsy.numerics.blur import gaussian_blur
from vispsy.replication.checks import Outcome, study_of, under
from vispsy.replication.claims.illusions import FIELDS
from vispsy.replication.illusions import AS_AUTHORS, CRITERIA, illusion_effect, panels
from vispsy.replication.study import CLAIMS, Curves, Drawing, Finding, Map, Row, Study
from vispsy.stimuli.quantities import ILLUSION_PPD
from vispsy.stimulus import Array, Stimulus

_STRIDE, _STEPS = 8, 20
_ORIENTATIONS = (12, 18)
_ROUNDING = 1e-6


@CLAIMS.register("field-theory")
def field_theory() -> Study:
    """LHE descends an energy and WC does not; few orientations; one set for both Chevreuls."""
    return study_of(
        "field-theory",
        "More on the field models",
        "Bertalmío et al. (2020) prove that WC is not the gradient descent of any energy, and that "
        "LHE is. They remark that 12 to 18 orientations seem too few for most illusions of "
        "orientation, and that one parameter set shows both Chevreul's illusion and its "
        "cancellation. The last two are checked with the authors' conventions.",
        {"fields": "authors-unscaled"},
        [_energy, _few_orientations, _both_chevreuls],
    )


def _energy(conventions: str) -> Outcome:
    """As dense matrices, on White's illusion at 25×25 px. The proof needs a symmetric ω."""
    (white,) = panels("white")
    small = Stimulus(white.luminance[::_STRIDE, ::_STRIDE], white.ppd / _STRIDE, white.white)
    f, lhe, wc = small.luminance / small.white, LHE2D(), WC2D()

    def omega(sigma: float) -> Array:
        impulses = np.eye(f.size).reshape(-1, *f.shape)
        return np.array([gaussian_blur(each, sigma * small.ppd).ravel() for each in impulses])

    w, drive = omega(lhe.sigma_w), lhe.lam * f.ravel() + omega(lhe.sigma_mu) @ f.ravel()
    energies = []
    for state in islice(lhe.evolve(small), _STEPS + 1):
        a = state.ravel().astype(float)
        z, knee = np.abs(a[:, None] - a), 1 / lhe.alpha
        primitive = np.where(z < knee, lhe.alpha * z**2 / 2, z - knee / 2)
        energies.append((1 + lhe.lam) / 2 * a @ a - drive @ a - np.sum(w * primitive) / (4 * lhe.m))

    # Off its diagonal, each Jacobian is ω times the sigmoid's slope, which is α or 0.
    at_start = f.ravel()
    jacobians = {
        "lhe2d": w * (np.abs(at_start[:, None] - at_start) < 1 / lhe.alpha),
        "wc2d": omega(wc.sigma_w) * (np.abs(at_start - 0.5) < 1 / wc.alpha),
    }
    what = "The Jacobian's antisymmetric part over the whole, which is 0 for a gradient"
    findings = [
        replace(
            under("gradient", np.linalg.norm(j - j.T) / np.linalg.norm(2 * j), _ROUNDING, what),
            model=name,
            published=name == "lhe2d",
        )
        for name, j in jacobians.items()
    ]
    falls = under("energy", np.diff(energies).max(), 0, "The largest change of energy in a step")
    row: Row = [
        Curves("LHE's energy", "Step", "E", {"E": (range(_STEPS + 1), energies)}),
        *(Map(f"{name}: part of J", j[250:400, 250:400]) for name, j in jacobians.items()),
    ]
    caption = "LHE's energy falls. Its Jacobian is symmetric, and that of WC is not."
    findings.append(replace(falls, model="lhe2d"))
    return Outcome(findings, Drawing("field-energy", caption, [row]))


def _finding(claim: str, label: str, model: Model, illusion: str) -> tuple[Finding, Array]:
    effect = illusion_effect(model, illusion, AS_AUTHORS)
    finding = Finding(
        claim=f"{claim}/{illusion}",
        model=label,
        value=effect.value,
        holds=effect.holds,
        criterion=CRITERIA[illusion],
        note=effect.note,
    )
    return finding, effect.responses[-1]


def _few_orientations(conventions: str) -> Outcome:
    findings, maps = [], []
    for illusion in ("poggendorff", "tilt"):
        for count in _ORIENTATIONS:
            model = models.make(f"lhe3d@{illusion}", orientations=count, conventions=conventions)
            label = f"lhe3d, {count} orientations"
            finding, response = _finding("few-orientations", label, model, illusion)
            # The paper says that most such illusions fail, and not which.
            findings.append(finding)
            maps.append(Map(f"{count} orientations", response))
    caption = "LHE-3D on the Poggendorff and Tilt illusions, with fewer than its 30 orientations."
    return Outcome(findings, Drawing("field-orientations", caption, [maps]))


def _both_chevreuls(conventions: str) -> Outcome:
    findings, curves = [], []
    widths = {"sigma_mu": 3 / ILLUSION_PPD, "sigma_w": 30 / ILLUSION_PPD}
    for name in FIELDS:
        model, series = models.make(f"{name}@chevreul", conventions=conventions, **widths), {}
        for illusion in ("chevreul", "chevreul-cancellation"):
            finding, response = _finding("one-set", name, model, illusion)
            findings.append(finding)
            series[illusion] = (range(len(response)), response[len(response) // 2])
        curves.append(Curves(name, "px", "", series))
    caption = (
        "Both Chevreul images at σ_μ = 3 and σ_ω = 30 px, with Table 1's λ and M. The text at hand "
        "has lost the name of the model for which this is claimed."
    )
    return Outcome(findings, Drawing("field-chevreul", caption, [curves]))
