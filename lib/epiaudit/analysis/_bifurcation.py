"""What happens at R0 = 1, and how R0 responds to each parameter."""

import contextlib
import itertools
import random
from dataclasses import dataclass
from functools import partial

import sympy as sp

from epiaudit._errors import NoClosedForm
from epiaudit.analysis._characteristic import blocks
from epiaudit.analysis._equilibria import admissible, conserved, disease_free
from epiaudit.analysis._region import boundaries
from epiaudit.analysis._reproduction import next_generation, r0
from epiaudit.model._algebra import Field, Values, evaluate, is_finite, is_root, ordered, sign, size, tidy
from epiaudit.model._derivatives import jacobian
from epiaudit.model._limits import affordable, remembered
from epiaudit.model._polynomials import Ratio
from epiaudit.model._system import System

STEPS = 500_000
SIGN_STEPS = 100_000


@dataclass(frozen=True)
class Bifurcation:
    """The centre manifold at R0 = 1, on which the infection z changes as a·z²/2 + b·(parameter - critical)·z.

    Attributes
    ----------
    parameter, critical : a transmission parameter, and its value at R0 = 1.
    a, b : the coefficients of Castillo-Chavez and Song, scaled so that b is positive.
    direction : "forward" or "backward" if the sign of `a` is proved for all admissible values, otherwise None.
    """

    parameter: sp.Symbol
    critical: sp.Expr
    a: sp.Expr
    b: sp.Expr
    direction: str | None


def transmission_parameter(system: System) -> tuple[sp.Symbol, sp.Expr]:
    """A parameter that raises R0, through F alone if there is one, and its value at R0 = 1."""
    split, formula = next_generation(system), r0(system)
    if isinstance(formula, sp.Max):
        raise NoClosedForm("R0 is the largest of several numbers, and each has its own bifurcation")
    chart = next(admissible(system).charts())
    in_point = set().union(*(value.free_symbols for value in disease_free(system).values()))
    candidates = formula.free_symbols - in_point - set(chart)
    excess = sp.numer(sp.together((formula.base if is_root(formula) else formula) - 1))
    for parameter in sorted(candidates, key=lambda p: (split.V.has(p), p.name)):
        slope = excess.diff(parameter)
        if slope != 0 and not slope.has(parameter) and _raises(parameter, formula, chart):
            return parameter, tidy(-excess.xreplace({parameter: sp.S.Zero}) / slope)
    raise NoClosedForm("R0 = 1 cannot be solved for a transmission parameter")


def _raises(parameter: sp.Symbol, formula: sp.Expr, chart: Values) -> bool:
    """Whether R0 > 1 says that the parameter is above some edge, or R0 is linear in it with a positive slope."""
    if any(symbol == parameter and rises for symbol, _, rises in boundaries((formula - 1).xreplace(chart))):
        return True
    slope = tidy(formula.diff(parameter))
    return not slope.has(parameter) and sign(slope.xreplace(chart)) == 1


@remembered
def bifurcation(system: System) -> Bifurcation:
    return affordable(STEPS, lambda: _centre_manifold(system))


def _centre_manifold(system: System) -> Bifurcation:
    parameter, critical = transmission_parameter(system)
    point = disease_free(system)
    right, left = _eigenvectors(system, parameter, critical)
    # Placeholders keep the long entries of the eigenvector out of the differentiation.
    placeholders = {state: sp.Dummy() for state, weight in right.items() if weight != 0}
    weights = {placeholder: right[state] for state, placeholder in placeholders.items()}
    states, direction = tuple(placeholders), sp.Matrix(list(placeholders.values()))
    slopes = (jacobian([system.rates[state] for state in left], states) * direction).T.tolist()[0]
    second = jacobian(slopes, (*states, parameter), point)
    weighted = sp.Matrix([list(left.values())]) * second
    a = tidy(weighted[:, :-1].dot(direction).xreplace(weights))
    b = weighted[-1].xreplace(weights)
    critical_a, critical_b = (tidy(coefficient.xreplace({parameter: critical})) for coefficient in (a, b))
    return Bifurcation(parameter, critical, critical_a, critical_b, _direction(system, critical, [a, critical_a]))


def _direction(system: System, critical: sp.Expr, forms: list[sp.Expr]) -> str | None:
    """The sign of `a` may be evident in any of its forms, or only because the critical value is positive."""
    regions = (admissible(system), admissible(system).where(critical))
    for region, a, (name, side) in itertools.product(regions, forms, {"forward": -1, "backward": 1}.items()):
        with contextlib.suppress(NoClosedForm):
            if affordable(SIGN_STEPS, partial(region.prove_positive, side * a)):
                return name
    return None


def _eigenvectors(system: System, parameter: sp.Symbol, critical: sp.Expr) -> tuple[Values, Values]:
    """The right and left null vectors of the Jacobian at R0 = 1. The left one is zero for the uninfected.

    They still hold the parameter, which keeps them short and their signs evident. So they solve only some of the
    equations, and the rest follow once the parameter is critical.
    """
    point, infected = disease_free(system), system.infected
    block = system.jacobian_at(point, infected)
    # A state that only receives the infected, such as an isolation ward, cannot set the scale.
    cycles = [cycle for cycle in blocks(block) if block.extract(cycle, cycle).has(parameter)]
    if len(cycles) != 1:
        raise NoClosedForm("zero is not a simple eigenvalue at R0 = 1")
    unit = infected[cycles[0][0]]
    whole = system.jacobian_at(point).tolist() + jacobian(conserved(system), system.states).tolist()
    right = _null_vector(whole, system.states.index(unit))
    left = _null_vector(block.T.tolist(), infected.index(unit))
    for rows, vector in ((whole, right), (block.T.tolist(), left)):
        residuals = (sp.Matrix(rows) * sp.Matrix(vector)).xreplace({parameter: critical})
        if not _vanishes(residuals):
            raise NoClosedForm("zero is not a simple eigenvalue at R0 = 1")
    return dict(zip(system.states, right, strict=True)), dict(zip(infected, left, strict=True))


def _vanishes(entries: sp.MatrixBase) -> bool:
    """At a point too irregular for a coincidence."""
    draw = random.Random(0)
    values = {symbol: sp.Rational(draw.randint(1, 10**9), 10**9) for symbol in ordered(entries.free_symbols)}
    found = [evaluate(entry, values) for entry in entries]
    return all(is_finite(value) and abs(value) < 1e-30 for value in found)


def _null_vector(rows: list[list[sp.Expr]], unit: int) -> list[sp.Expr]:
    """The x with x[unit] = 1 that enough of the other rows determine, by Gauss-Jordan elimination."""
    field = Field(entry for row in rows for entry in row)
    table = [[field.ratio(entry) for entry in row] for k, row in enumerate(rows) if k != unit]
    minus = Ratio(-field.one, field.one)
    pivots: dict[int, int] = {}
    for column in (c for c in range(len(rows[0])) if c != unit):
        options = [k for k, row in enumerate(table) if k not in pivots.values() and not row[column].top.is_zero()]
        if not options:
            raise NoClosedForm("zero is not a simple eigenvalue at R0 = 1")
        pivots[column] = best = min(options, key=lambda k: sum(len(entry.top) for entry in table[k]))
        table[best] = [entry * table[best][column] ** -1 for entry in table[best]]
        for k, row in enumerate(table):
            if k != best and not row[column].top.is_zero():
                table[k] = [x + minus * row[column] * y for x, y in zip(row, table[best], strict=True)]
    return [-field.factored(table[pivots[c]][unit]) if c != unit else sp.S.One for c in range(len(rows[0]))]


@remembered
def elasticities(system: System) -> Values:
    """(p/R0)·∂R0/∂p: the percentage by which R0 changes when the parameter p grows by one percent."""
    formula = r0(system)
    # The logarithm of a product is a sum, and differentiating it factor by factor keeps the formulas short.
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(formula)]
    found = {}
    for p in sorted(formula.free_symbols, key=str):
        if any(power.has(p) for _, power in powers):
            total = p * formula.diff(p) / formula
        else:
            total = sp.Add(*(power * p * base.diff(p) / base for base, power in powers))
        found[p] = min(total, tidy(total), key=size)
    return found
