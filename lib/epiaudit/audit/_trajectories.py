"""Statements about trajectories, judged on converged solutions."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from epiaudit.analysis._compiled import Array
from epiaudit.analysis._numeric import Equilibrium, equilibria, missing
from epiaudit.analysis._simulation import Run, converged_run
from epiaudit.audit._finding import CONFIRMED, REFUTED, UNDETERMINED, Line, Outcome, floats, lacking
from epiaudit.model._claims import Claim, Trajectory
from epiaudit.model._system import Inputs, System

NOISE = 1e-6  # of a state's largest value: a hundred times the solver's tolerance
WIGGLE = 1e-3  # of its range: what no plot would show
NEAR = 0.01  # of the size of the equilibrium
LONGEST = 1e12
SHAPES = {"rises": "+", "falls": "-", "constant": "", "rises_then_falls": "+-", "falls_then_rises": "-+"}


@dataclass(frozen=True)
class _Judgement:
    holds: bool | None
    text: str
    holds_until: float = 0.0  # if it fails: how long it held


def check_trajectory(claim: Claim, statement: Trajectory) -> Outcome:
    assert claim.scenario is not None
    system, scenario = claim.system, claim.scenario

    def absent(inputs: Inputs) -> list[str]:
        names = [p.name for p in missing(set(system.parameters), inputs.parameters) if p.name != statement.vary]
        return names + [f"{state}(0)" for state in system.states if state not in inputs.initial]

    if lacks := absent(scenario.printed):
        if absent(scenario.inputs):
            return lacking(lacks)
        found = _judge(system, scenario.inputs, statement)
        does = {True: "holds", False: "does not hold", None: "is left open"}[found.holds]
        return lacking(lacks, (f"With illustrative values of ours, which decide nothing, it {does}: {found.text}",))
    found = _judge(system, scenario.printed, statement)
    evidence: list[Line] = [("Judged on a solution converged to a relative tolerance of 1e-8.",)]
    if ours := _our_settings(statement):
        evidence.append((f"The paper does not print these settings, so they are ours: {ours}.",))
    outcome = Outcome(CONFIRMED, found.text, found.text, tuple(evidence))
    if found.holds is False and "until" in statement.ours and found.holds_until > statement.start:
        summary = f"It holds until t ≈ {found.holds_until:.2g} and then fails, and the paper's time span is not known. {found.text}"
        return replace(outcome, verdict=UNDETERMINED, summary=summary, missing=("until",))
    if found.holds is False:
        return replace(outcome, verdict=REFUTED, counterexample=floats(scenario.printed.parameters))
    return outcome if found.holds else replace(outcome, verdict=UNDETERMINED)


def _our_settings(statement: Trajectory) -> str:
    texts = {
        "until": f"t up to {statement.until or 0:g}",
        "orders": f"orders {_numbers(statement.orders)}",
        "vary": f"{statement.vary} = {_numbers(statement.values)}",
    }
    return "; ".join(text for key, text in texts.items() if key in statement.ours)


def _numbers(values: "tuple[float, ...] | list[float]", digits: int = 6) -> str:
    return ", ".join(f"{value:.{digits}g}" for value in values)


def _judge(system: System, inputs: Inputs, statement: Trajectory) -> _Judgement:
    orders = statement.orders or (float(inputs.order or 1),)
    judge = _compare if statement.vary else _shape if statement.behaviour in SHAPES else _limit
    found = {order: judge(system, replace(inputs, order=sp.Rational(str(order))), statement) for order in orders}
    worst = next((j for wanted in (False, None) for j in found.values() if j.holds is wanted), None)
    shown = {o: j for o, j in found.items() if worst is None or j.holds is worst.holds}
    is_plain = statement.vary == "order" or orders == (1.0,)
    text = " ".join(
        j.text[0].upper() + j.text[1:]
        if is_plain and j.text.startswith("the ")
        else j.text
        if is_plain
        else f"At order {o:g}, {j.text}"
        for o, j in shown.items()
    )
    return _Judgement(worst.holds if worst else True, text, min(j.holds_until for j in shown.values()))


def _window(system: System, inputs: Inputs, statement: Trajectory) -> Run:
    assert statement.until is not None
    return converged_run(system, inputs, statement.start, statement.until)


def _shape(system: System, inputs: Inputs, statement: Trajectory) -> _Judgement:
    run, wanted = _window(system, inputs, statement), SHAPES[statement.behaviour]
    texts, failures = [], []
    for state in statement.states:
        y = run[state.name]
        turns = _turning_points(y)
        shape = "".join("+" if y[b] > y[a] else "-" for a, b in itertools.pairwise(turns))
        legs = [
            f"{'rises' if leg == '+' else 'falls'} to {y[k]:.4g} at t = {run.t[k]:.3g}"
            for leg, k in zip(shape, turns[1:], strict=True)
        ]
        texts.append(
            f"{state} starts at {y[0]:.4g} and {', then '.join(legs[:4]) or 'stays there'}{' …' * (len(legs) > 4)}"
        )
        if shape != wanted:
            is_start = wanted != "" and shape.startswith(wanted)
            failures.append(
                float(run.t[turns[len(wanted)]]) if is_start else np.inf if wanted.startswith(shape) and shape else 0.0
            )
    return _Judgement(not failures, "; ".join(texts) + ".", min([*failures, float(run.t[-1])]))


def _turning_points(y: Array) -> list[int]:
    """The ends of the stretches on which y is monotone."""
    least = max(WIGGLE * np.ptp(y), NOISE * np.abs(y).max())
    turns, side, extreme = [0], 0.0, 0
    for k in range(1, len(y)):
        move = y[k] - y[extreme]
        if side and move * side > 0:
            extreme = k
        elif abs(move) > least:
            turns += [extreme] if side else []
            side, extreme = np.sign(move), k
    return [*turns, extreme] if side else turns


def _distance(run: Run, point: Equilibrium, states: tuple[sp.Symbol, ...]) -> float:
    """At the end of the run, relative to the size of the equilibrium (or of the start, if that is the origin)."""
    size = max(point.state.values()) or float(np.abs(run.y[:, 0]).max()) or 1.0
    return max(abs(float(run[state.name][-1]) - point.state[state.name]) for state in states) / size


def _stable(system: System, inputs: Inputs) -> list[Equilibrium]:
    return [
        point for point in equilibria(system, inputs.parameters, float(inputs.order or 1)) if point.stable is not False
    ]


def _limit(system: System, inputs: Inputs, statement: Trajectory) -> _Judgement:
    if not (points := _stable(system, inputs)):
        return _Judgement(None, "the model has no stable equilibrium to compare with.")
    if statement.behaviour.endswith("equilibrium"):
        gap = min(_distance(_window(system, inputs, statement), point, statement.states) for point in points)
        text = f"the solution ends {gap:.1%} of the equilibrium's size away from it (near means {NEAR:.0%})."
        return _Judgement((gap < NEAR) == (statement.behaviour == "near_equilibrium"), text)
    # A mode decays like exp(-rate·t) at order 1, but only like 1/(rate·t^order) below it.
    order = float(inputs.order or 1)
    rate = min((-z.real if z.real < 0 else abs(z) for point in points for z in point.eigenvalues if z), default=1.0)
    horizon = 30 / rate if order == 1 else float(np.exp(min(np.log(2000 / rate) / order, np.log(LONGEST))))
    run = converged_run(system, inputs, 0.0, float(f"{horizon:.1g}"))
    nearest = min(points, key=lambda point: _distance(run, point, system.states))
    if _distance(run, nearest, system.states) > NEAR or not nearest.stable:
        return _Judgement(None, f"the solution has not settled at a stable equilibrium by t = {run.t[-1]:g}.")
    kind = nearest.kind.replace("_", "-")
    holds = {"converges": True, "dies_out": nearest.kind == "disease_free", "persists": nearest.kind == "endemic"}
    return _Judgement(
        holds[statement.behaviour],
        f"the solution is within {NEAR:.0%} of the stable {kind} equilibrium by t = {run.t[-1]:g}.",
    )


def _compare(system: System, inputs: Inputs, statement: Trajectory) -> _Judgement:
    """A measure of each run that the claim says is ordered like the varied input."""
    name, behaviour = str(statement.vary), statement.behaviour
    changes = [
        Inputs(order=sp.Rational(str(v))) if name == "order" else Inputs({sp.Symbol(name): sp.Rational(str(v))})
        for v in statement.values
    ]
    settings = [inputs.updated(change) for change in changes]
    runs = [_window(system, setting, statement) for setting in settings]
    y = np.array([[run[state.name] for state in statement.states] for run in runs])  # run, state, time
    each = f"for {name} = {_numbers(statement.values)}"
    if behaviour in ("ends_nearer_equilibrium", "approaches_last"):
        if behaviour == "approaches_last":
            gaps, what = np.abs(y - y[-1]).max(axis=(1, 2)).tolist(), "the largest distance from the last run"
        else:
            stable = [_stable(system, setting) for setting in settings]
            if not all(stable):
                return _Judgement(None, "the model has no stable equilibrium to compare with.")
            gaps = [
                min(_distance(run, p, statement.states) for p in points)
                for run, points in zip(runs, stable, strict=True)
            ]
            what = "the final relative distance from equilibrium"
        return _Judgement(bool((np.diff(gaps) < 0).all()), f"{what} is {_numbers(gaps, 3)} {each}.")
    start = np.array([float(inputs.initial[state]) for state in statement.states])[:, None]
    measure = np.abs(y - start) if behaviour.startswith("changes") else y
    steps = np.diff(measure, axis=0) * (1 if behaviour in ("higher", "changes_faster") else -1)
    steps /= np.abs(y).max(axis=(0, 2))[:, None] + 1e-300
    if not (steps < -NOISE).any():
        if not (steps.max(axis=2) > NOISE).all():
            return _Judgement(False, f"the runs do not differ {each}.")
        return _Judgement(True, f"the curves keep that order throughout, {each}.")
    first = int(np.flatnonzero((steps < -NOISE).any(axis=(0, 1)))[0])
    _, row, column = np.unravel_index(steps.argmin(), steps.shape)
    text = f"{statement.states[row]} starts at {start[row, 0]:.4g}, and at t = {runs[0].t[column]:.3g} is {_numbers(y[:, row, column].tolist(), 4)} {each}."
    return _Judgement(False, text, float(runs[0].t[first]) if (steps[:, :, :first] > NOISE).any() else 0.0)
