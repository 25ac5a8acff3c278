"""Theorems that come down to the sign of an expression. A certificate confirms; sampling can only refute."""

import itertools
from collections.abc import Sequence

import sympy as sp

from epiaudit._errors import NoClosedForm
from epiaudit.analysis._characteristic import eigenvalues, hurwitz_conditions, with_unknown
from epiaudit.analysis._equilibria import admissible
from epiaudit.analysis._region import Region, boundaries
from epiaudit.audit._finding import (
    CONFIRMED,
    REFUTED,
    UNDETERMINED,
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
from epiaudit.audit._quantities import closed_points, rate_of, spelled_out
from epiaudit.model._algebra import Values, evaluate, is_zero, sign, size, tidy
from epiaudit.model._claims import Claim, Theorem, coefficient_symbols

TRIES = 400
SHOWN_SIZE = 90
NEITHER = Outcome(UNDETERMINED, "Neither a proof nor a counterexample was found.")
VACUOUS = Outcome(UNDETERMINED, "No admissible values were found that meet the hypotheses.")


def margins(claim: Claim, relations: Sequence[sp.Rel], point: Values | None = None) -> list[sp.Expr]:
    """For each inequality, the expression that it says is positive."""
    return [spelled_out(claim, r.gts - r.lts).xreplace(point or {}).xreplace(claim.given) for r in relations]


def hypothesis_region(claim: Claim, theorem: Theorem, point: Values | None = None) -> Region:
    return admissible(claim.system).at(claim.given).where(*margins(claim, theorem.hypotheses, point))


def chart_lines(chart: Values) -> tuple[Line, ...]:
    if not chart:
        return ()
    return (
        ("Substitute, with every remaining symbol free and positive:",),
        *((equation(s, tidy(v)),) for s, v in chart.items()),
    )


def failure(claim: Claim, summary: str, line: Line, values: Values) -> Outcome:
    """A counterexample. In a scenario, one that needs values of our choosing refutes nothing."""
    free = set(values) & set(claim.system.parameters) - set(claim.given)
    if claim.scenario and free:
        return lacking(free, ("It fails for some values: ", *line))
    return Outcome(
        REFUTED, summary, words(line), (("Counterexample: ", *line),), counterexample=floats(values or claim.given)
    )


def _point(claim: Claim, theorem: Theorem) -> tuple[Values, list[sp.Expr]]:
    """The equilibrium at which states are read, and the conditions for it to exist."""
    if len(points := closed_points(claim.system, theorem.point)) != 1:
        raise NoClosedForm("the endemic equilibrium is not unique")
    values = (value.xreplace(claim.given) for value in points[0].values())
    return points[0], [value for value in values if theorem.point == "endemic" and value != 0 and sign(value) != 1]


def check_inequality(claim: Claim, theorem: Theorem) -> Outcome:
    point, exists = _point(claim, theorem)
    region = hypothesis_region(claim, theorem, point).where(*exists)
    sides = [[spelled_out(claim, s).xreplace(point).xreplace(claim.given) for s in r.args] for r in theorem.conclusions]
    goals = [
        (margin, relation, [(s, full) for s, full in zip(relation.args, pair, strict=True) if not s.is_number])
        for margin, relation, pair in zip(
            margins(claim, theorem.conclusions, point), theorem.conclusions, sides, strict=True
        )
    ]
    return _decide(claim, region, goals)


def check_monotone(claim: Claim, theorem: Theorem) -> Outcome:
    point, exists = _point(claim, theorem)
    slope = spelled_out(claim, theorem.of).xreplace(point).diff(theorem.parameter)
    held = {name: value for name, value in claim.given.items() if name != theorem.parameter}
    name = sp.Derivative(theorem.of, theorem.parameter, evaluate=False)
    side = 1 if theorem.kind == "increases" else -1
    slope = tidy(slope.xreplace(held))
    conditions = [spelled_out(claim, r.gts - r.lts).xreplace(point).xreplace(held) for r in theorem.hypotheses]
    region = admissible(claim.system).at(held).where(*conditions, *exists)
    return _decide(
        claim, region, [(side * slope, (sp.Gt if side == 1 else sp.Lt)(name, 0, evaluate=False), [(name, slope)])]
    )


Goal = tuple[sp.Expr, sp.Rel, list[tuple[sp.Expr, sp.Expr]]]  # the margin, as printed, and its sides spelled out


def _decide(claim: Claim, region: Region, goals: Sequence[Goal]) -> Outcome:
    region = region.including(set().union(*(margin.free_symbols for margin, _, _ in goals)))
    if next(region.samples(TRIES), None) is None:
        return VACUOUS
    evidence: list[Line] = []
    results: list[str] = []
    for margin, relation, sides in goals:
        proof = region.prove_positive(margin)
        if proof is None:
            return _counterexample(claim, region, (margin, relation, sides))
        shown = [equation(name, full.evalf() if full.is_number else full) for name, full in sides if name != full]
        evidence += [(item,) for item in shown if size(item) < SHOWN_SIZE]
        results += [plain(item) for item in shown if item.rhs.is_number]
        if not margin.is_number:
            form = tidy(proof[1])
            body: Line = (" is ", form, ",") if size(form) < SHOWN_SIZE else (" is a ratio of polynomials",)
            evidence += [*chart_lines(proof[0]), ("The margin in ", relation, *body, " which is evidently positive.")]
    if all(margin.is_number for margin, _, _ in goals):
        return Outcome(
            CONFIRMED,
            f"The stated inputs give {', '.join(dict.fromkeys(results)) or 'it'}.",
            ", ".join(dict.fromkeys(results)) or "true",
            tuple(dict.fromkeys(evidence)),
        )
    return Outcome(CONFIRMED, "Proved for all admissible values.", "true", tuple(evidence))


def _counterexample(claim: Claim, region: Region, goal: Goal) -> Outcome:
    margin, relation, sides = goal
    # Equality refutes a strict inequality too, but a clear failure persuades more.
    failing = (values for values in region.samples(TRIES) if evaluate(margin, values).is_nonpositive)
    found = list(itertools.islice(failing, 5))
    if not found:
        return NEITHER
    values = next((v for v in found if evaluate(margin, v).is_negative), found[0])
    used = margin.free_symbols.union(*(c.free_symbols for c in region.conditions if c.has(*margin.free_symbols)))
    values = {name: value for name, value in values.items() if name in used}
    facts = listed(
        equation(name, evaluate(full, values).evalf()) for name, full in sides if name not in values or len(sides) > 1
    )
    place: Line = ("at ", *assignments(values)) if values else ("at the stated inputs",)
    line = (
        *place,
        ", the hypotheses hold but " if claim.printed.startswith("if") else ", ",
        *facts,
        ", so ",
        relation,
        " fails.",
    )
    summary = "It fails at admissible values." if values else f"The stated inputs give {words(facts)}."
    if claim.scenario and region.prove_positive(-margin):
        return Outcome(
            REFUTED,
            summary,
            words(facts),
            (("Counterexample: ", *line),),
            counterexample=floats({**claim.given, **values}),
        )
    return failure(claim, summary, line, values)


def check_invariant(claim: Claim, theorem: Theorem) -> Outcome:
    """The flow must not point outward on any face of {states ≥ 0, total ≤ bound}."""
    system = claim.system
    total, bound = (spelled_out(claim, e).xreplace(claim.given) for e in (theorem.of, theorem.bound))
    region = hypothesis_region(claim, theorem).including(system.states)
    edge = next(((s, e) for s, e, _ in boundaries(bound - total) if not any(c.has(s) for c in region.conditions)), None)
    if edge is None:
        return NEITHER
    rate = tidy(rate_of(total, system).xreplace(claim.given))
    faces = [({edge[0]: edge[1]}, -rate), *(({s: sp.S.Zero}, r.xreplace(claim.given)) for s, r in system.rates.items())]
    for face, inward in faces:
        flow = inward.xreplace(face)
        if is_zero(flow) or region.prove_positive(flow):
            continue
        for sample in region.samples(TRIES):
            values = {**sample, **{name: evaluate(value, sample) for name, value in face.items()}}
            if evaluate(flow, sample).is_negative and evaluate(bound - total, values).is_nonnegative:
                line = ("at ", *assignments(values), ", on the boundary of the set, the flow points outward.")
                return failure(claim, "Solutions can leave the set.", line, values)
        return NEITHER
    evidence = (
        (
            "The total ",
            total,
            " changes at the rate ",
            rate,
            ", which on the boundary ",
            equation(total, bound),
            " is ",
            tidy(rate.xreplace(faces[0][0])),
            ".",
        ),
        ("Wherever a state is zero, its own rate is non-negative.",),
    )
    return Outcome(CONFIRMED, "Proved: on no face of the set does the flow point outward.", "true", evidence)


def check_root_criterion(claim: Claim, theorem: Theorem) -> Outcome:
    """Conditions on a1 … an that are said to put every root in the left half-plane."""
    symbols, unknown = coefficient_symbols(theorem.degree), sp.Symbol("lambda")
    conditions = margins(claim, theorem.hypotheses)
    needed = hurwitz_conditions(symbols)
    signed = {a for a in symbols if a in conditions}
    region = Region(symbols).where(*conditions)
    if all(
        any(is_zero(n - c) for c in conditions) or (len(signed) == len(symbols) and region.prove_positive(n))
        for n in needed
    ):
        line = ("The conditions imply that ", *listed(needed), " are positive, which is the Routh-Hurwitz criterion.")
        return Outcome(CONFIRMED, "The conditions imply those of Routh and Hurwitz.", "true", (line,))
    for lower in itertools.islice(_simple_polynomials(theorem.degree), 4000):
        values = dict(zip(symbols, lower, strict=True))
        if all(evaluate(c, values).is_positive for c in conditions) and any(evaluate(n, values) < 0 for n in needed):
            companion = sp.Matrix.companion(sp.Poly(with_unknown(lower, unknown), unknown))
            if (root := eigenvalues(companion)[0]).real > 0:
                line = (with_unknown(lower, unknown), f" meets the conditions but has the root {plain(root)}.")
                correct = ("All roots are stable exactly when each of ", *listed(needed), " is positive.")
                return Outcome(
                    REFUTED,
                    "An unstable polynomial meets the conditions.",
                    words(line),
                    (("Counterexample: ", *line), correct),
                    counterexample=floats(values),
                )
    return NEITHER


def _simple_polynomials(degree: int) -> "itertools.chain[tuple[sp.Expr, ...]]":
    """Small whole coefficients, then small whole roots."""
    unknown = sp.Dummy()
    by_coefficients = itertools.islice(itertools.product(map(sp.Integer, (1, -1, 2, -2, 5, -5)), repeat=degree), 1500)
    roots = itertools.combinations_with_replacement((1, 2, -1, -2, 3, -3, -5, -10), degree)
    by_roots = (tuple(sp.Poly(sp.Mul(*(unknown - r for r in chosen)), unknown).all_coeffs()[1:]) for chosen in roots)
    return itertools.chain(by_coefficients, by_roots)
