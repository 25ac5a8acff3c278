"""The linear algebra of Newton's method on one step."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from epiaudit.solvers._problem import Array

# Takes the residual at the nodes to the changes in the states and in their rates.
Corrector = Callable[[Array], tuple[Array, Array]]


def factorize(integrals: Array, from_anchors: Array, anchors: Array, one_order: bool) -> Corrector:
    """Factorise I - A J, given A as (state, node, node) and Jacobians at the step's three anchors."""
    states, nodes, _ = integrals.shape
    jacobians = (from_anchors @ anchors.reshape(3, -1)).reshape(nodes, states, states)
    # Built transposed, as LAPACK stores it: the axes are (column state, column node, row state, row node).
    matrix = np.multiply(jacobians.transpose(2, 0, 1)[..., None], -integrals.transpose(2, 0, 1), order="C")
    matrix = matrix.reshape(states * nodes, -1)
    matrix.ravel()[:: states * nodes + 1] += 1
    factors, pivots, _ = dgetrf(matrix.T, overwrite_a=True)

    def correct(residual: Array) -> tuple[Array, Array]:
        change = dgetrs(factors, pivots, residual.T.ravel())[0].reshape(states, nodes).T
        if not residual[-1].all():
            change[:, _undisturbed(residual, anchors)] = 0
        return change, (jacobians @ change[:, :, None])[:, :, 0]

    return correct


def _undisturbed(residual: Array, anchors: Array) -> Array:
    """Find the states that nothing drives. Pivoting leaks rounding into them, which would seed an epidemic."""
    driven, depends = residual.any(axis=0), anchors.any(axis=0)
    while (reached := depends @ driven & ~driven).any():
        driven |= reached
    return ~driven
