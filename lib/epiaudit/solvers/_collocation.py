"""One step of collocation: solve Y = y0 + past + h^α A f(Y) at the Radau points by Newton's method."""

from dataclasses import dataclass

import numpy as np

from epiaudit.solvers._basis import Basis, chebyshev, integration_matrix, radau_basis
from epiaudit.solvers._memory import Memory, Step
from epiaudit.solvers._newton_matrix import Corrector, factorize
from epiaudit.solvers._problem import EPSILON, TINY, Array, Problem

ITERATIONS = 12
CONVERGED = 0.03  # of the local tolerance


@dataclass(frozen=True, eq=False)
class Piece:
    """The solution on one step. Arrays have one row a node, except ``jacobians``, which has one an anchor."""

    states: Array
    rates: Array
    coefficients: Array  # of the Chebyshev series through the start and the nodes
    jacobians: Array
    noise: Array  # the rounding error to expect in each state
    contraction: float  # of Newton's iteration

    def at(self, u: Array) -> Array:
        return chebyshev(u, len(self.coefficients)) @ self.coefficients


class Track:
    """A solution in the making, by polynomials through ``size`` nodes a step."""

    def __init__(self, problem: Problem, size: int, strictness: float, jacobian: Array) -> None:
        self.problem = problem
        self.basis: Basis = radau_basis(size)
        self.state, self.rate, self.jacobian = problem.y0, problem.rate0, jacobian
        self._atol, self._rtol = strictness * problem.atol + TINY, strictness * problem.rtol
        self._memory = Memory(size, problem.orders, problem.span)
        self._integrals: dict[float, Array] = {}
        self._one_order = bool((problem.orders == problem.orders[0]).all())

    def local_tolerance(self, magnitude: Array, noise: Array) -> Array:
        return self._atol + self._rtol * magnitude + noise

    def attempt(self, elapsed: float, step: Step, guide: Piece | None = None) -> Piece | None:
        """Solve the next step, starting from another track's solution if given. None if the iteration fails."""
        problem, nodes = self.problem, self.basis.nodes
        origin, length = problem.start + elapsed * problem.span, step.length * problem.span
        times = np.minimum(origin + length * nodes ** (1 / step.power), problem.end).tolist()
        scale = length**problem.orders
        integrals = self._unit_integrals(step.power) * scale[:, None, None]
        known = problem.y0 + self._memory.recall(step)

        def residual(states: Array, rates: Array) -> Array:
            return known - states + (integrals @ rates.T[:, :, None])[:, :, 0].T

        def corrector(jacobians: Array) -> Corrector:
            return factorize(integrals, self.basis.from_anchors, jacobians, self._one_order)

        if guide is None:  # predict with the equation linearised at the start of the step
            states = np.tile(self.state, (nodes.size, 1))
            jacobians = np.array([self.jacobian] * 3)
            states += corrector(jacobians)(residual(states, np.tile(self.rate, (nodes.size, 1))))[0]
        else:
            states, jacobians = guide.at(nodes), guide.jacobians

        damping = 1 + scale * np.abs(self.jacobian.diagonal())
        cancelled = (np.abs(problem.y0) + np.abs(known[0])) / damping
        contraction, previous, refreshes = guide.contraction if guide else 1.0, np.inf, 0 if guide else 2
        for iteration in range(ITERATIONS):
            rates = problem.rhs.along(times, states)
            if previous == np.inf:
                if not np.isfinite(rates).all():
                    return None
                magnitude = np.abs(states).max(axis=0)
                noise = 32 * EPSILON * (magnitude + cancelled)
                tolerance = self.local_tolerance(np.abs(states).min(axis=0), noise)
                if guide is None:
                    jacobians, refreshes = self._linearize(times, states, rates, magnitude), refreshes - 1
                correct = corrector(jacobians)
            change, rate_change = correct(residual(states, rates))
            states = states + change
            distance = float((np.abs(change) / tolerance).max())
            if previous < np.inf:
                contraction = distance / previous
            remaining = distance * contraction / (1 - contraction) if contraction < 0.5 else distance
            if remaining < CONVERGED or (distance < 0.3 and iteration > 2):  # the second: stalled by rounding
                # Updating f along with Y, not evaluating it again, keeps stiffness from magnifying Y's error.
                coefficients = self.basis.from_start_and_nodes @ np.concatenate([self.state[None], states])
                return Piece(states, rates + rate_change, coefficients, jacobians, noise, max(contraction, 0.01))
            if not distance < np.inf:
                return None
            slow = previous < np.inf and distance * min(contraction, 1) ** (ITERATIONS - 1 - iteration) > CONVERGED
            if slow and distance > 1:
                if not refreshes or contraction > 2:
                    return None
                distance, contraction = np.inf, 1.0
            previous = distance
        return None

    def accept(self, step: Step, piece: Piece) -> None:
        self.state, self.rate, self.jacobian = piece.states[-1], piece.rates[-1], piece.jacobians[-1]
        if not step.final:
            self._memory.record(step, piece.rates)

    def _linearize(self, times: list[float], states: Array, rates: Array, size: Array) -> Array:
        """Return Jacobians at the start, middle and end of the step. Long steps need their variation."""
        middle = len(times) // 2
        inner, end = (self.problem.rhs.jacobian(times[node], states[node], rates[node], size) for node in (middle, -1))
        first, centre, last = self.basis.from_anchors[middle]  # no node lies exactly at the middle
        return np.array([self.jacobian, (inner - first * self.jacobian - last * end) / centre, end])

    def _unit_integrals(self, power: float) -> Array:
        if power not in self._integrals:
            size = self.basis.nodes.size
            self._integrals[power] = np.array(
                [integration_matrix(size, q, power) for q in self.problem.orders.tolist()]
            )
        return self._integrals[power]
