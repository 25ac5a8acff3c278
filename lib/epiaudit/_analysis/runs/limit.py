"""The state that a solution approaches as the time goes to infinity."""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from epiaudit._algebra.compiled import Array
from epiaudit._algebra.graphs import reachable
from epiaudit._analysis.equilibria.reachable import rate_parameters, reachable_equilibria
from epiaudit._analysis.runs.precise import precise_run, slopes, time_scale
from epiaudit._analysis.simulation import after_last_switch, right_hand_side, start_of
from epiaudit._errors import InputError, NoFormula, R0Undefined, SolverError
from epiaudit._model.scenarios import Inputs
from epiaudit._model.system import System

DECADES = 14
AT_POINT = 1e-3  # of each state of a stable equilibrium: this near, the solution is taken to be caught by it
SETTLED, SLOW = 1e-8, 1e-3  # of the largest state: the error that is good enough, and the most that is accepted


@dataclass(frozen=True, eq=False)
class Limit:
    """The limit `y` with its `error`, and the state `reached` at the `time` up to which the solution was followed."""

    y: Array
    error: Array
    time: float
    reached: Array
    is_equilibrium: bool  # whether it is an isolated one, which is known exactly


def limit_of(system: System, inputs: Inputs) -> Limit:
    """Follow the solution until a stable equilibrium has caught it, or the epidemic has burnt out.

    Raises an InputError if neither happens.
    """
    size = np.abs(start_of(system, inputs)).max()
    if inputs.orders:
        raise InputError("the final state is not computed for unequal orders")
    if system.timed:
        if (inputs.order or 1) != 1 or (later := after_last_switch(system, inputs)) is None:
            raise InputError("the final state needs order 1, and rates that are constant from some time on")
        _, system, inputs = later
    points, scale, best = _stable_points(system, inputs), time_scale(system, inputs), None
    for end in scale * 10.0 ** np.arange(2, DECADES if (inputs.order or 1) < 1 else 8):
        try:
            run = precise_run(system, inputs, end * np.array([0.01, 0.1, 0.37, 0.61, 1]), max_steps=20_000)
        except SolverError:
            break
        y, late = run.y[:, -1], run.y[:, 2:]
        for point in points:
            sizes = np.where(point > 1e-12 * point.max(), point, point.max() or size or 1.0)
            gaps = (np.abs(late - point[:, None]) / sizes[:, None]).max(axis=0)
            if (
                gaps.max() <= AT_POINT
                and gaps[-1] <= gaps[0] + run.rtol
                and fades_as_predicted(system, inputs, y, point)
            ):
                return Limit(point, np.zeros_like(y), end, y, True)
        if not points and (rest := _still_to_move(system, inputs, run.y[:, [0, 1, -1]], run.error(y))) is not None:
            is_infected = np.array([state in system.infected for state in system.states])
            best = Limit(np.where(is_infected, 0.0, y), np.where(is_infected, 0.0, rest + run.error(y)), end, y, False)
            if best.error.max() <= SETTLED * max(np.abs(y).max(), size):
                break
    if best is None or best.error.max() > SLOW * max(np.abs(best.y).max(), size):
        raise InputError("the solution is not seen to settle, so it may have no final state")
    return best


def fades_as_predicted(system: System, inputs: Inputs, y: Array, point: Array) -> bool:
    """Whether the infected states that vanish at a stable `point` are, at `y`, small enough to obey its linearisation.

    No share of the population is small enough by itself: treatment may saturate at ten cases in ten million.
    """
    gone = np.flatnonzero(point <= 1e-12 * point.max())
    is_infected = np.array([system.states[k] in system.infected for k in gone], dtype=bool)
    if (left := np.abs(y[gone[is_infected]]).max(initial=0.0)) < 1e-100:
        return True
    rates, healthy = right_hand_side(system, inputs), point.copy()
    healthy[gone] = 0
    nudges = 1e-9 * left * np.eye(len(y))[gone]
    block = np.array([(rates(0.0, healthy + nudge) - rates(0.0, healthy))[gone] for nudge in nudges]).T / (1e-9 * left)
    # A state that feeds the infection, as the recovered do by relapse, counts with it.
    kept = sorted({k for start in np.flatnonzero(is_infected).tolist() for k in reachable(block.tolist(), start)})
    rows = gone[kept]
    with contextlib.suppress(np.linalg.LinAlgError):
        predicted = np.linalg.solve(block[np.ix_(kept, kept)], rates(0.0, y)[rows])
        return bool(np.abs(predicted - y[rows]).max() <= np.abs(y[rows]).max() / 2)
    return False


def _stable_points(system: System, inputs: Inputs) -> list[Array]:
    with contextlib.suppress(InputError, NoFormula, R0Undefined):  # A continuum of equilibria has no list.
        found = reachable_equilibria(replace(system, parameters=rate_parameters(system), assumptions=()), inputs)
        return [np.array([point.state[state.name] for state in system.states]) for point in found if point.stable]
    return []


def _still_to_move(system: System, inputs: Inputs, decades: Array, noise: Array) -> Array | None:
    """How far each state may yet move, if the infection is dying out for good. `decades` are at T/100, T/10 and T.

    A trough between two waves also has little infection, but there the other states are far from any equilibrium.
    """
    rates, y = right_hand_side(system, inputs), decades[:, -1]
    rows = [system.states.index(state) for state in system.infected]
    before, lately = np.abs(np.diff(decades, axis=1)).T
    size = max(np.abs(y).max(), *start_of(system, inputs))
    if np.abs(y[rows]).max() > SLOW * size or (lately > 0.75 * before + 2 * noise).any():
        return None
    healthy = y.copy()
    healthy[rows] = 0
    jacobian, drift = slopes(lambda z: rates(0.0, z), healthy), rates(0.0, healthy)
    if not np.isfinite(jacobian).all() or drift[rows].any():
        return None
    if y[rows].any() and np.linalg.eigvals(jacobian[np.ix_(rows, rows)]).real.max() >= -1e-6 * np.abs(jacobian).max():
        return None
    others = np.delete(jacobian, rows, axis=1)
    step = np.linalg.lstsq(others, drift, rcond=None)[0]  # Newton's step to the nearest equilibrium
    if np.abs(others @ step - drift).max() > 1e-6 * np.abs(drift).max():
        return None
    # The moves shrink from one decade to the next at least as a geometric series with the ratio 3/4 does.
    return 3 * lately + 2 * np.abs(step).max(initial=0.0) + np.abs(y[rows]).sum()
