"""Tests of whether one step of collocation has resolved the solution."""

import numpy as np

from epiaudit.solvers._basis import chebyshev
from epiaudit.solvers._collocation import Piece, Track
from epiaudit.solvers._memory import Step
from epiaudit.solvers._problem import Array

RESOLVED = 1e-3  # the largest tail, relative to the variation, of a polynomial that follows its function
E_FOLDINGS = 4.0  # of growth that one step can be trusted with


def local_error(track: Track, step: Step, piece: Piece, reported: Array) -> Array:
    """Estimate each state's error in units of its local tolerance. ``reported`` has the values asked for here."""
    basis, problem = track.basis, track.problem
    tail = np.abs(piece.coefficients[-2:]).sum(axis=0)
    # A jump in f before the first node leaves the polynomial smooth, but detached from the previous step.
    unseen = step.length * problem.span * basis.nodes[0] ** (1 / step.power)
    mismatch = np.abs(basis.to_start @ piece.rates - track.rate) * unseen**problem.orders
    magnitude = np.abs(np.concatenate([piece.states, reported])).min(axis=0)
    return np.maximum(tail, mismatch) / track.local_tolerance(magnitude, piece.noise)


def hides_growth(track: Track, step: Step, piece: Piece) -> bool:
    """Tell whether the step smothers an unstable mode that is still below the tolerance, such as a tiny seed.

    An implicit method damps whatever it does not resolve, so both tracks would lose the mode and still agree.
    """
    sizes = np.abs(piece.coefficients[1:])
    variation = sizes.max(axis=0)
    if not ((sizes[-1] > RESOLVED * variation) & (variation > piece.noise)).any():
        return False
    moving = np.flatnonzero(piece.rates.any(axis=0))
    if not moving.size:
        return False
    orders = track.problem.orders[moving]
    scale = (step.length * track.problem.span) ** orders[:, None]
    modes = np.linalg.eigvals(scale * piece.jacobians[-1][np.ix_(moving, moving)]).astype(complex)
    growing = modes[np.abs(np.angle(modes)) < orders.max() * np.pi / 2]
    exponents = growing ** (1 / orders.max())  # such a mode behaves as exp(λ^(1/α) t)
    return bool(((np.abs(exponents) > E_FOLDINGS) & (exponents.real > 1e-6 * np.abs(exponents))).any())


def misses_pulse(track: Track, step: Step, piece: Piece, u: Array, times: Array, reported: Array) -> bool:
    """Tell whether f, at the output times, is far from the polynomial: something happens between the nodes."""
    problem = track.problem
    expected = chebyshev(u, len(piece.rates)) @ (track.basis.from_nodes @ piece.rates)
    defect = np.abs(problem.rhs.along(times.tolist(), reported) - expected)
    tolerance = problem.tolerance(np.abs(piece.states).max(axis=0)) + piece.noise
    allowed = (
        tolerance / (step.length * problem.span) ** problem.orders + np.abs(piece.jacobians).max(axis=0) @ tolerance
    )
    return bool((defect > 100 * allowed).any())
