"""What happens at R0 = 1, and how R0 responds to each parameter."""

from dataclasses import dataclass

import sympy as sp

from epiaudit._errors import NoClosedForm
from epiaudit.analysis._equilibria import admissible, conserved, disease_free
from epiaudit.analysis._region import boundaries
from epiaudit.analysis._reproduction import next_generation, r0
from epiaudit.model._algebra import Field, Values, evaluate, size, tidy
from epiaudit.model._derivatives import at_point, jacobian
from epiaudit.model._limits import remembered
from epiaudit.model._polynomials import Ratio
from epiaudit.model._system import System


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
    """A parameter that raises R0 through F alone, preferably in proportion, and its value at R0 = 1."""
    split, formula = next_generation(system), r0(system)
    elsewhere = split.V.free_symbols.union(*(value.free_symbols for value in disease_free(system).values()))
    chart = next(admissible(system).charts())
    for parameter in sorted(split.F.free_symbols - elsewhere - set(chart), key=str):
        if any(s == parameter and rises for s, _, rises in boundaries((formula - 1).xreplace(chart))) or (
            formula.is_rational_function(parameter) and not tidy(formula.diff(parameter)).has(parameter)
        ):
            excess = sp.numer(sp.together(formula ** (formula.exp.q if formula.is_Pow else 1) - 1))
            if (slope := excess.diff(parameter)) != 0 and not slope.has(parameter):
                return parameter, tidy(-excess.xreplace({parameter: sp.S.Zero}) / slope)
    raise NoClosedForm("R0 = 1 cannot be solved for a transmission parameter")


@remembered
def bifurcation(system: System) -> Bifurcation:
    parameter, critical = transmission_parameter(system)
    point = {**disease_free(system), parameter: critical}
    matrix = system.jacobian.xreplace(point)
    infected = [system.states.index(state) for state in system.infected]
    totals = jacobian(conserved(system), system.states).tolist()
    right = _null_vector([*matrix.tolist(), *totals], infected[0])
    left = _null_vector(matrix.extract(infected, infected).T.tolist(), 0)
    rates = sp.Add(*(weight * system.rates[state] for weight, state in zip(left, system.infected, strict=True)))
    weights = {sp.Dummy(): value for value in right}

    def along(expr: sp.Expr) -> sp.Expr:
        return sp.Add(*(w * expr.diff(state) for w, state in zip(weights, system.states, strict=True)))

    a, b = (tidy(e.xreplace(point).xreplace(weights)) for e in (along(along(rates)), along(rates).diff(parameter)))
    region = admissible(system)
    if region.prove_positive(-b):
        raise NoClosedForm("the infection falls as the parameter grows")
    direction = "forward" if region.prove_positive(-a) else "backward" if region.prove_positive(a) else None
    if direction is None:  # The sign may rest on the critical value being positive.
        direction = "forward" if region.where(critical).prove_positive(-a) else None
    return Bifurcation(parameter, critical, a, b, direction)


def _null_vector(rows: list[list[sp.Expr]], unit: int) -> list[sp.Expr]:
    """The solution of rows·x = 0 with x[unit] = 1, by Gauss-Jordan elimination."""
    field = Field(entry for row in rows for entry in row)
    table = [[field.ratio(entry) for entry in row] for row in rows]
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
    if any(not row[unit].top.is_zero() for k, row in enumerate(table) if k not in pivots.values()):
        raise NoClosedForm("the first infected state takes no part in the bifurcation")
    return [-field.factored(table[pivots[c]][unit]) if c != unit else sp.S.One for c in range(len(rows[0]))]


def direction_at(found: Bifurcation, values: Values) -> str | None:
    a = evaluate(found.a, values)
    return "forward" if a.is_negative else "backward" if a.is_positive else None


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
