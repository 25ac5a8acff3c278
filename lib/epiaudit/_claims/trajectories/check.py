"""Statements about trajectories, judged on converged solutions."""

import re
from collections.abc import Callable, Mapping, Sequence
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
        line = (f"We filled the gaps with values of ours, which can only illustrate. {picture}",)
        return lacking(parameters, line, initial=states)
    found = _at_each_order(judge, system, scenario.printed, statement)
    whole = overall(list(found.values()))
    deciding = {order: judgement for order, judgement in found.items() if judgement.holds is whole.holds}
    description = _description(deciding, statement)
    evidence = _evidence(scenario.printed, statement, found)
    if doubt := _doubt(statement, found, whole):
        lacks, summary = doubt
        evidence = _lines(_description(found, statement), _our_choice(statement)) + evidence
        return Outcome(UNDETERMINED, summary, description, evidence, missing=(lacks,))
    if not whole.holds:  # A confirmation names our settings in its summary.
        evidence += _lines(_our_choice(statement, names_values=True))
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
        outcome = replace(outcome, summary=sentences(description, _our_choice(statement)))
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
            longer = "not all the way" if whole.holds is False else "it could not be judged"
            summary = f"{ours}, but {longer} from t = {start:g} to {until:g}.{_where_it_holds(whole)}"
            others = _our_choice(replace(statement, ours=statement.ours - {"from", "until"}))
            evidence = _lines(_description(found, wider), others) + confirmed.evidence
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
    if len(orders_of) == len(found) and (merged := _merged(list(orders_of))):
        orders_of = {merged: list(found)}
    return " ".join(f"{_at_orders(orders)}, {clause}." for clause, orders in orders_of.items())


def _merged(clauses: Sequence[str]) -> str | None:
    """One clause in place of several that differ only in a number, which it lists in turn."""
    rows = [clause.split() for clause in clauses]
    if len(set(map(len, rows))) > 1:
        return None
    columns = list(zip(*rows, strict=True))
    differing = [column for column in columns if len(set(column)) > 1]
    if len(differing) != 1 or not all(re.fullmatch(r"[-+.e\d]+%?", word) for word in differing[0]):
        return None
    return " ".join(series(column) if column in differing else column[0] for column in columns)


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
    shared, *others = {judgement.detail for judgement in found.values()}
    lines = [*_lines(_description(details, statement) if others else shared and f"{capitalised(shared)}.")]
    lines.append(("The stated inputs are ", *assignments(held), "."))
    if inputs.orders and not statement.orders and statement.vary != "order":
        lines.append((f"The orders are {series(f'{float(q):g} for {state}' for state, q in inputs.orders.items())}.",))
    accuracy = (", and is computed to a relative tolerance of ", sp.Float(RTOL), ".")
    lines.append(("The solution starts from ", *assignments(inputs.initial), *accuracy))
    return tuple(lines)


def _lines(*texts: str) -> tuple[Line, ...]:
    return tuple((text,) for text in texts if text)


def _our_choice(statement: Trajectory, names_values: bool = False) -> str:
    """A sentence on the settings that the paper does not print, if there are any.

    It leaves out the orders and the varied values unless `names_values`, since a full description has them.
    """

    def named(noun: str, values: Sequence[float]) -> str:
        return f"{noun} ({numbers(values)})" if names_values else noun

    settings = {
        "from": f"the start of the time span (t = {statement.start:g})",
        "until": f"the end of the time span (t = {statement.until or 0:g})",
        "orders": named("the orders" if statement.orders[1:] else "the order", statement.orders),
        "vary": named(
            "the orders" if statement.vary == "order" else f"the values of {statement.vary}", statement.values
        ),
    }
    chosen = dict.fromkeys(setting for key, setting in settings.items() if key in statement.ours)
    return f"We chose {series(chosen)}." if chosen else ""
