"""Order 1: SciPy's LSODA, which detects stiffness, repeated at finer tolerances until two runs agree."""

import numpy as np
from scipy.integrate import LSODA

from epiaudit.solvers._problem import TINY, Array, Problem, Solution
from epiaudit.solvers._progress import Progress

FINEST_RTOL = 2.3e-14  # SciPy accepts no less
REFINEMENT = 30.0
RUNS = 8


def solve_ordinary(problem: Problem, progress: Progress) -> Solution:
    """LSODA controls only the error of each step. The change from one run to a finer one measures the global error."""
    rtol = float(np.clip(problem.rtol / REFINEMENT, FINEST_RTOL * REFINEMENT, 1e-5))
    # A seed below atol can grow into the whole solution, so it has to be followed in relative terms.
    seeds = np.abs(problem.y0[problem.y0 != 0])
    atol = np.minimum(problem.atol / REFINEMENT, max(1e-4 * seeds.min(initial=np.inf), 1e-100))
    atol = np.maximum(atol, 1e-100)
    times, coarse, _ = _run(problem, problem.t_eval, rtol, atol, progress)
    for _ in range(RUNS):
        # At SciPy's limit the runs must still differ, or their agreement would mean nothing.
        rtol = max(rtol / REFINEMENT, FINEST_RTOL) if rtol > 3 * FINEST_RTOL else 4 * FINEST_RTOL
        atol = np.maximum(atol / REFINEMENT**2, TINY)
        _, fine, steps = _run(problem, times, rtol, atol, progress)
        problem.require_representable(fine)
        apart = (np.abs(fine - coarse) > problem.tolerance(fine)).any(axis=1)
        if not apart.any():
            return Solution(times, fine.T, problem.rhs.evaluations, steps)
        coarse = fine
    raise problem.stalled(times[apart.argmax()], fine[apart.argmax()])


def _run(
    problem: Problem, times: Array | None, rtol: float, atol: Array, progress: Progress
) -> tuple[Array, Array, int]:
    """Return the times (LSODA's own if none are given), the states there, and the number of steps."""
    rhs = problem.rhs
    solver = LSODA(
        lambda t, y: rhs.along([t], y[None])[0],
        problem.start,
        problem.y0,
        problem.end,
        rtol=rtol,
        atol=atol,
        max_step=problem.step or np.inf,
    )
    reached, states, done = [problem.start], [], 0
    while solver.status == "running":
        if len(reached) > problem.max_steps:
            raise problem.out_of_steps(solver.t)
        before = solver.y
        solver.step()
        if solver.status == "failed" or solver.t == reached[-1] or not np.isfinite(solver.y).all():
            raise problem.stalled(reached[-1], before)
        reached.append(solver.t)
        if times is None:
            states.append(solver.y[None])
        elif done < times.size and (solver.t >= times[done] or solver.status == "finished"):
            upto = times.size if solver.status == "finished" else int(times.searchsorted(solver.t, "right"))
            states.append(solver.dense_output()(times[done:upto]).T)
            done = upto
        progress((solver.t - problem.start) / problem.span)
    if times is None:
        return np.array(reached), np.vstack([problem.y0, *states]), len(reached) - 1
    return times, np.vstack(states), len(reached) - 1
