"""Printed formulas: confirmed by exact algebra, refuted by a counterexample."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

import sympy as sp

from epiaudit._errors import InputError, NoClosedForm
from epiaudit.analysis import _characteristic as characteristic
from epiaudit.analysis._endemic import endemic, endemic_with_r0, shortest
from epiaudit.analysis._equilibria import admissible
from epiaudit.analysis._numeric import is_non_negative, r0_value
from epiaudit.analysis._region import Region
from epiaudit.audit._finding import (
    CONFIRMED,
    REFUTED,
    UNDETERMINED,
    Comparison,
    Line,
    Outcome,
    assignments,
    equation,
    floats,
    lacking,
    listed,
    plain,
    words,
)
from epiaudit.audit._quantities import (
    Entries,
    closed_points,
    entries_of,
    label,
    matrix_of,
    numbers_of,
    paired,
    spelled_out,
    uses_r0,
)
from epiaudit.audit._special_cases import special_cases
from epiaudit.audit._thresholds import as_other_r0
from epiaudit.model._algebra import Values, evaluate, is_finite, is_zero, size, tidy
from epiaudit.model._claims import Claim, Formula
from epiaudit.model._numbers import Printed

TRIES = 300
NUMERICAL_SAMPLES = 8
_UNKNOWN = sp.Symbol("lambda_")


@dataclass(frozen=True)
class _Reading:
    """The claim read at one equilibrium."""

    point: Values
    printed: Entries
    computed: Entries
    gaps: Entries  # for each entry that is not proved right, an expression that would have to vanish
    matrix: sp.MatrixBase | None = None  # for a spectrum


def check_formula(claim: Claim, formula: Formula) -> Outcome:
    quantity = formula.quantity
    if quantity.name == "series" and claim.scenario:
        if absent := [f"{s}(0)" for s in claim.system.states if s not in claim.scenario.printed.initial]:
            return lacking(absent)
    try:
        points = [_given(claim, point) for point in closed_points(claim.system, quantity.point)]
        if quantity.point == "endemic" and not points:
            return Outcome(
                REFUTED, "The model has no endemic equilibrium: elimination leaves no non-negative solution."
            )
        readings = [_read(claim, formula, point) for point in points]
    except NoClosedForm as reason:
        return _without_closed_form(claim, formula, str(reason))
    if len(readings) > 1:  # Of the roots of a quadratic, say, keep those that can be non-negative.
        samples = list(itertools.islice(_region(claim, readings).samples(TRIES), 100))
        readings = [r for r in readings if any(_exists(r.point, values) for values in samples)] or readings
    best = min(readings, key=lambda reading: len(reading.gaps))
    outcome = _described(claim, formula, best)
    if not best.gaps:
        return outcome
    region = _region(claim, readings)
    if quantity.name == "R0" and (other := as_other_r0(claim, best.printed[""])):
        return replace(
            other, computed=outcome.computed, comparisons=tuple(replace(c, agrees=None) for c in outcome.comparisons)
        )
    for values in region.samples(TRIES):
        present = [reading for reading in readings if _exists(reading.point, values)]
        if present and all(_failing(reading, values) for reading in present):
            reading = min(present, key=lambda reading: len(reading.gaps))
            described = outcome if reading is best else _described(claim, formula, reading)
            return _refutation(claim, formula, reading, values, region, described)
    return replace(
        outcome,
        verdict=UNDETERMINED,
        summary="Algebra does not show the two to be equal, and no counterexample was found.",
    )


def _given(claim: Claim, entries: Values | Entries) -> dict:
    return {key: expr.xreplace(claim.given) for key, expr in entries.items()}


def _read(claim: Claim, formula: Formula, point: Values) -> _Reading:
    quantity, system = formula.quantity, claim.system
    printed = _given(claim, {key: spelled_out(claim, e).xreplace(point) for key, e in formula.entries.items()})
    if quantity.shape == "spectrum":
        matrix = matrix_of(quantity, system, point, True).xreplace(claim.given)
        return _Reading(point, printed, *_deflate(matrix, printed), matrix)
    computed = _given(claim, entries_of(claim, quantity, system, point, True))
    if quantity.shape == "coefficients" and "" in printed:  # A multiple of the polynomial has the same roots.
        lead = printed[""].diff(quantity.variables[0], len(quantity.states)) / sp.factorial(len(quantity.states))
        printed = {"": printed[""] / lead if lead != 0 and not lead.has(quantity.variables[0]) else printed[""]}
    same = _same_digits if quantity.name == "series" else lambda a, b: is_zero(a - b)
    gaps = {key: e - computed[key] for key, e in printed.items() if not (_is_defined(e) and same(e, computed[key]))}
    return _Reading(point, printed, {key: computed[key] for key in printed}, gaps)


def _is_defined(expr: sp.Expr) -> bool:
    try:
        is_zero(expr)
    except ZeroDivisionError:
        return False
    return True


def _same_digits(printed: sp.Expr, computed: sp.Expr) -> bool:
    """A series prints decimals, so each coefficient need only be right to its last digit."""
    if is_zero(printed - computed):
        return True
    ours, theirs = (sp.expand_mul(expr).as_coefficients_dict() for expr in (computed, printed))

    def agrees(number: sp.Rational, true: sp.Expr) -> bool:
        digits = (Decimal(number.p) / number.q).normalize().as_tuple()
        unit = 10.0 ** min(int(digits.exponent), 0) if len(digits.digits) < 20 else 0.0
        return Printed("", complex(number), unit).agrees(complex(true))

    return ours.keys() == theirs.keys() and all(agrees(theirs[key], ours[key]) for key in ours)


def _deflate(matrix: sp.MatrixBase, printed: Entries) -> tuple[Entries, Entries]:
    """Divide each printed root out of the characteristic polynomial, so that none is counted too often."""
    field, found = characteristic.factors(matrix)
    remaining = [characteristic.monic(field, parts) for parts in found]
    computed, wrong = {}, []
    for key, root in printed.items():
        for k, lower in enumerate(remaining):
            *quotient, rest = itertools.accumulate(
                lower, lambda total, a, root=root: total * root + a, initial=sp.S.One
            )
            if lower and _is_defined(root) and is_zero(rest):
                computed[key], remaining[k] = root, quotient[1:]
                break
        else:
            wrong.append(key)
    gaps = {key: sp.Mul(*(characteristic.with_unknown(lower, printed[key]) for lower in remaining)) for key in wrong}
    others = sorted(filter(None, remaining), key=len)
    spare = [root for lower in others for root in characteristic.low_degree_roots(lower)]
    for key in wrong:  # Show beside each wrong root the unclaimed one that shares most of its symbols.
        spare.sort(key=lambda root, key=key: len(root.free_symbols ^ printed[key].free_symbols))
        computed[key] = spare.pop(0) if spare else equation(characteristic.with_unknown(others[-1], _UNKNOWN), 0)
    return {key: computed[key] for key in printed}, gaps


def _region(claim: Claim, readings: list[_Reading]) -> Region:
    exprs = [e for r in readings for e in (*r.printed.values(), *r.computed.values())]
    return (
        admissible(claim.system).at(claim.given).including(set().union(*(e.free_symbols for e in exprs)) - {_UNKNOWN})
    )


def _exists(point: Values, values: Values) -> bool:
    return is_non_negative({state: evaluate(value, values) for state, value in point.items()})


def _failing(reading: _Reading, values: Values) -> list[str]:
    found = []
    for key, gap in reading.gaps.items():
        printed, value = evaluate(reading.printed[key], values), evaluate(gap, values)
        if (
            is_finite(value) and value != 0 and (value.is_Rational or abs(value) > 1e-25 * (1 + abs(printed)))
        ) or not _is_defined(reading.printed[key]):
            found.append(key)
    return found


def _readable(claim: Claim, formula: Formula, key: str, true: sp.Expr) -> sp.Expr:
    quantity = formula.quantity
    if quantity.name == "series" or quantity.shape == "spectrum":
        return true
    if quantity.point != "endemic" or claim.given:
        return tidy(true)
    if quantity.name == "endemic":
        return next(
            p
            for p, full in zip(endemic_with_r0(claim.system), endemic(claim.system), strict=True)
            if full[sp.Symbol(key)] == true
        )[sp.Symbol(key)]
    in_states = entries_of(claim, quantity, claim.system, {})[key]
    return in_states if size(in_states) <= 12 else min(shortest(claim.system, true), in_states, key=size)


def _described(claim: Claim, formula: Formula, reading: _Reading) -> Outcome:
    quantity = formula.quantity
    computed = {key: _readable(claim, formula, key, true) for key, true in reading.computed.items()}
    rows = tuple(
        Comparison(label(formula, key), e, computed[key], key not in reading.gaps) for key, e in formula.entries.items()
    )
    evidence: list[Line] = []
    used = set().union(*(e.free_symbols for e in formula.entries.values()))
    if short := {name: body for name, body in {**claim.system.definitions, **claim.where}.items() if name in used}:
        evidence.append(("The printed form abbreviates ", *assignments(short), "."))
    if quantity.point and any(
        e.has(*claim.system.states) for e in (*formula.entries.values(), *computed.values(), *short.values())
    ):
        evidence.append((f"A state stands for its value at the {quantity.point.replace('_', '-')} equilibrium.",))
    if not reading.gaps:
        how = {
            "spectrum": "Each printed eigenvalue divides out of the characteristic polynomial with no remainder.",
            "series": "The recursion gives the same terms, with every coefficient right to its printed digits.",
        }
        evidence.append(
            (
                how.get(
                    quantity.name,
                    how.get(
                        quantity.shape, "Over a common denominator, printed minus computed is the zero polynomial."
                    ),
                ),
            )
        )
    text = {key: plain(e) for key, e in computed.items()}
    return Outcome(
        CONFIRMED,
        "Exact algebra on the model's equations gives the printed form.",
        text.get("", text),
        tuple(evidence),
        rows,
    )


def _refutation(
    claim: Claim, formula: Formula, reading: _Reading, values: Values, region: Region, outcome: Outcome
) -> Outcome:
    quantity = formula.quantity
    keys = _failing(reading, values)
    at = {key: evaluate(reading.printed[key], values) for key in reading.printed}
    if reading.matrix is not None:
        roots = characteristic.eigenvalues(reading.matrix.xreplace(values))
        true: Line = ("the eigenvalues are ", *listed(sp.sympify(z if z.imag else z.real) for z in roots))
        used = reading.matrix.free_symbols
    else:
        true = ("the model gives ", evaluate(reading.computed[keys[0]], values).evalf())
        used = reading.computed[keys[0]].free_symbols
    used = used.union(
        reading.printed[keys[0]].free_symbols,
        *(e.free_symbols for e in reading.point.values() if quantity.point == "endemic"),
    )
    shown = {symbol: value for symbol, value in values.items() if symbol in used}
    printed: Line = ("undefined",) if not is_finite(at[keys[0]]) else (at[keys[0]].evalf(),)
    place: Line = ("at ", *assignments(shown)) if shown else ("at any values",)
    evidence = [
        *outcome.evidence,
        ("Counterexample: ", *place, f", {label(formula, keys[0])} as printed is ", *printed, " but ", *true, "."),
    ]
    wrong = [label(formula, key) for key in reading.gaps]
    summary = (
        f"The equations give a different formula for {', '.join(wrong)}."
        if "" not in reading.gaps
        else "The equations give a different formula."
    )
    if cases := special_cases(claim.system, reading.gaps, reading.computed, quantity.shape, region):
        line: Line = tuple(" or " if part == ", " else part for part in listed(cases))
        evidence.append(("The printed form does hold in the special case ", *line, "."))
        summary += f" The printed one holds if {words(line)}."
    return replace(outcome, verdict=REFUTED, summary=summary, evidence=tuple(evidence), counterexample=floats(shown))


def _without_closed_form(claim: Claim, formula: Formula, reason: str) -> Outcome:
    """Substitution can still confirm a whole equilibrium, and numbers can still refute anything."""
    quantity, system = formula.quantity, claim.system
    if quantity.name == "endemic" and len(formula.entries) == len(system.states):
        with contextlib.suppress(NoClosedForm, ZeroDivisionError):
            point = {sp.Symbol(key): spelled_out(claim, e) for key, e in formula.entries.items()}
            is_explicit = not any(e.has(*system.states) for e in point.values()) and any(
                point[s] != 0 for s in system.infected
            )
            if is_explicit and all(
                is_zero(rate.xreplace(point).xreplace(claim.given)) for rate in system.rates.values()
            ):
                return Outcome(CONFIRMED, "Substituted into the equations, the printed point makes each exactly zero.")
    for values, key, printed, computed in _numerical_disagreements(claim, formula):
        line = (
            "Counterexample: at ",
            *assignments(values),
            f", {label(formula, key)} as printed is {plain(printed)}, not {plain(computed)}.",
        )
        summary = "There is no closed form to compare with, but the numbers differ."
        return Outcome(REFUTED, summary, plain(computed), (line,), counterexample=floats(values))
    return Outcome(UNDETERMINED, f"No closed form was found ({reason}), and no counterexample.")


def _numerical_disagreements(claim: Claim, formula: Formula) -> Iterator[tuple[Values, str, complex, complex]]:
    quantity = formula.quantity
    if quantity.point is None or quantity.variables:
        return
    for sample in itertools.islice(admissible(claim.system).at(claim.given).samples(TRIES), NUMERICAL_SAMPLES):
        values = {**sample, **claim.given}
        try:
            readings, is_complete = numbers_of(claim, quantity, values)
            needs_r0 = any(uses_r0(claim, e) for e in formula.entries.values())
            r0 = sp.Rational(r0_value(claim.system, values)) if needs_r0 else None
        except (NoClosedForm, InputError, ZeroDivisionError):
            continue
        misses = []
        for point, computed in readings:
            printed = {
                k: complex(evaluate(spelled_out(claim, e, r0), {**values, **point})) for k, e in formula.entries.items()
            }
            computed = paired(printed, computed) if quantity.shape == "spectrum" else computed
            misses.append(
                [(k, z, computed[k]) for k, z in printed.items() if abs(z - computed[k]) > 1e-8 * (1 + abs(z))]
            )
        # Another split may share R0's threshold, so only a disagreement about the side of 1 refutes it here.
        if quantity.name == "R0":
            misses = [[m for m in found if (m[1].real - 1) * (m[2].real - 1) < -1e-12] for found in misses]
        if misses and all(misses) and is_complete:
            yield values, *misses[0][0]
