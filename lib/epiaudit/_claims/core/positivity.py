"""The sentence that tells a reader why an expression is positive."""

import sympy as sp

from epiaudit._algebra.evaluation import is_root
from epiaudit._algebra.formulas import Field, sign, tidy
from epiaudit._algebra.trees import size
from epiaudit._text.lines import Line, equation

SHOWN_SIZE = 90


def positivity(name: sp.Expr, form: sp.Expr | None, *, is_strict: bool = True, opening: str = "Then ") -> Line:
    """Why `name` is positive, given the form from `prove_positive`, or from `prove_non_negative` if not `is_strict`."""
    if form is None:
        failure = "zero or negative" if is_strict else "negative"
        solver = "The solver z3, which decides polynomial inequalities exactly, shows that "
        return (
            solver,
            name,
            f" cannot be {failure} at the values in question. It gives no certificate to check on paper.",
        )
    if not is_strict and sign(form) != 1:
        return (opening, equation(name, form), ", which is a sum of squares and terms that are not negative.")
    form = tidy(form)
    is_shown = size(form) < SHOWN_SIZE
    start: Line = (opening, equation(name, form)) if is_shown else (opening, name, " is too long to show")
    if _has_only_positive_terms(form):
        return (*start, f", {'which' if is_shown else 'but'} has only positive terms.")
    field = Field([form])
    ratio = field.ratio(form)
    squared = field.without_root(ratio.top)
    if squared is not None and (side := field.sign(ratio.bottom)):
        squared = tidy(sp.expand(side * squared))
        if squared.free_symbols and size(squared) < SHOWN_SIZE and _has_only_positive_terms(squared):
            how = ". Comparing powers of its two parts removes the root: it has the sign of "
            return (*start, how, squared, ".")
    if any(root.base.is_Add for root in field.roots):
        return (*start, ". Once each root is compared with the terms beside it, only positive terms are left.")
    how = "multiplied out (and if need be by the sum of its symbols), it has only positive terms"
    return (*start, f". Over a common denominator and {how}.")


def _has_only_positive_terms(expr: sp.Expr) -> bool:
    if expr.is_Add or expr.is_Mul:
        return all(map(_has_only_positive_terms, expr.args))
    if expr.is_Pow:
        return is_root(expr) or _has_only_positive_terms(expr.base)
    return bool(expr.is_Symbol or isinstance(expr, sp.exp) or expr.is_positive)
