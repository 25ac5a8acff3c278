"""Check every claim of a paper."""

import contextlib
from collections.abc import Sequence

from epiaudit._errors import InputError, NoClosedForm, SolverError
from epiaudit.audit._explanations import explain
from epiaudit.audit._finding import REFUTED, UNDETERMINED, Finding, Outcome
from epiaudit.audit._formulas import check_formula
from epiaudit.audit._inequalities import check_inequality, check_invariant, check_monotone, check_root_criterion
from epiaudit.audit._stability import check_stability
from epiaudit.audit._trajectories import check_trajectory
from epiaudit.audit._values import check_value
from epiaudit.model._claims import Claim, Document, Formula, Theorem, Value
from epiaudit.model._limits import within

CLAIM_SECONDS = 20
SEARCH_SECONDS = 30
THEOREMS = {
    "stable": check_stability,
    "unstable": check_stability,
    "exists": check_stability,
    "inequality": check_inequality,
    "increases": check_monotone,
    "decreases": check_monotone,
    "invariant": check_invariant,
    "root_criterion": check_root_criterion,
}


def audit(document: Document) -> list[Finding]:
    outcomes = {claim.id: _limited(claim, document.claims) for claim in document.claims}
    scenarios = list(document.scenarios.values())
    for scenario in scenarios:
        checked = [
            (c, outcomes[c.id]) for c in document.claims if c.scenario is scenario and isinstance(c.statement, Value)
        ]
        if any(outcome.verdict == REFUTED for _, outcome in checked):
            with contextlib.suppress(NoClosedForm, InputError):  # Then the refutations stand.
                outcomes |= within(SEARCH_SECONDS, lambda checked=checked: explain(checked, scenarios))  # type: ignore[misc]
    return [_finding(document.name, claim, outcomes[claim.id]) for claim in document.claims]


def _limited(claim: Claim, siblings: Sequence[Claim]) -> Outcome:
    try:
        return within(CLAIM_SECONDS, lambda: _check(claim, siblings))
    except (NoClosedForm, InputError, SolverError, ZeroDivisionError) as reason:
        cause = str(reason).removeprefix(f"{claim.system.source}: ").rstrip(".")
        return Outcome(UNDETERMINED, f"Could not be checked: {cause}.")


def _check(claim: Claim, siblings: Sequence[Claim]) -> Outcome:
    statement = claim.statement
    if isinstance(statement, Formula):
        return check_formula(claim, statement)
    if isinstance(statement, Value):
        return check_value(claim, statement, siblings)
    if isinstance(statement, Theorem):
        return THEOREMS[statement.kind](claim, statement)
    return check_trajectory(claim, statement)


def _finding(paper: str, claim: Claim, outcome: Outcome) -> Finding:
    return Finding(
        paper=paper,
        id=claim.id,
        at=claim.at,
        says=claim.says,
        verdict=outcome.verdict,
        printed=claim.printed,
        computed=outcome.computed,
        summary=outcome.summary,
        explanation=outcome.explanation,
        counterexample=outcome.counterexample,
        missing=outcome.missing,
        note=claim.note,
        _outcome=outcome,
        _headline=claim.headline,
    )
