"""Printed numbers, checked against the paper's own inputs."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import flint
import sympy as sp

from epiaudit._errors import NoClosedForm
from epiaudit.analysis._characteristic import eigenvalues, precise_roots, to_fraction
from epiaudit.analysis._equilibria import admissible
from epiaudit.analysis._numeric import missing
from epiaudit.analysis._reproduction import r0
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
    json_number,
    lacking,
    listed,
    plain,
)
from epiaudit.audit._quantities import closed_points, entries_of, label, matrix_of, numbers_of, paired, spelled_out
from epiaudit.audit._thresholds import SAME, variants
from epiaudit.model._algebra import evaluate, is_finite, is_zero, ordered, tidy
from epiaudit.model._claims import Claim, Formula, Value
from epiaudit.model._numbers import Printed

SLIPS = (-1, 1, -2, 2, -3, 3)


def slip(printed: Printed, computed: complex) -> int | None:
    """The places by which the decimal point must move for the printed digits to be right, if they are enough to tell."""
    if abs(printed.value) < 20 * printed.unit:
        return None
    return next((places for places in SLIPS if printed.shifted(places).agrees(computed)), None)


def slip_line(printed: Printed, computed: complex) -> Line:
    places = slip(printed, computed) or 0
    cause = (
        "a zero seems to have been lost"
        if places == -1 and abs(printed.value) < 1
        else "the decimal point seems to have slipped"
    )
    return (f"The printed {printed.text} has the digits of {plain(computed)}: {cause}.",)


def match(value: Value, computed: Mapping[str, complex]) -> dict[str, complex]:
    """The computed number that stands against each printed one."""
    if value.quantity.shape != "spectrum":
        return {key: computed[key] for key in value.entries if key in computed}
    targets = {}
    for key, printed in value.entries.items():
        is_right = any(printed.agrees(root) for root in computed.values())
        slipped = (root for root in computed.values() if not is_right and slip(printed, root))
        targets[key] = next(slipped, printed.value)
    return paired(targets, computed)


def check_value(claim: Claim, value: Value, siblings: Sequence[Claim]) -> Outcome:
    unknown: list[dict[str, sp.Expr]] = []
    is_complete = True
    if absent := missing(set(claim.system.parameters), claim.given):
        try:
            readings, unknown = _partly(claim, value)
        except NoClosedForm:
            return lacking(absent)
    else:
        found, is_complete = numbers_of(claim, value.quantity, claim.given)
        readings = [computed for _, computed in found]
    if not readings:
        kind = str(value.quantity.point).replace("_", "-")
        summary = f"At the stated inputs there is no non-negative {kind} equilibrium" + (
            "." if is_complete else " that a numerical search finds."
        )
        return Outcome(
            REFUTED if is_complete else UNDETERMINED,
            summary,
            counterexample=floats(claim.given) if is_complete else None,
        )

    def wrong_keys(computed: Mapping[str, complex]) -> list[str]:
        return [key for key, number in computed.items() if not value.entries[key].agrees(number)]

    matches = [match(value, reading) if reading else {} for reading in readings]
    best = min(range(len(matches)), key=lambda k: (len(wrong_keys(matches[k])), _distance(value, matches[k])))
    computed, wrong = matches[best], wrong_keys(matches[best])
    rows = tuple(
        Comparison(label(value, key), p.text, computed.get(key), key not in wrong if key in computed else None)
        for key, p in value.entries.items()
    )
    inputs: Line = ("The stated inputs are ", *assignments(claim.given), ".")
    outcome = Outcome(
        CONFIRMED,
        "The computed value rounds or truncates to the printed one.",
        _as_json(value, computed),
        (inputs,),
        rows,
    )
    if wrong:
        if value.quantity.name == "R0" and (other := _other_convention(claim, value.entries[""], siblings)):
            return replace(outcome, verdict=other.verdict, summary=other.summary, evidence=(inputs, *other.evidence))
        pairs = "; ".join(f"{plain(computed[key])}, not {value.entries[key].text}" for key in wrong[:2])
        slips = tuple(
            slip_line(value.entries[key], computed[key]) for key in wrong if slip(value.entries[key], computed[key])
        )
        summary = f"The stated inputs give {pairs}{'; and so on' if len(wrong) > 2 else ''}."
        return replace(
            outcome, verdict=REFUTED, summary=summary, evidence=(inputs, *slips), counterexample=floats(claim.given)
        )
    if len(computed) < len(value.entries):
        return replace(_with_missing(claim, value, unknown[best], len(matches) == 1), comparisons=rows)
    return outcome


def _distance(value: Value, computed: Mapping[str, complex]) -> float:
    return sum(
        abs(z - value.entries[key].value) / (abs(z) + abs(value.entries[key].value) or 1) for key, z in computed.items()
    )


def _as_json(value: Value, computed: Mapping[str, complex]) -> Any:
    numbers = {key: json_number(number) for key, number in computed.items()}
    return list(numbers.values()) if value.quantity.shape == "spectrum" else numbers.get("", numbers)


def _partly(claim: Claim, value: Value) -> tuple[list[dict[str, complex]], list[dict[str, sp.Expr]]]:
    """Where some parameters have no value: the entries that are numbers all the same, and the others."""
    known, unknown = [], []
    for point in closed_points(claim.system, value.quantity.point):
        if any(evaluate(state, claim.given).is_negative for state in point.values()):
            continue
        if value.quantity.shape == "spectrum":
            matrix = matrix_of(value.quantity, claim.system, point, True).xreplace(claim.given)
            roots = [] if matrix.free_symbols else eigenvalues(matrix)
            known.append({str(k): root for k, root in enumerate(roots)})
            unknown.append({"matrix": matrix})
            continue
        entries = entries_of(claim, value.quantity, claim.system, point, True)
        found = {key: evaluate(entries[key], claim.given) for key in value.entries}
        known.append({key: complex(entry) for key, entry in found.items() if is_finite(entry)})
        unknown.append({key: entry for key, entry in found.items() if not is_finite(entry)})
    return known, unknown


def _with_missing(claim: Claim, value: Value, unknown: Mapping[str, sp.Expr], is_unique: bool) -> Outcome:
    """Say what the missing parameters would have to satisfy. A number that none can give is refuted."""
    symbols = ordered(set().union(*(entry.free_symbols for entry in unknown.values())))
    if not symbols:
        raise ZeroDivisionError("the formula divides by zero at the stated inputs")
    region = admissible(claim.system).at(claim.given)
    evidence: list[Line] = []
    for key in (key for key in value.entries if key in unknown):
        printed, entry = value.entries[key], unknown[key]
        target, unit = (sp.Rational(f"{x:.15g}") for x in (printed.value.real, printed.unit))
        shown = entry.xreplace({n: sp.Float(n) for n in entry.atoms(sp.Rational) if not n.is_Integer and n.q != 2})
        evidence.append(("The missing values would have to satisfy ", equation(shown, sp.Float(target, 15)), "."))
        if is_unique and (region.prove_positive(entry - target - unit) or region.prove_positive(target - unit - entry)):
            summary = f"No admissible values of {', '.join(map(str, symbols))} give {printed.text}."
            proof = ("The difference of the two sides has the same sign at all positive values.",)
            sample = next(region.samples(200), {})
            return Outcome(
                REFUTED,
                summary,
                plain(tidy(entry)),
                (*evidence, proof),
                counterexample=floats({**claim.given, **sample}),
            )
        if fits := _single_fits(entry - target):
            others = ", with the others at zero," if len(entry.free_symbols) > 1 else ""
            evidence.append(
                (
                    f"One of them alone{others} could be fitted: ",
                    *(" or " if p == ", " else p for p in listed(fits)),
                    ". A fit verifies nothing.",
                )
            )
    return lacking(symbols, *evidence)


def _single_fits(gap: sp.Expr) -> list[sp.Eq]:
    fits = []
    for symbol in ordered(gap.free_symbols):
        top = sp.numer(sp.together(gap.xreplace(dict.fromkeys(gap.free_symbols - {symbol}, sp.S.Zero))))
        if top.has(symbol) and top.is_polynomial(symbol) and not top.has(sp.nan, sp.zoo):
            poly = flint.fmpq_poly([to_fraction(c) for c in sp.Poly(top, symbol).all_coeffs()[::-1]])
            roots = [float(root.real) for root in precise_roots(poly) if root.imag == 0 and root.real > 0]
            fits += [equation(symbol, sp.Float(root)) for root in roots]
    return fits


def _other_convention(claim: Claim, printed: Printed, siblings: Sequence[Claim]) -> Outcome | None:
    """The printed R0 may be the value of another valid R0. The paper's own formula says whether it is meant."""
    with contextlib.suppress(NoClosedForm):
        formulas = [
            spelled_out(other, other.statement.entries[""]).xreplace(other.given)
            for other in siblings
            if other.system is claim.system
            and isinstance(other.statement, Formula)
            and other.statement.quantity.name == "R0"
        ]
        if any(is_zero(formula - r0(claim.system)) for formula in formulas):
            return None
        for description, variant, line in variants(claim.system):
            if is_finite(number := evaluate(variant, claim.given)) and printed.agrees(complex(number)):
                summary = f"The printed number is {description} ({plain(complex(number))}), {SAME}"
                if any(is_zero(formula - variant) for formula in formulas):
                    return Outcome(CONFIRMED, f"{summary}.", evidence=(line,))
                if not formulas:
                    return Outcome(
                        UNDETERMINED, f"{summary}; no printed formula says that this is meant.", evidence=(line,)
                    )
    return None
