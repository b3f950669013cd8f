"""Sensitivity and bias from answers of yes and no, with Gaussian noise of equal variance."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from vispsy.statistics.probit import fit_probit


def detection_table(levels: ArrayLike, present: ArrayLike, yes: ArrayLike) -> pd.DataFrame:
    """A row for each level of the test, from single trials. It is empty without blank trials.

    All blank trials look alike, so the levels share their false alarms. The criterion is
    −(z(hits) + z(false alarms)) / 2: above 0, the observer leans to no. `ceiling` is the d′ of
    an observer who made no mistake in as many trials.
    """
    trials = pd.DataFrame({"level": levels, "present": present, "yes": yes})
    hits = trials.query("present").groupby("level")["yes"].agg(["sum", "size"])
    blanks = trials.query("not present")["yes"]
    if hits.empty or blanks.empty:
        return pd.DataFrame()
    design = np.eye(len(hits) + 1)
    design[:, 0] = 1
    counts = np.r_[len(blanks), hits["size"]]
    fitted = fit_probit(design, np.r_[blanks.sum(), hits["sum"]], counts)
    assert fitted is not None
    (false_alarm, *d_prime), covariance = fitted
    best = special.ndtri((counts + 0.5) / (counts + 1))
    return pd.DataFrame(
        {
            "level": hits.index,
            "hits": hits["sum"].to_numpy(),
            "tests": counts[1:],
            "false_alarms": blanks.sum(),
            "blanks": len(blanks),
            "d_prime": d_prime,
            "se": np.sqrt(covariance.diagonal()[1:]),
            "criterion": -false_alarm - np.array(d_prime) / 2,
            "ceiling": best[0] + best[1:],
        }
    )
