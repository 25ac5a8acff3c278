"""Statements about where a solution ends up, and whether it has got there."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from epiaudit._analysis.equilibria.numeric import Equilibrium
from epiaudit._analysis.equilibria.reachable import absent_states, reachable_equilibria
from epiaudit._analysis.runs.limit import fades_as_predicted
from epiaudit._analysis.simulation import Run, converged_run
from epiaudit._claims.trajectories.declaring import behaviour_kind
from epiaudit._claims.trajectories.judgement import NOISE, Judgement, Mark, Trajectory, run_of
from epiaudit._model.conservation import conserved
from epiaudit._model.scenarios import Inputs
from epiaudit._model.system import System
from epiaudit._text.lines import point_name, series

NEAR, FAR = 0.01, 0.1  # of the height of a plot
LONGEST = 1e12
ROUNDING = 1e-13  # of the largest state of an equilibrium that was found numerically
NO_EQUILIBRIUM = Judgement(None, "the model has no stable equilibrium to compare with")


def _stable(system: System, inputs: Inputs) -> list[Equilibrium]:
    return [point for point in reachable_equilibria(system, inputs) if point.stable is not False]


def limits_of(system: System, inputs: Inputs) -> list[Equilibrium]:
    """The stable equilibria; or, on a whole line of equilibria, the one at which the epidemic ends."""
    if run := _burnt_out(system, inputs):
        return [Equilibrium("disease_free", dict(zip(run.states, run.y[:, -1].tolist(), strict=True)), (), None)]
    return _stable(system, inputs)


def _ends(inputs: Inputs, run: Run, states: Sequence[sp.Symbol]) -> tuple[Mark, ...]:
    return tuple(Mark(inputs, run, state, [-1], NEAR / 10) for state in states)


def final_distance(run: Run, point: Equilibrium, states: Sequence[sp.Symbol]) -> float:
    return max(abs(float(run[state.name][-1]) - point.state[state.name]) for state in states)


def _share(run: Run, point: Equilibrium, states: Sequence[sp.Symbol]) -> float:
    """The final distance, as a share of the height of a plot that shows these states and their equilibrium."""
    height = max(max(float(np.abs(run[state.name]).max()), point.state[state.name]) for state in states)
    return final_distance(run, point, states) / (height or 1.0)


def _nearness(system: System, inputs: Inputs, statement: Trajectory) -> Judgement:
    if not (points := limits_of(system, inputs)):
        return NO_EQUILIBRIUM
    run = run_of(system, inputs, statement)
    share = min(_share(run, point, statement.states) for point in points)
    holds: bool | None = (share < NEAR) == (statement.behaviour == "near_equilibrium")
    if not holds and NEAR <= share <= FAR:  # "Near" is too vague a word to be refuted by so little.
        holds = None
    clause = f"the final distance from equilibrium is {share:.1%} of the plot's height"
    return Judgement(
        holds,
        clause,
        f"we count less than {NEAR:.0%} as near",
        depends_on_span=True,
        marks=_ends(inputs, run, statement.states),
    )


def _limit(system: System, inputs: Inputs, statement: Trajectory) -> Judgement:
    behaviour, named = statement.behaviour, _named_states(system, statement)
    if behaviour != "converges" and set(named or system.infected) <= absent_states(system, inputs):
        subject = series(named) or "the infection"
        marks = _ends(inputs, converged_run(system, inputs, 0.0, 1.0), named or system.infected)
        return Judgement(behaviour == "dies_out", f"the solution starts without {subject}, and stays so", marks=marks)
    if run := _burnt_out(system, inputs):
        detail = f"the infection is gone by t = {run.t[-1]:g}, and cannot grow again"
        whole = Judgement(
            behaviour != "persists",
            "the solution settles at a state without infection",
            detail,
            marks=_ends(inputs, run, named or system.infected),
        )
        ends = {state: 0.0 if state in system.infected else float(run[state.name][-1]) for state in named}
        if any(abs(end) < NEAR * run[state.name].max() for state, end in ends.items() if state not in system.infected):
            return Judgement(None, f"{series(named, 'or')} ends too near zero to tell whether any is left")
        return _of_each(ends, behaviour, whole)
    if not (points := _stable(system, inputs)):
        return NO_EQUILIBRIUM
    run = converged_run(system, inputs, 0.0, _horizon(points, float(inputs.order or 1)))
    nearest = min(points, key=lambda point: final_distance(run, point, system.states))
    if not (nearest.stable and _is_caught(system, inputs, run, nearest)):
        return Judgement(None, f"the solution has not settled at a stable equilibrium by t = {run.t[-1]:g}")
    expected = {"dies_out": "disease_free", "persists": "endemic"}.get(behaviour, nearest.kind)
    whole = Judgement(
        nearest.kind == expected,
        f"the solution settles at the stable {point_name(nearest.kind)}",
        f"the solution is within {NEAR:.0%} of it by t = {run.t[-1]:g}",
        marks=_ends(inputs, run, named or system.infected),
    )
    least = ROUNDING * max(nearest.state.values())
    ends = {state: end if (end := nearest.state[state.name]) > least else 0.0 for state in named}
    return _of_each(ends, behaviour, whole)


def _is_caught(system: System, inputs: Inputs, run: Run, point: Equilibrium) -> bool:
    """Each state is measured on a plot of its own, so that a large class cannot hide the motion of a small one."""
    target = np.array([point.state[state] for state in run.states])
    heights = np.maximum(np.abs(run.y).max(axis=1), target)
    is_near = np.abs(run.y[:, -1] - target) <= NEAR * heights + ROUNDING * heights.max()
    return bool((is_near | (target <= ROUNDING * target.max())).all()) and (
        _share(run, point, system.states) <= NEAR and fades_as_predicted(system, inputs, run.y[:, -1], target)
    )


def _named_states(system: System, statement: Trajectory) -> list[sp.Symbol]:
    """The states that are said to die out or persist. The list is empty if that is said of the whole infection."""
    if statement.behaviour == "converges" or set(statement.states) == set(system.states):
        return []
    return [state for state in statement.states if state in system.infected] or list(statement.states)


def _of_each(ends: Mapping[sp.Symbol, float], behaviour: str, whole: Judgement) -> Judgement:
    """The judgement on the whole infection, or on the limit of each named state."""
    if not ends:
        return whole
    holds = all((end == 0) == (behaviour == "dies_out") for end in ends.values())
    limits = series(f"{state} = {end:.4g}" for state, end in ends.items())
    return replace(whole, holds=holds, clause=f"{whole.clause}, where {limits}")


def _burnt_out(system: System, inputs: Inputs) -> Run | None:
    """The run, if it ends on a whole line of disease-free equilibria, as an epidemic does in a closed population."""
    fixed = system.at(inputs.parameters)
    if not conserved(fixed):
        return None
    points = reachable_equilibria(system, inputs)
    if any(point.stable for point in points):
        return None
    run = converged_run(system, inputs, 0.0, _horizon(points, float(inputs.order or 1)))
    rows, height = [system.states.index(state) for state in system.infected], np.abs(run.y).max()
    end = {state: sp.Float(value) for state, value in zip(system.states, run.y[:, -1], strict=True)}
    end |= dict.fromkeys(system.infected, sp.S.Zero)
    # A trough between two waves also has little infection, but the other states still move there.
    drift = max(abs(float(rate.xreplace(end))) for rate in fixed.rates.values()) * run.t[-1] ** run.order
    has_settled = max(np.ptp(run.y[:, run.t >= run.t[-1] / 2], axis=1).max(), drift) < NEAR * height
    is_gone = np.abs(run.y[rows, -1]).max() < NEAR * np.abs(run.y[rows]).max()
    block = np.array(fixed.jacobian.extract(rows, rows).xreplace(end), dtype=float)
    cannot_grow = np.linalg.eigvals(block).real.max() < -NOISE * np.abs(block).max()
    return run if has_settled and is_gone and cannot_grow else None


def _horizon(points: Sequence[Equilibrium], order: float) -> float:
    """A time by which the slowest mode has died away.

    A mode decays like exp(-rate·t) at order 1, but only like 1/(rate·t^order) below it.
    """
    rates = [-z.real if z.real < 0 else abs(z) for point in points for z in point.eigenvalues if z]
    slowest = min(rates, default=1.0)
    time = 30 / slowest if order == 1 else np.exp(min(np.log(2000 / slowest) / order, np.log(LONGEST)))
    return float(f"{time:.1g}")


KINDS = (
    behaviour_kind("converges", "the solution converges to an equilibrium", _limit, needs_end=False),
    behaviour_kind("dies_out", "the infection dies out", _limit, needs_end=False),
    behaviour_kind("persists", "the infection persists", _limit, needs_end=False),
    behaviour_kind("near_equilibrium", "{states} is near equilibrium at the end", _nearness),
    behaviour_kind("far_from_equilibrium", "{states} is not yet near equilibrium at the end", _nearness),
)
