"""Probit regression that stays finite when some answers never vary."""

import warnings

import numpy as np

from vispsy._shared.arrays import Array

_MOST_ROUNDS, _SETTLED = 50, 1e-4


def fit_probit(design: Array, positive: Array, trials: Array) -> tuple[Array, Array] | None:
    """The coefficients and their covariance, or None if the rows do not determine them.

    Each row gains a share of a trial, half of it positive, in proportion to its leverage. That is
    Firth's (1993) remedy for the logit. With a coefficient for each row, it adds half a trial to
    each count.
    """
    from statsmodels.genmod.families import Binomial, links
    from statsmodels.genmod.generalized_linear_model import GLM

    if not len(design) or np.linalg.matrix_rank(design) < design.shape[1]:
        return None
    leverage, start = np.full(len(design), design.shape[1] / len(design)), None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of a perfect fit, which a saturated design always has.
        for _ in range(_MOST_ROUNDS):
            counts = np.column_stack([positive, trials - positive]) + leverage[:, None] / 2
            fit = GLM(counts, design, family=Binomial(links.Probit())).fit(start_params=start)
            covariance, weights = np.asarray(fit.cov_params()), fit.model.weights
            before, start = leverage, fit.params
            leverage = weights * np.einsum("ij,jk,ik->i", design, covariance, design)
            if np.abs(leverage - before).max() < _SETTLED:
                break
    return fit.params, covariance
