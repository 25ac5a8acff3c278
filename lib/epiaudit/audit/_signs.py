"""Proofs that an expression is positive, and the words for them."""

import contextlib
from collections.abc import Sequence

import sympy as sp

from epiaudit._errors import NoClosedForm
from epiaudit.analysis._region import Region
from epiaudit.audit._wording import Line, equation
from epiaudit.model._algebra import Field, Values, is_root, ordered, sign, size, tidy
from epiaudit.model._polynomials import coefficients, factorise

SHOWN_SIZE = 90


def prove_positive(region: Region, expr: sp.Expr) -> tuple[Values, sp.Expr] | None:
    """A chart of the region, and the evidently positive form that the expression takes there."""
    with contextlib.suppress(NoClosedForm):  # Too large to prove. A counterexample may still be found.
        proof = region.prove_positive(expr)
        if proof and (are_real([expr], region.conditions) or are_real([proof[1]])):
            return proof
    return None


def are_real(exprs: Sequence[sp.Expr], known_real: Sequence[sp.Expr] = ()) -> bool:
    """Whether each root is real at all positive values. `sign` takes that for granted."""
    doubtful = _radicands(exprs) - _radicands(known_real)
    return all(_is_non_negative(base) or any(_outweighs(base, expr) for expr in exprs) for base in doubtful)


def _radicands(exprs: Sequence[sp.Expr]) -> set[sp.Expr]:
    return {power.base for expr in exprs for power in expr.atoms(sp.Pow) if is_root(power)}


def _is_non_negative(expr: sp.Expr) -> bool:
    """A discriminant is typically a square plus positive terms, and setting some symbol to zero leaves the square."""
    if all(map(_is_square_like, sp.Add.make_args(expr))) or _is_square_like(expr):
        return True
    rests = (expr.xreplace({symbol: sp.S.Zero}) for symbol in ordered(expr.free_symbols))
    return any(not rest.has(sp.nan, sp.zoo) and sign(expr - rest) == 1 and _is_square_like(rest) for rest in rests)


def _is_square_like(expr: sp.Expr) -> bool:
    """Whether it is a square times something evidently positive."""
    field = Field([expr])
    ratio, side = field.ratio(expr), 1
    for poly in (ratio.top, ratio.bottom):
        constant, factors = factorise(poly)
        side *= -1 if constant < 0 else 1
        for factor, power in factors:
            side *= (field.sign(factor) or 0) if power % 2 else 1
    return side == 1


def _outweighs(radicand: sp.Expr, expr: sp.Expr) -> bool:
    """Whether the numerator or denominator is A + B·√D with B²·D > A², which makes D positive."""
    field = Field([expr])
    ratio, root = field.ratio(expr), sp.sqrt(radicand)
    for poly in (ratio.top, ratio.bottom) if root in field.index else ():
        if len(parts := coefficients(poly, field.index[root])) == 2:
            a, b = map(field.expanded, parts)
            if sign(b**2 * radicand - a**2) == 1:
                return True
    return False


def positivity(name: sp.Expr, form: sp.Expr) -> Line:
    """Why `name` is positive, given the form of it that `prove_positive` returned."""
    form = tidy(form)
    is_shown = size(form) < SHOWN_SIZE
    start: Line = ("Then ", equation(name, form)) if is_shown else ("Then ", name, " is too long to show")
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
    how = "multiplied out (and if need be by the sum of its symbols), it has only positive terms"
    return (*start, f". Over a common denominator and {how}.")


def _has_only_positive_terms(expr: sp.Expr) -> bool:
    if expr.is_Add or expr.is_Mul:
        return all(map(_has_only_positive_terms, expr.args))
    if expr.is_Pow:
        return is_root(expr) or _has_only_positive_terms(expr.base)
    return bool(expr.is_Symbol or isinstance(expr, sp.exp) or expr.is_positive)
