"""Other valid conventions: a power of R0, another choice of new infections, or another grouping of a series."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from epiaudit._errors import NoClosedForm
from epiaudit.analysis._equilibria import admissible, disease_free
from epiaudit.analysis._reproduction import other_r0, r0
from epiaudit.audit._finding import CONFIRMED, UNDETERMINED, Outcome
from epiaudit.audit._notation import spelled_out, uses_r0
from epiaudit.audit._wording import Line, listed, plain
from epiaudit.model._algebra import Values, evaluate, is_finite, is_zero
from epiaudit.model._claims import OF_INFECTED, R0, Claim, Formula, Quantity
from epiaudit.model._numbers import Printed
from epiaudit.model._system import Inputs, System

SAME = "so it has the same threshold"
SAMPLES = 60


@dataclass(frozen=True)
class _Variant:
    description: str
    formula: sp.Expr
    evidence: Line


def _variants(system: System) -> Iterator[_Variant]:
    """The other numbers that authors call R0."""
    ours = r0(system)
    yield _Variant("the square of our R0", ours**2, ("A positive number and its square are on the same side of 1.",))
    if ours.is_Pow and ours.exp.is_Rational and ours.exp.q > 2:
        line = ("A positive number and its powers are on the same side of 1.",)
        yield _Variant("our R0 over a whole cycle of hosts", ours.base, line)
    with contextlib.suppress(NoClosedForm):
        for split, other in other_r0(system):
            yield _Variant("the R0 of another valid split", other, _split_line(split))


def _split_line(split: Values) -> Line:
    terms = [(term, " into ", state) for state, term in split.items() if term != 0]
    return ("That split counts as new infections ", *listed(terms), ".")


@dataclass(frozen=True)
class Alternative:
    """The same claim under another convention, with the summary and the evidence in case it holds there."""

    claim: Claim
    summary: str
    evidence: Line


def alternatives(claim: Claim, quantity: Quantity, siblings: Sequence[Claim]) -> list[Alternative]:
    if quantity.name == "series":
        return [_with_later_sources(claim)]
    if quantity.name in OF_INFECTED or quantity.name.startswith("next_generation"):
        with contextlib.suppress(NoClosedForm):
            return _with_other_splits(claim, siblings)
    return []


def _with_other_splits(claim: Claim, siblings: Sequence[Claim]) -> list[Alternative]:
    """None if the file states the split, or if the paper's R0 shows that it is ours."""
    system = claim.system
    if system.new_infections is not None or _is_among(r0(system), printed_r0_formulas(claim, siblings)):
        return []
    summary = "The printed form belongs to another valid split of the equations, with the same threshold."
    return [
        Alternative(replace(claim, system=replace(system, new_infections=split)), summary, _split_line(split))
        for split, _ in other_r0(system)
    ]


def _with_later_sources(claim: Claim) -> Alternative:
    """Constant sources enter the series one term later if they multiply an extra state that stays at 1."""
    assert claim.scenario is not None
    system, one = claim.system, sp.Dummy("one")
    nobody = dict.fromkeys(system.states, sp.S.Zero)
    rates = {state: rate + (one - 1) * rate.xreplace(nobody) for state, rate in system.rates.items()}
    scenario = replace(claim.scenario, printed=claim.scenario.printed.updated(Inputs(initial={one: sp.S.One})))
    return Alternative(
        replace(claim, system=replace(system, rates=rates | {one: sp.S.Zero}), scenario=scenario),
        "The printed term belongs to the series whose first term holds only the initial values.",
        ("Constant sources then enter with the second term, and the whole series has the same sum.",),
    )


def as_other_r0(claim: Claim, printed: sp.Expr) -> Outcome | None:
    """The outcome for a printed formula that is not our R0, if it has the same threshold."""
    ours = r0(claim.system).xreplace(claim.given)
    region = admissible(claim.system).at(claim.given).including(printed.free_symbols)
    for values in itertools.islice(region.samples(200), SAMPLES):
        product = evaluate((printed - 1) * (ours - 1), values)
        if not is_finite(product) or not product.is_real or product < -1e-30:
            return None
    for variant in _variants(claim.system):
        if is_zero(printed - variant.formula.xreplace(claim.given)):
            summary = f"The printed formula is {variant.description}, {SAME}."
            return Outcome(CONFIRMED, summary, evidence=(variant.evidence,))
    sides = (region.where(side * (ours - 1)).prove_positive(side * (printed - 1)) for side in (1, -1))
    if ours.free_symbols and all(sides):
        summary = "The printed formula has the same threshold as our R0, but we found no split that gives it."
        return Outcome(UNDETERMINED, summary)
    return None


def printed_r0_formulas(claim: Claim, siblings: Sequence[Claim]) -> list[sp.Expr]:
    """The formulas that the paper prints for R0 of the claim's model."""
    found = []
    for other in sorted(siblings, key=lambda sibling: sibling.id):
        formula = other.statement
        if other.system is claim.system and isinstance(formula, Formula) and formula.quantity.name == "R0":
            at_point = spelled_out(other, formula.entries[""]).xreplace(disease_free(claim.system))
            found.append(at_point.xreplace(other.given))
    return found


def _is_among(formula: sp.Expr, printed: Sequence[sp.Expr]) -> bool:
    with contextlib.suppress(ZeroDivisionError):
        return any(is_zero(other - formula) for other in printed)
    return False


def as_other_r0_value(claim: Claim, printed: Printed, siblings: Sequence[Claim]) -> Outcome | None:
    """The outcome for a printed number that is the value of another valid R0. Only a formula shows that it is meant."""
    with contextlib.suppress(NoClosedForm):
        formulas = printed_r0_formulas(claim, siblings)
        if _is_among(r0(claim.system), formulas):
            return None
        numbers = ((variant, evaluate(variant.formula, claim.given)) for variant in _variants(claim.system))
        matches = [(variant, complex(n)) for variant, n in numbers if is_finite(n) and printed.agrees(complex(n))]
        meant = [match for match in matches if _is_among(match[0].formula, formulas)]
        for variant, number in meant or matches:
            summary = f"The printed number is {variant.description} ({plain(number)}), {SAME}"
            if meant:
                return Outcome(CONFIRMED, f"{summary}.", evidence=(variant.evidence,))
            summary += "; no printed formula says that this is meant."
            return Outcome(UNDETERMINED, summary, evidence=(variant.evidence,))
    return None


def with_papers_r0(claim: Claim, formula: Formula, siblings: Sequence[Claim]) -> Claim:
    """Where a paper defines R0 by another valid convention, that is what R0 means in its other formulas."""
    if formula.quantity.name == "R0" or not any(uses_r0(claim, entry) for entry in formula.entries.values()):
        return claim
    with contextlib.suppress(NoClosedForm):
        formulas = printed_r0_formulas(claim, siblings)
        if formulas and not _is_among(r0(claim.system), formulas):
            for variant in _variants(claim.system):
                if _is_among(variant.formula, formulas):
                    meaning = {R0: variant.formula}
                    return replace(claim, where={n: e.xreplace(meaning) for n, e in claim.where.items()} | meaning)
    return claim
