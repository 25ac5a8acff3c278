"""The method ``auto``: adaptive collocation with control of the global error.

Two solutions are carried over the same steps, each with its own memory. The coarse one chooses the steps; the fine
one, of higher degree, is returned. Their difference estimates the error that the coarse one has accumulated, however
the equations magnify it. If that passes the tolerance, the run starts again with stricter steps.
"""

import math
from dataclasses import dataclass

import numpy as np

from epiaudit.solvers._collocation import Piece, Track
from epiaudit.solvers._memory import LOWEST_RUNG, RUNG, Step, rung_below
from epiaudit.solvers._outputs import Outputs
from epiaudit.solvers._problem import EPSILON, Array, Problem, Solution
from epiaudit.solvers._progress import Progress
from epiaudit.solvers._step_error import hides_growth, local_error, misses_pulse

COARSE, FINE = 12, 16  # nodes a step
STRICTNESS = (1.0, 1e-2, 1e-5, 1e-9, 1e-15)  # the local tolerance of successive runs, relative to the global one
SMALLEST_POWER = 0.02  # below it, the first step's nodes underflow
BRIEF = 1e-3  # a step this much shorter than the time scale of interest is crossing a kink or a jump


@dataclass(frozen=True, eq=False)
class Divergence:
    """Where the two solutions parted."""

    t: float
    y: Array


def solve_adaptive(problem: Problem, progress: Progress) -> Solution:
    problem.require_representable(problem.y0)
    jacobian = problem.rhs.jacobian(problem.start, problem.y0, problem.rate0, np.abs(problem.y0))
    for strictness in STRICTNESS:
        outcome = _run(problem, strictness, jacobian, progress)
        if isinstance(outcome, Solution):
            problem.require_representable(outcome.y.T)
            return outcome
    raise problem.stalled(outcome.t, outcome.y)


def _run(problem: Problem, strictness: float, jacobian: Array, progress: Progress) -> Solution | Divergence:
    coarse, fine = (Track(problem, size, strictness, jacobian) for size in (COARSE, FINE))
    outputs = Outputs(problem)
    elapsed, longest, steps = 0.0, 0.0, 0  # times are fractions of the span
    wanted, rejected = _first_length(problem, jacobian), False
    while True:
        now = problem.start + elapsed * problem.span
        if steps >= problem.max_steps:
            raise problem.out_of_steps(now)
        if wanted < max(EPSILON * elapsed, math.exp(RUNG * LOWEST_RUNG)):
            raise problem.stalled(now, fine.state)
        step = _plan(problem, elapsed, wanted)
        u, times = outputs.within(elapsed, step)
        # An error made in a brief step fades with the kernel before any output can see it. Without this
        # allowance, a jump in f would need steps shorter than the spacing of floating-point times.
        brevity = min(step.length / (BRIEF * min(longest, outputs.wait(elapsed))), 1.0) if steps and not u.size else 1.0

        error, check = math.inf, None
        if (piece := coarse.attempt(elapsed, step)) is not None:
            error = float((local_error(coarse, step, piece, piece.at(u)) * brevity ** (1 - problem.orders)).max())
            if error <= 1 and not hides_growth(coarse, step, piece):
                check = _confirm(fine, elapsed, step, piece, u, times, brevity)
        if piece is None or check is None:
            if outputs.settle(elapsed, fine.state):
                return outputs.solution(steps)
            wanted, rejected = step.length * _shrinkage(error, step), True
            continue

        if brevity == 1:
            u = outputs.own_points(elapsed, step, fine.basis.nodes) if problem.t_eval is None else u
            values = check.at(u)
            if _apart(problem, piece, check, u, values):
                return Divergence(now, fine.state)
            outputs.add(values)
        coarse.accept(step, piece)
        fine.accept(step, check)
        steps += 1
        if step.final:
            return outputs.solution(steps)
        wanted = step.length * _growth(error, elapsed, step, rejected)
        elapsed, longest, rejected = elapsed + step.length, max(longest, step.length), False
        progress(elapsed)


def _confirm(
    fine: Track, elapsed: float, step: Step, guide: Piece, u: Array, times: Array, brevity: float
) -> Piece | None:
    """Repeat the step on the fine track, whose other nodes may reveal what the coarse ones stepped over."""
    piece = fine.attempt(elapsed, step, guide)
    if piece is None:
        return None
    values = piece.at(u)
    if not (local_error(fine, step, piece, values) * brevity ** (1 - fine.problem.orders)).max() <= 1:
        return None
    return None if u.size and misses_pulse(fine, step, piece, u, times, values) else piece


def _apart(problem: Problem, coarse: Piece, fine: Piece, u: Array, values: Array) -> bool:
    """Compare the tracks at the outputs and, less strictly, at the end of the step, to abandon a lost run early."""
    drift = np.abs(coarse.states[-1] - fine.states[-1])
    if (drift > 10 * problem.tolerance(np.abs(fine.states).max(axis=0))).any():
        return True
    return bool(u.size and (np.abs(coarse.at(u) - values) > problem.tolerance(values)).any())


def _first_length(problem: Problem, jacobian: Array) -> float:
    """Guess the time in which the fastest state relaxes, as a fraction of the span."""
    fastest = np.abs(jacobian.diagonal()) ** (-1 / problem.orders)
    return float(np.clip(fastest.min() / problem.span, 1e-100, 1.0))


def _plan(problem: Problem, elapsed: float, wanted: float) -> Step:
    if problem.step is not None:
        wanted = min(wanted, problem.step / problem.span)
    power = 1.0 if elapsed else max(float(problem.orders.min()), SMALLEST_POWER)
    remaining = 1 - elapsed
    if wanted >= remaining * (1 - 1e-6):
        return Step(max(rung_below(remaining), LOWEST_RUNG), remaining, power, final=True)
    rung = rung_below(wanted)
    return Step(rung, math.exp(RUNG * rung), power, final=False)


def _shrinkage(error: float, step: Step) -> float:
    if not 1 < error < math.inf:  # rejected for a reason that has no size
        return 0.4 ** (1 / step.power)
    return min(max(0.9 * error ** (-1.5 / COARSE), 0.1), 0.8) ** (1 / step.power)


def _growth(error: float, elapsed: float, step: Step, after_rejection: bool) -> float:
    if not elapsed:
        return 1.5
    # The singularity at the start recedes as the run goes on, so it is step / elapsed that an error describes.
    factor = max(error, 1e-12) ** (-1 / COARSE) * (1 + step.length / elapsed) ** 0.75
    return min(factor, 1.0 if after_rejection and step.length < 0.1 * elapsed else 5.0)
