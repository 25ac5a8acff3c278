"""What the checks can decide when a model is more than an autonomous system with one Caputo order.

Every claim passes through here. A kind that is not listed below gets no verdict in such a model, so a new kind is safe
until someone decides where it belongs.
"""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from epiaudit._analysis.equilibria.closed import with_initial_totals
from epiaudit._analysis.equilibria.numeric import describe, points_of
from epiaudit._analysis.simulation import after_last_switch, unequal_orders
from epiaudit._claims.core.claim import POINTS, Claim
from epiaudit._claims.core.notation import involves_r0
from epiaudit._claims.core.outcome import CONFIRMED, EXPLAINED, REFUTED, UNDETERMINED, Outcome
from epiaudit._model.timing import at_time, final_phase, is_seasonal, phases
from epiaudit._text.lines import number_text
from epiaudit._text.phrases import sentences

Check = Callable[[Claim], Outcome]

_LINEARISATION = ("jacobian", "eigenvalues", "polynomial", "trace", "determinant")
# These are about the right-hand sides alone, so they hold for any derivative.
ALGEBRA = {
    *("equations", "expression", "jacobian", "discriminant", "disease_free", "endemic", "endemic_equation"),
    *(f"{point}_{part}" for point in POINTS for part in _LINEARISATION),
    *("new_infections", "transitions", "F", "V", "V_inverse", "next_generation_matrix", "next_generation_eigenvalues"),
    *("R0", "sensitivity", "fold"),
    *("inequality", "increases", "decreases", "exists", "count", "bifurcation"),
}
# These are judged on the solution over a finite span, which follows the time and each state's order.
RUNS = {
    *("rises", "falls", "constant", "rises_then_falls", "falls_then_rises"),
    *("lower", "higher", "changes_slower", "changes_faster", "approaches_last", "state", "peak"),
}
LIMITS = {"converges", "dies_out", "persists", "final_state"}
LOCAL = {"stable", "unstable"}
# These make allowance for an order that has no value.
ANY_ORDER = {*LOCAL, *RUNS, *LIMITS, "rate", "invariant", "root_criterion", "series"}
IDENTITIES = {"equations", "rate", "jacobian", "new_infections", "transitions"}
LATER_TIMES = (sp.Rational(17, 13), sp.Rational(2911, 13))  # Irregular, so that no period divides them.
MAX_PHASES = 12


def within_reach(claim: Claim, check: Check) -> Outcome:
    """Run the check as far as the model's derivative, its orders and its dependence on time allow."""
    system, name = claim.system, claim.kind.name
    if system.other_derivative and not (_is_algebra(claim) or name == "rate"):
        return _open(f"It depends on the derivative, which is {system.other_derivative} and not Caputo's.")
    if system.order_name and not _is_algebra(claim):
        if name == "critical_order":
            return _open(f"The equations change with the order {system.order_name}, which this check holds fixed.")
        if system.order_name not in claim.given and name not in ANY_ORDER and claim.kind.family != "trajectory":
            return _open(f"It depends on the order {system.order_name}, which has no value.")

    def at_its_orders(there: Claim) -> Outcome:
        is_unequal = there.scenario and there.scenario.inputs.orders and not (_is_algebra(there) or name in RUNS)
        return _with_unequal_orders(there, check) if is_unequal else check(there)

    outcome = _with_time(claim, at_its_orders) if system.timed and name not in RUNS else at_its_orders(claim)
    if system.order_name and (outcome.counterexample or {}).get(system.order_name.name, 1) > 1:
        return _open(f"The only counterexample found needs the order {system.order_name} above 1.")
    return outcome


def _is_algebra(claim: Claim) -> bool:
    return claim.kind.name in ALGEBRA


def _open(reason: str, instead: Outcome | None = None) -> Outcome:
    return Outcome(UNDETERMINED, reason, instead and instead.computed)


def _remarked(outcome: Outcome, remark: str) -> Outcome:
    return replace(outcome, summary=sentences(outcome.summary, remark))


def _with_unequal_orders(claim: Claim, check: Check) -> Outcome:
    """A verdict on local stability at order 1 stands if the unequal orders are shown to give the same stability."""
    assert claim.scenario is not None
    printed, kind = claim.scenario.printed, str(claim.statement.point)
    if claim.kind.name not in LOCAL or not claim.has_all_inputs or not printed.orders:
        return _open("The states have unequal orders, and our test of this statement needs one order for all.")
    system, orders = with_initial_totals(claim.system, printed), unequal_orders(claim.system, printed)
    for point in points_of(kind, system, claim.given).points:
        ordinary, unequal = (describe(kind, system, claim.given, point, q).stable for q in (1.0, orders))
        if unequal is None or unequal != ordinary:
            return _open("The states have unequal orders, and none of our criteria for that case settles it.")
    outcome = check(replace(claim, scenario=replace(claim.scenario, printed=replace(printed, order=None, orders={}))))
    remark = "That is at order 1, and each block of the Jacobian shows the same stability at the unequal orders."
    return outcome if outcome.verdict == UNDETERMINED else _remarked(outcome, remark)


def _with_time(claim: Claim, check: Check) -> Outcome:
    if _is_algebra(claim) or claim.kind.name == "rate":
        return _as_it_stands(claim, check)
    if _is_ordinary(claim) and claim.kind.name in LIMITS and (outcome := _from_last_switch(claim, check)):
        return outcome
    if _is_ordinary(claim) and claim.kind.name in LOCAL and (outcome := _local_stability(claim, check)):
        return outcome
    return _open("The rates change with time, so this needs the theory of non-autonomous systems, which we lack.")


def _is_ordinary(claim: Claim) -> bool:
    """Whether the solution has no memory, so that what came before the last switch matters only through the state."""
    if getattr(claim.statement, "orders", ()) not in ((), (1.0,)):
        return False
    if claim.scenario is None:
        return claim.system.order_name is None
    is_open = claim.system.order_name is not None and claim.system.order_name not in claim.given
    return not is_open and not claim.scenario.inputs.orders and claim.scenario.inputs.order in (None, 1)


def _as_it_stands(claim: Claim, check: Check) -> Outcome:
    """Algebra is judged at the stated time. Without one that is 0, and only what is wrong throughout is refuted."""
    time = claim.time or sp.S.Zero
    outcome = check(replace(claim, system=at_time(claim.system, time, claim.given)))
    stands = f"That is for the model as it stands at time {number_text(float(time))}."
    if claim.time is not None or outcome.verdict == UNDETERMINED:
        return _remarked(outcome, stands)
    if is_seasonal(claim.system) and involves_r0(claim):
        advice = "A claim about one moment needs the key 'time'."
        return _open(f"R0 of a seasonal model needs the theory of periodic systems, which we lack. {advice}", outcome)
    if outcome.verdict == CONFIRMED and _is_about_all_times(claim) and not _holds_later(claim, check):
        return _open("It holds at time 0, but not at all later times. A claim about one moment needs the key 'time'.")
    if outcome.verdict == CONFIRMED:
        return _remarked(outcome, stands)
    if _is_so_throughout(claim, check, (REFUTED, EXPLAINED)):
        return _remarked(outcome, f"{stands} It fails after each switch too.")
    return _open(
        sentences(outcome.summary, f"{stands} The paper may mean another time, which the key 'time' can say."), outcome
    )


def _is_about_all_times(claim: Claim) -> bool:
    """Whether the claim restates the equations, or is a general theorem. R0 and equilibria belong to one moment."""
    return claim.kind.name in IDENTITIES or (claim.kind.family == "theorem" and claim.scenario is None)


def _holds_later(claim: Claim, check: Check) -> bool:
    later = phases(claim.system, claim.given) or [at_time(claim.system, t, claim.given) for t in LATER_TIMES]
    return all(check(replace(claim, system=system)).verdict == CONFIRMED for system in later[:MAX_PHASES])


def _is_so_throughout(claim: Claim, check: Check, verdicts: tuple[str, ...]) -> bool:
    found = phases(claim.system, claim.given)
    if found is None or len(found) > MAX_PHASES:
        return False
    return all(check(replace(claim, system=phase)).verdict in verdicts for phase in found)


def _local_stability(claim: Claim, check: Check) -> Outcome | None:
    """The rates after the last switch decide stability. But the paper may mean an earlier phase, unless it says."""
    final = final_phase(claim.system, claim.given)
    if final and claim.time is not None and claim.time > final[0]:
        remark = f"That is for the rates from time {number_text(float(final[0]))} on, which no longer change."
        return _remarked(check(replace(claim, system=final[1])), remark)
    if (found := phases(claim.system, claim.given)) is None:
        return None
    outcome = check(replace(claim, system=found[-1]))
    if outcome.verdict == UNDETERMINED:
        return outcome
    if _is_so_throughout(claim, check, (outcome.verdict,)):
        return _remarked(outcome, "That is for the rates after the last switch, and the earlier ones agree.")
    return _open("The verdict is not the same before and after each switch. Give a 'time' after the last one.")


def _from_last_switch(claim: Claim, check: Check) -> Outcome | None:
    """Where a solution ends up is decided by the final rates, from its state at the last switch."""
    assert claim.scenario is not None
    if (found := after_last_switch(claim.system, claim.scenario.printed)) is None:
        return None
    start, system, inputs = found
    outcome = check(replace(claim, system=system, scenario=replace(claim.scenario, printed=inputs, units={})))
    line = (f"The rates are constant from time {number_text(start)} on, so we start afresh from the state then.",)
    return replace(outcome, evidence=(line, *outcome.evidence))
