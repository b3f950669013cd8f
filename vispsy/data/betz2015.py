"""White's illusion in noise, as measured by Betz, Shapley, Wichmann & Maertens (2015)."""

import pandas as pd

CITATION = "Betz, Shapley, Wichmann & Maertens (2015), Journal of Vision 15(14):1"
OBSERVERS = 11
# Split-half estimate of the best r that a model could reach over the 18 conditions with noise.
CEILING = 0.96

# (grating c/deg, noise c/deg or 0 for none, mean, standard error, standard error within observers)
_ROWS = [
    (0.2, 0.0, 2.54, 0.54, 0.68),
    (0.2, 0.58, 5.72, 1.08, 0.79),
    (0.2, 1.0, 4.36, 1.07, 0.78),
    (0.2, 1.73, -0.69, 1.49, 1.00),
    (0.2, 3.0, 0.31, 1.50, 0.93),
    (0.2, 5.2, 4.24, 0.82, 0.52),
    (0.2, 9.0, 4.30, 0.67, 0.51),
    (0.4, 0.0, 3.37, 0.59, 0.74),
    (0.4, 0.58, 5.50, 1.00, 0.64),
    (0.4, 1.0, 3.94, 1.17, 0.74),
    (0.4, 1.73, 1.78, 1.00, 0.61),
    (0.4, 3.0, 1.60, 1.10, 0.71),
    (0.4, 5.2, 1.50, 1.18, 0.74),
    (0.4, 9.0, 4.89, 0.69, 0.33),
    (0.8, 0.0, 3.80, 0.68, 0.52),
    (0.8, 0.58, 5.28, 0.97, 0.62),
    (0.8, 1.0, 4.87, 1.27, 0.67),
    (0.8, 1.73, 1.78, 1.29, 0.94),
    (0.8, 3.0, -1.47, 1.35, 1.27),
    (0.8, 5.2, 0.42, 1.48, 0.94),
    (0.8, 9.0, 4.31, 1.42, 0.68),
]


def illusion_strength() -> pd.DataFrame:
    """The match on a dark bar less the match on a light bar, in cd/m², over all observers."""
    columns = ["grating_frequency", "noise_frequency", "observed", "se", "se_within"]
    return pd.DataFrame(_ROWS, columns=columns)
