"""Statements about trajectories, judged on converged solutions."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import sympy as sp

from epiaudit._analysis.equilibria.reachable import rate_parameters
from epiaudit._analysis.scenario import missing
from epiaudit._analysis.simulation import RTOL
from epiaudit._claims.core.claim import Claim
from epiaudit._claims.core.outcome import CONFIRMED, REFUTED, UNDETERMINED, Outcome, floats, lacking
from epiaudit._claims.core.witnesses import witness
from epiaudit._claims.trajectories.judgement import Judge, Judgement, Mark, Trajectory, numbers, overall
from epiaudit._errors import SolverError
from epiaudit._model.origins import general_model
from epiaudit._model.scenarios import Inputs
from epiaudit._model.shares import tied_to_several
from epiaudit._model.system import System
from epiaudit._replay.witness import Course, Witness
from epiaudit._text.lines import Line, assignments, capitalised, series
from epiaudit._text.phrases import sentences

VERDICTS = {True: CONFIRMED, False: REFUTED, None: UNDETERMINED}
LONGER = (10, 100)  # times a span of ours


def check_trajectory(judge: Judge, claim: Claim, statement: Trajectory) -> Outcome:
    claim = replace(claim, system=general_model(claim.system))  # A value that was put in could not be varied.
    assert claim.scenario is not None
    system, scenario = claim.system, claim.scenario
    if statement.vary and (reason := tied_to_several(system, sp.Symbol(statement.vary))):
        return Outcome(UNDETERMINED, reason)
    parameters, states = _omitted(system, scenario.printed, statement)
    if parameters or states:
        if any(_omitted(system, scenario.inputs, statement)):
            return lacking(parameters, initial=states)
        picture = _description(_at_each_order(judge, system, scenario.inputs, statement), statement)
        line = (f"Values of ours decide nothing, but they illustrate it. {picture}",)
        return lacking(parameters, line, initial=states)
    found = _at_each_order(judge, system, scenario.printed, statement)
    whole = overall(list(found.values()))
    deciding = {order: judgement for order, judgement in found.items() if judgement.holds is whole.holds}
    description = _description(deciding, statement)
    evidence = _evidence(scenario.printed, statement, found)
    if doubt := _doubt(statement, found, whole):
        lacks, summary = doubt
        evidence = ((_description(found, statement),), *evidence)
        return Outcome(UNDETERMINED, summary, description, evidence, missing=(lacks,))
    outcome = Outcome(VERDICTS[whole.holds], description, description, evidence)
    if whole.holds is False:
        initial = {f"{state}(0)": float(scenario.printed.initial[state]) for state in system.states}
        used = [mark.inputs.parameters for mark in whole.marks]
        held = {p: x for p, x in scenario.printed.parameters.items() if all(values[p] == x for values in used)}
        held = {p: x for p, x in held.items() if p not in _set(system, statement)}
        counterexample = floats(held) | initial
        return replace(
            outcome,
            summary=description + _where_it_holds(whole),
            counterexample=counterexample,
            witnesses=tuple(_witness(claim, mark) for mark in whole.marks),
        )
    if whole.holds and statement.ours:
        outcome = replace(outcome, summary=f"{description} We chose {series(_our_settings(statement))}.")
        return _beyond_our_span(
            lambda wider: _at_each_order(judge, system, scenario.printed, wider), statement, outcome
        )
    return outcome


def _beyond_our_span(
    judged: Callable[[Trajectory], dict[float, Judgement]], statement: Trajectory, confirmed: Outcome
) -> Outcome:
    """Keep a confirmation only if it survives moving each end of the span that we chose far outward."""
    if statement.until is None or not statement.ours & {"from", "until"}:
        return confirmed
    start = 0.0 if "from" in statement.ours else statement.start
    widenings = [("from", statement.until)] if start < statement.start else []
    widenings += [("until", factor * statement.until) for factor in LONGER if "until" in statement.ours]
    held = statement
    for setting, until in widenings:
        wider = replace(statement, start=start, until=until)
        try:
            found = judged(wider)
        except SolverError:
            found = {1.0: Judgement(None, f"the solution could not be followed to t = {until:g}")}
        whole = overall(list(found.values()))
        if whole.holds is None and held.until != statement.until:  # It held far beyond, and then sank into the noise.
            break
        if not whole.holds:
            ours = f"It holds from t = {statement.start:g} to {statement.until:g}, a span that we chose"
            longer = "fails" if whole.holds is False else "could not be judged"
            summary = f"{ours}, but it {longer} from t = {start:g} to {until:g}.{_where_it_holds(whole)}"
            evidence = ((_description(found, wider),), *confirmed.evidence)
            return Outcome(UNDETERMINED, summary, confirmed.computed, evidence, missing=(setting,))
        held = wider
    if held is statement:
        return confirmed
    return replace(
        confirmed, summary=sentences(confirmed.summary, f"It also holds from t = {held.start:g} to {held.until:g}.")
    )


def _witness(claim: Claim, mark: Mark) -> Witness:
    run, y = mark.run, mark.run[mark.state.name]
    columns = sorted({column % len(y) for column in mark.columns})
    times, values = (tuple(row[columns].tolist()) for row in (run.t, y))
    tolerance = mark.tolerance * float(np.abs(y).max()) + 1e-12 * np.abs(run.y).max()
    course = Course(mark.state, run.orders or run.order, times, values, tolerance)
    return witness(claim, mark.inputs.parameters, [course], mark.inputs.initial)


def _omitted(system: System, inputs: Inputs, statement: Trajectory) -> tuple[list[sp.Symbol], list[sp.Symbol]]:
    """The parameters, and the states, that lack a value."""
    parameters = [
        p for p in missing(set(rate_parameters(system)), inputs.parameters) if p not in _set(system, statement)
    ]
    return parameters, [state for state in system.states if state not in inputs.initial]


def _set(system: System, statement: Trajectory) -> list[sp.Symbol]:
    """The parameters to which the claim itself gives values."""
    sets_order = statement.orders or statement.vary == "order"
    return [p for p in system.parameters if p.name == statement.vary or (sets_order and p == system.order_name)]


def _at_each_order(judge: Judge, system: System, inputs: Inputs, statement: Trajectory) -> dict[float, Judgement]:
    """The judgement at each order that the claim lists, or else at the scenario's. Unequal orders go unnamed, as 1."""
    if not statement.orders:
        return {1.0 if inputs.orders else float(inputs.order or 1): judge(system, inputs, statement)}
    return {q: judge(system, inputs.updated(Inputs(order=sp.Rational(str(q)))), statement) for q in statement.orders}


def _description(found: Mapping[float, Judgement], statement: Trajectory) -> str:
    """A sentence for each thing that happens, with the orders at which it does."""
    orders_of: dict[str, list[float]] = {}
    for order, judgement in found.items():
        orders_of.setdefault(judgement.clause, []).append(order)
    if statement.vary == "order" or (list(found) == [1.0] and not statement.orders):
        return " ".join(f"{capitalised(clause)}." for clause in orders_of)
    return " ".join(f"{_at_orders(orders)}, {clause}." for clause, orders in orders_of.items())


def _at_orders(orders: list[float]) -> str:
    return f"At order{'s' * (len(orders) > 1)} {numbers(orders)}"


def _where_it_holds(whole: Judgement) -> str:
    if whole.holds_until is not None:
        return f" The statement does hold until t = {whole.holds_until:.3g}."
    return "" if whole.holds_from is None else f" The statement does hold from t = {whole.holds_from:.3g} on."


def _doubt(statement: Trajectory, found: Mapping[float, Judgement], whole: Judgement) -> tuple[str, str] | None:
    """If other settings in place of ours could change the verdict: the missing setting, and a summary."""
    if "until" in statement.ours:
        if whole.holds is False and whole.holds_until is not None:
            return "until", f"It holds until about t = {whole.holds_until:.2g}, and the paper gives no time span."
        if whole.depends_on_span:
            return "until", "It depends on the time span, which the paper does not give."
    if "from" in statement.ours and whole.holds is False and whole.holds_from is not None:
        return "from", f"It holds from about t = {whole.holds_from:.2g} on, and the paper gives no starting time."
    if "orders" in statement.ours and whole.holds is False and any(j.holds for j in found.values()):
        return "orders", "It depends on the order, which the paper does not give."
    return None


def _evidence(inputs: Inputs, statement: Trajectory, found: Mapping[float, Judgement]) -> tuple[Line, ...]:
    details = {order: replace(j, clause=j.detail) for order, j in found.items() if j.detail}
    held = {name: value for name, value in inputs.parameters.items() if name.name != statement.vary}
    lines: list[Line] = [(_description(details, statement),)] if details else []
    lines.append(("The stated inputs are ", *assignments(held), "."))
    if inputs.orders and not statement.orders and statement.vary != "order":
        lines.append((f"The orders are {series(f'{float(q):g} for {state}' for state, q in inputs.orders.items())}.",))
    accuracy = f", and is computed to a relative tolerance of {RTOL:g}."
    lines.append(("The solution starts from ", *assignments(inputs.initial), accuracy))
    if ours := _our_settings(statement).values():
        lines.append((f"The paper does not print these settings, so they are ours: {'; '.join(ours)}.",))
    return tuple(lines)


def _our_settings(statement: Trajectory) -> dict[str, str]:
    """What each setting that the paper does not print is called, and its value."""
    settings = {
        "from": ("the start of the time span", f"t from {statement.start:g}"),
        "until": ("the end of the time span", f"t up to {statement.until or 0:g}"),
        "orders": ("the orders", f"order {numbers(statement.orders)}"),
        "vary": (f"the values of {statement.vary}", f"{statement.vary} = {numbers(statement.values)}"),
    }
    return dict(setting for key, setting in settings.items() if key in statement.ours)
