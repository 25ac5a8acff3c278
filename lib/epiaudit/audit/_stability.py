"""Theorems that an equilibrium exists, is stable or is unstable."""

import contextlib
import itertools
from dataclasses import replace

import numpy as np

from epiaudit._errors import InputError, NoClosedForm
from epiaudit.analysis._certificates import Certificate, certify, existence, threshold_conditions
from epiaudit.analysis._compiled import compile_array
from epiaudit.analysis._numeric import describe, missing, points_of
from epiaudit.analysis._quick import closed_locator
from epiaudit.analysis._region import Region
from epiaudit.audit._finding import CONFIRMED, UNDETERMINED, Line, Outcome, assignments, equation, plain, words
from epiaudit.audit._inequalities import NEITHER, TRIES, VACUOUS, chart_lines, failure, hypothesis_region
from epiaudit.audit._limited import limited
from epiaudit.audit._quantities import closed_points, uses_r0
from epiaudit.model._algebra import Values, sign, size, tidy
from epiaudit.model._claims import R0, Claim, Theorem
from epiaudit.model._system import System

FIRST_TRIES = 40
SLOW_SAMPLES = 10


def prove_stability(system: System, point: str, *, stable: bool = True) -> Outcome:
    """Check the usual threshold theorem for one equilibrium, whether or not a paper states it.

    "disease_free" is stable if R0 < 1, and "endemic" exists and is stable if R0 > 1. With `stable=False`,
    the point is unstable on the other side of 1.
    """
    hypothesis = R0 < 1 if (point == "disease_free") == stable else R0 > 1
    theorem = Theorem("stable" if stable else "unstable", (hypothesis,), point=point)
    claim = Claim(point, system, theorem, printed="")
    return limited(claim, lambda: check_stability(claim, theorem))


def check_stability(claim: Claim, theorem: Theorem) -> Outcome:
    try:
        region = hypothesis_region(claim, theorem)
    except NoClosedForm:
        if proof := _by_threshold_theorem(claim, theorem):
            return proof
        raise
    if next(region.samples(TRIES), None) is None:
        return VACUOUS
    if not missing(set(claim.system.parameters), claim.given):
        holds, line = _holds_at(claim, theorem, claim.given)
        if holds is False:
            return failure(claim, "It fails at the stated inputs.", ("at the stated inputs, ", *line), {})
        return Outcome(CONFIRMED if holds else UNDETERMINED, f"At the stated inputs, {words(line)}", words(line))
    if refutation := _sampled(claim, theorem, region, FIRST_TRIES):
        return refutation
    with contextlib.suppress(NoClosedForm):
        if proof := _proved(claim, theorem, region):
            return proof
    return _by_threshold_theorem(claim, theorem) or _sampled(claim, theorem, region, 3 * TRIES) or NEITHER


def _holds_at(claim: Claim, theorem: Theorem, values: Values) -> tuple[bool | None, Line]:
    kind = str(theorem.point)
    name = kind.replace("_", "-")
    found = points_of(kind, claim.system, values)
    if not found.points:
        holds = False if found.is_complete and theorem.kind != "unstable" else None
        return holds, (
            f"there is no non-negative {name} equilibrium{'' if found.is_complete else ' that a search finds'}.",
        )
    if theorem.kind == "exists":
        return True, (f"the {name} equilibrium is ", *assignments(found.points[-1]), ".")
    order = float(claim.scenario.printed.order or 1) if claim.scenario else 1.0
    points = found.points if kind == "endemic" else found.points[:1]
    states = [describe(kind, claim.system, values, point, order) for point in points]
    verdicts = {None if s.stable is None else s.stable == (theorem.kind == "stable") for s in states}
    leading = ", ".join(plain(s.eigenvalues[0]) for s in states if s.eigenvalues)
    return verdicts.pop() if len(verdicts) == 1 else None, (
        f"the leading eigenvalue at the {name} equilibrium is {leading}.",
    )


def _sampled(claim: Claim, theorem: Theorem, region: Region, tries: int) -> Outcome | None:
    """Screen in floating point, then check each suspect exactly."""
    system = claim.system
    samples = ({**sample, **claim.given} for sample in region.samples(tries))
    with contextlib.suppress(NoClosedForm):
        locate = closed_locator(system, str(theorem.point))
        jacobian = compile_array(list(system.jacobian), (*system.parameters, *system.states))

        def is_suspect(values: Values) -> bool:
            x = np.array([float(values[p]) for p in system.parameters])
            matrices = [jacobian(np.concatenate([x, y])).reshape(len(y), -1) for y in locate(x)]
            growth = [np.linalg.eigvals(m).real.max() for m in matrices if np.isfinite(m).all()]
            if theorem.kind == "unstable":
                return bool(growth) and max(growth) < 1e-12
            return not matrices or (theorem.kind == "stable" and min(growth, default=0) > 1e-12)

        samples = (values for values in list(samples) if is_suspect(values))
    for values in itertools.islice(samples, SLOW_SAMPLES):
        with contextlib.suppress(InputError, NoClosedForm):
            holds, line = _holds_at(claim, theorem, values)
            if holds is False:
                return failure(
                    claim, "It fails at admissible values.", ("at ", *assignments(values), ", ", *line), values
                )
    return None


def _proved(claim: Claim, theorem: Theorem, region: Region) -> Outcome | None:
    system, kind = claim.system.at(claim.given) if claim.given else claim.system, str(theorem.point)
    points = closed_points(system, kind)
    evidence: list[Line] = []
    is_interior = False
    if kind == "endemic" or theorem.kind == "exists":
        found = next(filter(None, (existence(point, region) for point in points)), None)
        if found is None:
            return _absent(points, region) if theorem.kind == "unstable" else None
        chart, states = found
        is_interior = all(value != 0 for value in states.values())
        shown = [(equation(s, form),) for s, value in states.items() if size(form := tidy(value)) < 60]
        evidence += [
            *chart_lines(chart),
            ("Then no state of the equilibrium has a negative term" + (":" if shown else "."),),
            *shown,
        ]
        if theorem.kind == "exists":
            return Outcome(
                CONFIRMED,
                "Proved: under the hypotheses, the equilibrium has no negative term.",
                "true",
                tuple(evidence),
            )
        evidence = [
            ("The equilibrium exists under the hypotheses: written out, none of its states has a negative term.",)
        ]
    certificate = certify(system, kind, region, theorem.kind == "stable", is_interior)
    if certificate is None:
        return None
    summary = {
        "stable": "Proved: every Routh-Hurwitz condition is positive at all admissible values.",
        "unstable": "Proved: the characteristic polynomial has a positive real root.",
    }[theorem.kind]
    return Outcome(CONFIRMED, summary, "true", (*evidence, *_certificate_lines(certificate, theorem.kind == "stable")))


def _absent(points: list[Values], region: Region) -> Outcome | None:
    """Under R0 < 1 a formula for the endemic point is usually negative, and its stability means nothing."""
    for chart in region.charts():
        forms = [[value.xreplace(chart) for value in point.values()] for point in points]
        if all(
            any(sign(a) == -1 or (b != 0 and sign(a / b) == -1) for a, b in itertools.product(form, form))
            for form in forms
        ):
            summary = "Under these hypotheses some state of the point is negative (proved), so the model has no such equilibrium to judge."
            return replace(NEITHER, summary=summary, evidence=chart_lines(chart))
    return None


def _certificate_lines(certificate: Certificate, stable: bool) -> list[Line]:
    lines: list[Line] = list(chart_lines(certificate.substitutions))
    if certificate.uses_equilibrium_equations:
        lines.append(("These are some of the equilibrium equations, so the proof covers every positive equilibrium.",))
    for degree, conditions in certificate.factors:
        lines.append(
            (
                f"The characteristic polynomial has a factor of degree {degree}. Cleared of fractions, its coefficients from a0 on{' and its Hurwitz determinants' * (degree > 2)} are:"
                if stable
                else f"A factor of degree {degree} is positive for large arguments, but its constant term is negative:",
            )
        )
        for condition in conditions:
            how = "all positive" if stable else "all negative"
            note = f"{condition.terms} terms, {how}" + (
                "" if condition.is_termwise else " once multiplied by the sum of the symbols"
            )
            lines.append(
                (equation(condition.name, condition.formula),)
                if condition.formula is not None
                else (condition.name, f": {note}.")
            )
    ending = (
        "Every root therefore has a negative real part, which meets Matignon's condition"
        if stable
        else "The root between is real and positive, so it is unstable"
    )
    return [*lines, (f"{ending} at every order up to 1.",)]


def _by_threshold_theorem(claim: Claim, theorem: Theorem) -> Outcome | None:
    """For large models: check the hypotheses of van den Driessche and Watmough's theorem instead."""
    wanted = {"stable": 1 - R0, "unstable": R0 - 1}.get(theorem.kind)
    if theorem.point != "disease_free" or not any(
        uses_r0(claim, r) and r.gts - r.lts == wanted for r in theorem.hypotheses
    ):
        return None
    conditions = threshold_conditions(claim.system)
    if R0 in claim.where or not all(conditions.values()):
        return None
    summary = "Proved: the model meets the conditions of van den Driessche and Watmough's threshold theorem."
    return Outcome(CONFIRMED, summary, "true", tuple((f"{condition}: proved.",) for condition in conditions))
