"""Check every claim of a paper."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache, partial

from epiaudit._algebra.limits import within
from epiaudit._audit.causes.trace import Causes, allowing_for_rounding
from epiaudit._audit.explanations.verdicts import explain
from epiaudit._audit.fairness import at_inferred_inputs, fairly, numbers_behind
from epiaudit._audit.finding import Finding
from epiaudit._claims.core.checking import LOG, checked
from epiaudit._claims.core.claim import Claim, Document
from epiaudit._claims.core.outcome import REFUTED, Outcome
from epiaudit._claims.core.quantity import Formula, Value
from epiaudit._claims.quantities.r0.meaning import under_papers_r0
from epiaudit._errors import InputError, NoClosedForm
from epiaudit._model.origins import general_model
from epiaudit._text.names import suggest

Auditor = Callable[[Collection[str] | None], list[Finding]]
SEARCH_SECONDS = 30


def audit(document: Document, only: Collection[str] | None = None) -> list[Finding]:
    """The findings in the order of the file. `only` names the claims to check, and changes none of their findings."""
    return auditor(document)(only)


def auditor(document: Document) -> Auditor:
    """`audit` for this paper, as a function of `only` that repeats no check and no search from one call to the next."""
    settled = allowing_for_rounding(cache(_checked))
    causes = Causes(settled)
    numbers: dict[str, list[Claim]] = {}
    for claim in document.claims:
        if claim.scenario and isinstance(claim.statement, Value):
            numbers.setdefault(claim.scenario.name, []).append(claim)

    @cache
    def searched(scenario: str) -> dict[str, Outcome]:
        # An explanation must answer to all the numbers of its scenario, asked for or not.
        found = [(claim, settled(claim)) for claim in numbers[scenario]]
        return _searched([(_as_read(claim, outcome), outcome) for claim, outcome in found], document)

    def findings(only: Collection[str] | None) -> list[Finding]:
        wanted = _selected(document, only)
        outcomes = {claim.id: settled(claim) for claim in wanted}
        behind = {number.id: number for claim in wanted for number in numbers_behind(claim, outcomes[claim.id])}
        outcomes |= {name: settled(number) for name, number in behind.items()}
        for scenario, claims in numbers.items():
            if any(outcomes[claim.id].verdict == REFUTED for claim in claims if claim.id in outcomes):
                outcomes |= searched(scenario)
        outcomes |= {claim.id: at_inferred_inputs(claim, outcomes, _checked) for claim in wanted}
        return [_finding(document.name, claim, causes.added_to(claim, outcomes[claim.id])) for claim in wanted]

    return findings


def _as_read(claim: Claim, outcome: Outcome) -> Claim:
    """The claim with the R0 and the precision that it was taken to mean, but with every parameter free to change."""
    return replace(outcome.read_as, system=general_model(outcome.read_as.system)) if outcome.read_as else claim


def _selected(document: Document, only: Collection[str] | None) -> Sequence[Claim]:
    if only is None:
        return document.claims
    ids = [claim.id for claim in document.claims]
    for name in only:
        if name not in ids:
            raise InputError(f"{document.name} has no claim {name!r}; {suggest(name, ids)}")
    return [claim for claim in document.claims if claim.id in only]


def _searched(pairs: Sequence[tuple[Claim, Outcome]], document: Document) -> dict[str, Outcome]:
    try:
        return within(SEARCH_SECONDS, partial(explain, pairs, list(document.scenarios.values())))
    except Exception as error:  # The refutations stand without the search.
        if not isinstance(error, NoClosedForm | InputError | ZeroDivisionError):
            LOG.exception("internal error in the search for explanations")
        line = ("The search for an explanation could not be finished.",)
        refuted = ((claim, outcome) for claim, outcome in pairs if outcome.verdict == REFUTED)
        return {claim.id: replace(outcome, evidence=(*outcome.evidence, line)) for claim, outcome in refuted}


def _checked(claim: Claim) -> Outcome:
    return fairly(claim, _checked_as_typed)


def _checked_as_typed(claim: Claim) -> Outcome:
    return checked(claim, lambda there: under_papers_r0(there, _checked_as_meant))


def _checked_as_meant(claim: Claim) -> Outcome:
    outcome = claim.kind.check(claim, claim.statement)
    return replace(outcome, read_as=claim) if isinstance(claim.statement, Formula) else outcome


def _finding(paper: str, claim: Claim, outcome: Outcome) -> Finding:
    return Finding(
        paper=paper,
        id=claim.id,
        at=claim.at,
        says=claim.says,
        verdict=outcome.verdict,
        printed=str(claim.printed),
        computed=outcome.computed,
        summary=str(outcome.summary),
        explanation=outcome.explanation,
        counterexample=outcome.counterexample,
        missing=outcome.missing,
        note=claim.note,
        _outcome=outcome,
        _headline=claim.headline,
        follows_from=outcome.follows_from,
        repair=outcome.repair and str(outcome.repair),
        _statement=claim.printed,
    )
