"""Solve an inequality for one of its symbols, and turn it into a substitution that makes it hold."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy as sp

from epiaudit._algebra.evaluation import Values
from epiaudit._algebra.formulas import Field, is_positive_variable, sign, square_part, tidy
from epiaudit._algebra.polynomials import Poly, Ratio, coefficients, factorise
from epiaudit._algebra.trees import fresh, ordered, size

Step = Values  # new values for some symbols, in terms of the other symbols and new positive ones
MAX_PREPARED_TERMS = 200
MAX_PREPARATIONS = 3
MAX_SCALED = 6


class _Edge(NamedTuple):
    """A polynomial is positive exactly when symbol^exponent is above `value` (if it `rises`) or below it."""

    symbol: sp.Symbol
    exponent: sp.Expr
    value: Ratio
    rises: bool


def boundaries(condition: sp.Expr) -> Iterator[tuple[sp.Symbol, sp.Expr, bool]]:
    """Each symbol x for which `condition > 0` says just x > edge (True) or x < edge (False), with a positive edge."""
    if found := _deciding_factor(condition):
        for edge in _edges(*found):
            yield edge.symbol, tidy(found[0].factored(edge.value) ** (1 / edge.exponent)), edge.rises


def positive_root(field: Field, poly: Poly, symbol: sp.Symbol) -> sp.Expr | None:
    """The value of the symbol at which the polynomial vanishes, if that is evidently positive.

    The polynomial must be linear in the symbol, or in one power of it such as beta^alpha.
    """
    edge = _edge(field, poly, symbol)
    return edge and field.factored(edge.value) ** (1 / edge.exponent)


def solved_for(expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr | None:
    """The value of the symbol at which the expression vanishes, if it is linear in the symbol or in one power of it.

    The value need not be positive.
    """
    field = Field([expr])
    if (variable := _carrier(field, symbol)) is None:
        return None
    parts = coefficients(field.ratio(expr).top, field.index[variable])
    if len(parts) != 2:
        return None
    return field.factored(Ratio.reduced(-parts[0], parts[1])) ** (1 / variable.as_base_exp()[1])


def zeros(expr: sp.Expr, has_sign: Callable[[sp.Expr], bool]) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Each symbol x and value for which `expr = 0` says just x = value, the shortest first.

    `has_sign` tells which expressions cannot be zero. The value need not be positive.
    """
    field = Field([expr])

    def may_vanish(poly: Poly) -> bool:
        return field.sign(poly) is None and not has_sign(field.expanded(poly))

    factors = [factor for factor, _ in factorise(field.ratio(expr).top)[1] if may_vanish(factor)]
    if len(factors) != 1:
        return
    if (without := field.without_root(factors[0])) is not None:
        yield from zeros(without, has_sign)
        return
    found = []
    for symbol in ordered(expr.free_symbols):
        if (variable := _carrier(field, symbol)) is not None:
            parts = coefficients(factors[0], field.index[variable])
            if len(parts) == 2 and not may_vanish(parts[1]):
                value = field.factored(Ratio.reduced(-parts[0], parts[1]))
                if variable == symbol or sign(value) == 1:
                    found.append((symbol, value ** (1 / variable.as_base_exp()[1])))
    yield from sorted(found, key=lambda pair: (sign(pair[1]) != 1, size(pair[1])))


def steps(condition: sp.Expr, taken: set[sp.Symbol], letter: str, is_thorough: bool = False) -> Iterator[Step]:
    """Substitutions, each of which reaches every positive solution of `condition > 0` as its symbols range freely.

    New symbols are named after `letter`, and differ from those `taken`. If the condition cannot be solved for any
    symbol as it stands and `is_thorough` is set, other substitutions are made first.
    """
    return _steps(condition, taken, letter, MAX_PREPARATIONS if is_thorough else 0)


def _steps(condition: sp.Expr, taken: set[sp.Symbol], letter: str, depth: int) -> Iterator[Step]:
    if not (found := _deciding_factor(condition)):
        return
    field, poly = found
    slack, edges = fresh(letter, taken), _edges(field, poly)
    for edge in edges:
        value = tidy(field.factored(edge.value))
        yield {edge.symbol: (value * (1 + slack) if edge.rises else value / (1 + slack)) ** (1 / edge.exponent)}
    if edges or not depth or len(poly) > MAX_PREPARED_TERMS:
        return
    for first in itertools.chain(_scalings(field, poly, taken), _consequences(field, poly, taken, depth - 1)):
        used = taken.union(*(value.free_symbols for value in first.values()))
        for second in _steps(condition.xreplace(first), used, letter, depth - 1):
            later = {symbol: value for symbol, value in second.items() if symbol in taken}
            yield {symbol: value.xreplace(second) for symbol, value in first.items()} | later


def _deciding_factor(condition: sp.Expr) -> tuple[Field, Poly] | None:
    """A polynomial with the sign of the condition, if just one factor of the condition has no evident sign."""
    field = Field([condition])
    ratio = field.ratio(condition)
    side, undecided = 1, []
    for poly in (ratio.top, ratio.bottom):
        constant, factors = factorise(poly)
        side *= 1 if constant > 0 else -1
        for factor, power in factors:
            if (known := field.sign(factor)) is not None:
                side *= known**power
            elif power % 2:
                undecided.append(factor)
    if len(undecided) != 1:
        return None
    poly = undecided[0] * side
    return (field, poly) if (without := field.without_root(poly)) is None else _deciding_factor(without)


def _edges(field: Field, poly: Poly) -> list[_Edge]:
    """The edge of each symbol that has one, the simplest first."""
    symbols = dict.fromkeys(base for v in field.variables if (base := v.as_base_exp()[0]).is_Symbol)
    found = [edge for symbol in symbols if (edge := _edge(field, poly, symbol))]
    return sorted(found, key=lambda edge: (len(edge.value.top) + len(edge.value.bottom), not edge.rises))


def _edge(field: Field, poly: Poly, symbol: sp.Symbol) -> _Edge | None:
    if (variable := _carrier(field, symbol)) is None or poly.degrees()[field.index[variable]] != 1:
        return None
    constant, slope = coefficients(poly, field.index[variable])
    rises = field.sign(slope)
    if not rises or field.sign(constant) != -rises:
        return None
    return _Edge(symbol, variable.as_base_exp()[1], Ratio.reduced(-constant, slope), rises == 1)


def _carrier(field: Field, symbol: sp.Symbol) -> sp.Expr | None:
    """The only variable of the field that holds the symbol, if it is the symbol itself or a positive power of it."""
    holders = [variable for variable in field.variables if variable == symbol or variable.has(symbol)]
    if len(holders) != 1:
        return None
    base, exponent = holders[0].as_base_exp()
    return holders[0] if base == symbol and not exponent.has(symbol) and sign(exponent) == 1 else None


def _scalings(field: Field, poly: Poly, taken: set[sp.Symbol]) -> Iterator[Step]:
    """Write some symbols as multiples of one, so that it becomes a factor of all the terms of one sign.

    The condition a·x + b·y > c cannot be solved for x, but with y = v·x it says that x > c/(a + b·v).
    """
    terms = list(poly.terms())
    for side in (1, -1):
        own, other = ([powers for powers, c in terms if (c * side > 0) == is_own] for is_own in (True, False))
        usable = [
            k
            for k, variable in enumerate(field.variables)
            if all(powers[k] <= 1 for powers in own)
            and not any(powers[k] for powers in other)
            and (base := variable.as_base_exp()[0]).is_Symbol
            and _carrier(field, base) is not None
        ]
        if len(cover := _exact_cover(own, usable, MAX_SCALED) or ()) > 1:
            first, *others = (field.variables[k] for k in cover)
            step, used = {}, set(taken)
            for symbol, exponent in (variable.as_base_exp() for variable in others):
                used.add(share := fresh("v", used))
                step[symbol] = (share * first) ** (1 / exponent)
            yield step


def _exact_cover(monomials: list[tuple[int, ...]], usable: list[int], most: int) -> tuple[int, ...] | None:
    """At most `most` of the usable variables, of which each monomial holds exactly one."""
    if not monomials:
        return ()
    choices = min(([k for k in usable if powers[k]] for powers in monomials), key=len)
    for k in choices[:3] if most else ():
        covered = [powers for powers in monomials if powers[k]]
        rest = [j for j in usable if not any(powers[j] for powers in covered)]
        if (cover := _exact_cover([powers for powers in monomials if not powers[k]], rest, most - 1)) is not None:
            return (k, *cover)
    return None


def _consequences(field: Field, poly: Poly, taken: set[sp.Symbol], depth: int) -> Iterator[Step]:
    """Steps for simpler conditions that follow from this one.

    If A - B·x > 0 with positive B and x, then A > 0. If x is √(a² + b) with positive b, then also A ± B·a > 0.
    """
    for k, variable in reversed(list(enumerate(field.variables))):  # Roots come first.
        if poly.degrees()[k] == 1 and is_positive_variable(variable):
            constant, slope = coefficients(poly, k)
            if field.sign(slope) == -1:
                a = square_part(variable.base) if variable in field.roots and variable.exp.q == 2 else None
                for bound in (0,) if a is None else (a, -a):
                    simpler = field.expanded(constant) + bound * field.expanded(slope)
                    yield from itertools.islice(_steps(simpler, taken, "w", depth), 2)
