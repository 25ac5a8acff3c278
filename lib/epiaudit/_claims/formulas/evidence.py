"""The evidence for a verdict on a formula."""

from dataclasses import replace

import sympy as sp

from epiaudit._algebra import characteristic
from epiaudit._algebra.evaluation import Values, evaluate, is_finite
from epiaudit._algebra.inequalities.regions import Region
from epiaudit._algebra.trees import size
from epiaudit._analysis.equilibria.endemic import r0_symbol
from epiaudit._analysis.reproduction.next_generation import r0
from epiaudit._claims.core.claim import Claim
from epiaudit._claims.core.counterexamples import taking
from epiaudit._claims.core.notation import notation_lines, unabbreviated, uses_r0
from epiaudit._claims.core.outcome import CONFIRMED, REFUTED, Comparison, Outcome, floats
from epiaudit._claims.core.quantity import Entries, Formula, label
from epiaudit._claims.core.true_values import Numbers, facts_of
from epiaudit._claims.core.witnesses import are_real_at, fresh_samples, witness
from epiaudit._claims.formulas.comparison import Reading, monic_factors, region_of
from epiaudit._claims.formulas.short_forms import short_forms
from epiaudit._claims.formulas.special_cases import special_cases
from epiaudit._replay.witness import EXACT, Witness
from epiaudit._text.lines import Line, equation, listed, plain, point_name, series
from epiaudit._text.phrases import phrase

NAMED_ENTRIES = 3
SHOWN_SIZE = 60


def side_by_side(claim: Claim, formula: Formula, reading: Reading, verdict: str, summary: str) -> Outcome:
    """The printed entries beside the true ones, with the notation of both."""
    entries, computed = formula.entries, short_forms(claim, formula, reading)
    if formula.quantity.definition.in_decimals:  # Papers print 87.5, and not 175/2.
        entries, computed = ({key: _in_decimals(term) for key, term in side.items()} for side in (entries, computed))
    comparisons = tuple(
        Comparison(label(formula, key), printed, computed[key], key not in reading.gaps)
        for key, printed in entries.items()
    )
    texts = {key: plain(true) for key, true in computed.items()}
    return Outcome(verdict, summary, texts.get("", texts), _notation(claim, formula, computed), comparisons)


def _in_decimals(expr: sp.Expr) -> sp.Expr:
    parts = (term.as_coeff_Mul() for term in sp.Add.make_args(expr))
    return sp.Add(*((number if number.is_Integer else sp.Float(number)) * rest for number, rest in parts))


def _notation(claim: Claim, formula: Formula, computed: Entries) -> tuple[Line, ...]:
    system, printed = claim.system, formula.entries.values()
    lines = notation_lines(claim, printed)
    shown = [*(unabbreviated(claim, entry) for entry in printed), *computed.values()]
    if formula.quantity.point and any(entry.has(*system.states) for entry in shown):
        lines.append((f"Each state stands for its value at the {point_name(formula.quantity.point)}.",))
    symbol = r0_symbol(system)
    if any(uses_r0(claim, entry) for entry in printed) or any(entry.has(symbol) for entry in computed.values()):
        lines.append(("The model has ", equation(symbol, r0(system)), "."))
    return tuple(lines)


def confirmation(claim: Claim, formula: Formula, reading: Reading) -> Outcome:
    """The outcome for a formula that is right, with a spot-check for the independent checker."""
    summary, method = formula.quantity.definition.proof
    if formula.quantity.shape == "spectrum":
        method = "Each printed eigenvalue divides out of the characteristic polynomial with no remainder."
    if reading.unrounded and not formula.quantity.definition.in_decimals:
        summary = "The model's equations give the printed form, with its decimals right to their printed digits."
        method = (
            "Each decimal was allowed any value that rounds or truncates to it, and one choice makes the two equal."
        )
    outcome = side_by_side(claim, formula, reading, CONFIRMED, summary)
    witnesses = _spot_check(claim, formula, reading)
    return replace(outcome, evidence=(*outcome.evidence, (method,)), witnesses=witnesses)


def _spot_check(claim: Claim, formula: Formula, reading: Reading) -> tuple[Witness, ...]:
    printed = reading.printed | reading.unrounded
    exprs = [*reading.point.values(), *printed.values()]
    values = next((v for v in fresh_samples(region_of(claim, [reading])) if are_real_at(exprs, v)), None)
    if values is None:
        return ()
    is_rounded = reading.unrounded or any(entry.has(sp.Float) for entry in reading.computed.values())
    facts = facts_of(claim, formula.quantity, printed, True, tolerance=1e-6 if is_rounded else EXACT)
    return (witness(claim, values, facts, reading.point, "equilibrium"),)


def refutation(claim: Claim, formula: Formula, reading: Reading, values: Values, region: Region) -> Outcome:
    """The formula is wrong at these values. The numbers that the evidence quotes are those of the witness."""
    outcome = side_by_side(claim, formula, reading, REFUTED, _difference(formula, reading))
    keys = reading.failing(values)[:NAMED_ENTRIES]
    needed = _needed(formula, reading, keys)
    shown = {symbol: value for symbol, value in values.items() if symbol in needed}
    true = _true_numbers(reading, keys, values)
    example = (*taking(shown, claim.given), *_numbers(formula, reading, keys, values, true))
    evidence = [*outcome.evidence, *_true_spectrum(reading), example]
    summary = outcome.summary
    if cases := special_cases(claim.system, reading.gaps, reading.computed, formula.quantity.shape, region):
        summary = phrase(summary, " The printed form holds if ", *listed(cases, "or"), ".")
    wrong = reading.printed if reading.matrix is not None else {key: reading.printed[key] for key in keys}
    facts = facts_of(claim, formula.quantity, wrong, False, true)
    return replace(
        outcome,
        summary=summary,
        evidence=tuple(evidence),
        counterexample=floats({**claim.given, **shown}),
        witnesses=(witness(claim, values, facts, reading.point, formula.quantity.point, region.conditions),),
    )


def _true_numbers(reading: Reading, keys: list[str], values: Values) -> dict[str, complex]:
    if reading.matrix is None:
        return {key: complex(evaluate(reading.computed[key], values)) for key in keys}
    return {str(k): root for k, root in enumerate(characteristic.eigenvalues(reading.matrix.xreplace(values)))}


def _difference(formula: Formula, reading: Reading) -> str:
    wrong = [label(formula, key) for key in reading.gaps]
    if formula.quantity.shape == "spectrum" and len(formula.entries) == 1:
        return "The printed expression is not an eigenvalue in general."
    if len(wrong) > NAMED_ENTRIES:
        share = "all" if len(wrong) == len(formula.entries) else f"{len(wrong)} of the"
        return f"The equations give different formulas for {share} {len(formula.entries)} entries."
    if len(wrong) > 1:
        return f"The equations give different formulas for {series(wrong)}."
    return f"The equations give a different formula for {wrong[0]}."


def _needed(formula: Formula, reading: Reading, keys: list[str]) -> set[sp.Symbol]:
    """The symbols that a reader must know to check these entries."""
    exprs = [reading.printed[key] for key in keys]
    exprs += [reading.computed[key] for key in keys] if reading.matrix is None else [reading.matrix]
    if formula.quantity.point == "endemic":
        exprs += reading.point.values()
    return set().union(*(expr.free_symbols for expr in exprs))


def _true_spectrum(reading: Reading) -> list[Line]:
    if reading.matrix is None:
        return []
    factors = monic_factors(reading.matrix)
    roots: list[str | sp.Expr] = [-f[0] for f in factors if len(f) == 1 and size(f[0]) <= SHOWN_SIZE]
    if not roots:
        return []
    if rest := sum(map(len, factors)) - len(roots):
        roots.append(f"the roots of a polynomial of degree {rest}" if rest > 1 else "one more")
    return [("The eigenvalues are ", *listed(roots), ".")]


def _numbers(formula: Formula, reading: Reading, keys: list[str], values: Values, true: Numbers) -> Line:
    found = (evaluate(reading.printed[key], values) for key in keys)
    printed = listed(number.evalf() if is_finite(number) else "undefined" for number in found)
    quoted = listed(sp.sympify(z if z.imag else z.real) for z in true.values())
    if reading.matrix is not None:
        return (" Then the printed form gives ", *printed, ", but the eigenvalues are ", *quoted, ".")
    which = f", for {series(label(formula, key) for key in keys)}," if len(formula.entries) > 1 else ""
    return (f" Then{which} the printed form gives ", *printed, ", but the model gives ", *quoted, ".")
