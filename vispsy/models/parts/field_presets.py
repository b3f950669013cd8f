"""Table 1 of Bertalmío et al. (2020), "Visual illusions via neural dynamics"."""

from collections.abc import Mapping, Sequence

from vispsy.numerics.cake import BAND
from vispsy.stimuli.quantities import ILLUSION_PPD

Presets = Mapping[str, Mapping[str, float]]

CANCELLATION_IN_CODE = "chevreul-cancellation-code"
"""The one cell in which the authors' code differs from their table."""
_COLUMNS = ("wc2d", "lhe2d", "wc3d", "lhe3d")
# σ_μ and σ_ω in pixels of the paper's images, λ and M. None is the paper's cross: no replication.
_TABLE: Mapping[str, Sequence[tuple[float, float, float, float] | None]] = {
    "white": [(10, 20, 0.7, 1.4), (10, 50, 0.7, 1), (20, 30, 0.7, 1.4), (2, 50, 0.7, 1)],
    "simultaneous-contrast": [(2, 10, 0.7, 1.4), (2, 10, 0.7, 1)] * 2,
    "checkerboard": [(10, 70, 0.7, 1.4), (10, 70, 0.7, 1)] * 2,
    "chevreul": [(2, 5, 0.7, 1), (2, 10, 0.7, 1), (2, 40, 0.5, 1), (5, 7, 0.7, 1)],
    "chevreul-cancellation": [(2, 2, 0.9, 1), (5, 3, 0.9, 1), (2, 20, 0.5, 1.4), (5, 3, 0.9, 1)],
    "dungeon": [(6, 10, 0.7, 1.4), (5, 40, 0.7, 1), (2, 50, 0.7, 1.4), (5, 50, 0.7, 1)],
    "grating-induction": [(2, 6, 0.7, 1)] * 4,
    "hong-shevell": [(5, 20, 0.7, 1), (5, 0.5, 0.7, 1), (10, 30, 0.7, 1), (10, 30, 0.7, 1)],
    "luminance-gradient": [(2, 6, 0.7, 1)] * 4,
    "poggendorff": [None, None, None, (3, 10, 0.5, 1)],
    "tilt": [None, None, None, (15, 20, 0.7, 1)],
}


def table_1(model: str) -> Presets:
    """One model's column, in degrees of the generators' images, so for any resolution."""
    presets = {}
    for illusion, cells in _TABLE.items():
        if cell := cells[_COLUMNS.index(model)]:
            sigma_mu, sigma_w, lam, m = cell
            widths = {"sigma_mu": sigma_mu / ILLUSION_PPD, "sigma_w": sigma_w / ILLUSION_PPD}
            band = {"band": BAND * ILLUSION_PPD} if model.endswith("3d") else {}
            presets[illusion] = {**widths, "lam": lam, "m": m, **band}
    if model == "wc2d":
        widths = {"sigma_mu": 5 / ILLUSION_PPD, "sigma_w": 3 / ILLUSION_PPD}
        presets[CANCELLATION_IN_CODE] = {**presets["chevreul-cancellation"], **widths}
    return presets
