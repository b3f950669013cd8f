"""Inverses and eigenvalues of linear operators that are never formed as matrices."""

from collections.abc import Callable

import numpy as np

from vispsy._shared.arrays import Array

Operator = Callable[[Array], Array]


class DivergentSeries(ArithmeticError):
    """The operator's spectral `radius` is not under 1."""

    def __init__(self, radius: float) -> None:
        self.radius = radius


def neumann_sum(operator: Operator, vector: Array) -> Array:
    """Σ Aⁿ v, which is (I − A)⁻¹ v where it converges, for A and v with no negative entries."""
    # Such a series converges if and only if (I − A) z = 1 has a positive solution.
    witness = _solve(operator, np.ones_like(vector))
    if witness is None or witness.min() <= 0 or (total := _solve(operator, vector)) is None:
        raise DivergentSeries(float(rightmost_eigenvalues(operator, vector.size)[0]))
    return np.maximum(total, 0)


def rightmost_eigenvalues(operator: Operator, size: int, count: int = 1) -> Array:
    """The largest real parts among the eigenvalues, in falling order."""
    from scipy.sparse import linalg

    matrix = linalg.LinearOperator((size, size), operator, dtype=float)
    start = np.random.default_rng(0).random(size)
    values = linalg.eigs(matrix, count, which="LR", v0=start, tol=1e-4, return_eigenvectors=False)
    return np.sort(values.real)[::-1]


def _solve(operator: Operator, vector: Array) -> Array | None:
    from scipy.sparse import linalg

    matrix = linalg.LinearOperator(2 * vector.shape, lambda v: v - operator(v), dtype=float)
    solution, failed = linalg.gmres(matrix, vector, rtol=1e-10, restart=30, maxiter=30)
    return None if failed else solution
