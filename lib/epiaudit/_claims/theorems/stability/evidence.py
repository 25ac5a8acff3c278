"""A certificate of stability or instability, set out for a reader to check."""

from collections import Counter
from collections.abc import Sequence

import sympy as sp

from epiaudit._algebra.formulas import tidy
from epiaudit._algebra.trees import fresh
from epiaudit._analysis.stability import Certificate, Condition
from epiaudit._claims.core.claim import Claim
from epiaudit._claims.theorems.hypotheses import substitution_lines
from epiaudit._model.conservation import conserved
from epiaudit._text.lines import Line, equation, listed, series

Factor = tuple[int, Sequence[Condition]]  # its degree and its conditions


def stability_lines(claim: Claim, certificate: Certificate) -> list[Line]:
    lines = _substitutions(claim, certificate)
    roots = [_root(factor) for factor in certificate.factors]
    if counts := Counter(root for root in roots if root is not None):
        shown = [root if count == 1 else (root, f" ({_times(count)})") for root, count in counts.items()]
        lines.append((f"The Jacobian has the negative eigenvalue{'s' * (counts.total() > 1)} ", *listed(shown), "."))
    for factor, root in zip(certificate.factors, roots, strict=True):
        if root is None:
            lines += _factor_lines(claim, factor)
    if conserved(claim.system):
        lines.append(("A zero eigenvalue that belongs to a conserved total is set aside.",))
    conclusion = (
        "So every eigenvalue has a negative real part, which meets Matignon's condition at every order up to 1."
    )
    return [*lines, (conclusion,)]


def instability_lines(claim: Claim, certificate: Certificate) -> list[Line]:
    ((degree, (constant,)),) = certificate.factors
    factor = f"The characteristic polynomial has a factor of degree {degree} with a positive leading coefficient"
    if constant.formula is None:
        terms = f"{constant.terms} terms, {_all([constant], 'negative')}"
        line: Line = (f"{factor}. Expanded, its constant term has {terms}.",)
    else:
        line = (f"{factor} and the negative constant term ", constant.formula, ".")
    conclusion = "So that factor has a positive real root, which means instability at every order up to 1."
    return [*_substitutions(claim, certificate), line, (conclusion,)]


def _times(count: int) -> str:
    return "twice" if count == 2 else f"{count} times"


def _substitutions(claim: Claim, certificate: Certificate) -> list[Line]:
    if certificate.uses_equilibrium_equations:
        scope = "By the equilibrium equations, the values at any positive equilibrium"
        return substitution_lines(claim, certificate.substitutions, scope)
    return substitution_lines(claim, certificate.substitutions)


def _root(factor: Factor) -> sp.Expr | None:
    """The root of a linear factor, or None if the factor is not linear or is too long to show."""
    degree, conditions = factor
    formulas = {c.name.name: c.formula for c in conditions if c.formula is not None}
    if degree > 1 or len(formulas) < len(conditions):
        return None
    return -tidy(formulas["a1"] / formulas.get("a0", sp.S.One))


def _factor_lines(claim: Claim, factor: Factor) -> list[Line]:
    degree, conditions = factor
    a = [sp.Symbol(f"a{k}") for k in range(degree + 1)]
    formulas = {a[0]: sp.S.One} | {condition.name: condition.formula for condition in conditions}
    unknown = fresh("lambda", claim.system.parameters)
    polynomial = sp.Add(*(a[k] * unknown ** (degree - k) for k in range(degree + 1)))
    determinants = [_determinant(c.name, a) for c in conditions if c.name not in a]
    needs: Line = ("its coefficients",)
    if determinants:
        needs += (f" and the Hurwitz determinant{'s' * (len(determinants) > 1)} ", *listed(determinants))
    lines: list[Line] = [
        ("The characteristic polynomial has the factor ", polynomial, ", which is stable if ", *needs, " are positive.")
    ]
    lines += [(equation(name, formula),) for name, formula in formulas.items() if formula is not None]
    if long := [condition for condition in conditions if condition.formula is None]:
        names, counts = listed(c.name for c in long), series(c.terms for c in long)
        verb = "has" if len(long) == 1 else "have"
        lines.append(("Expanded, ", *names, f" {verb} {counts} terms, {_all(long, 'positive')}."))
    return lines


def _determinant(name: sp.Symbol, a: Sequence[sp.Expr]) -> sp.Basic:
    """The name of a Hurwitz determinant, with its definition if that is short."""
    if len(a) == 4:
        return equation(name, a[1] * a[2] - a[0] * a[3])
    if len(a) == 5:
        return equation(name, a[1] * a[2] * a[3] - a[0] * a[3] ** 2 - a[1] ** 2 * a[4])
    return name


def _all(conditions: Sequence[Condition], sign: str) -> str:
    if all(condition.is_termwise for condition in conditions):
        return f"all {sign}"
    return f"which are all {sign} once multiplied by the sum of the symbols, or once a root is squared out"
