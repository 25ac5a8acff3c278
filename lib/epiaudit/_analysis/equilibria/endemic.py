"""Endemic equilibria in closed form, written with R0 where that is possible."""

import contextlib

import sympy as sp

from epiaudit._algebra.derivatives import at_point
from epiaudit._algebra.equations.elimination import Branch, closed_forms, solve
from epiaudit._algebra.evaluation import Values, evaluate
from epiaudit._algebra.formulas import Field, sign, tidy
from epiaudit._algebra.limits import affordable, remembered
from epiaudit._algebra.trees import fresh, size
from epiaudit._analysis.equilibria.branches import is_isolated
from epiaudit._analysis.equilibria.disease_free import disease_free, resting_point
from epiaudit._analysis.reproduction.next_generation import next_generation, r0
from epiaudit._errors import InputError, NoFormula, R0Undefined, TooLarge
from epiaudit._model.conservation import conserved, equilibrium_equations
from epiaudit._model.system import System

STEPS = 600_000
SHORT_TERMS = 60


def endemic_branches(system: System, totals_from: Values, signed: bool = False) -> list[Branch]:
    """The equilibria with infection whose conserved sums are those of the point `totals_from`."""
    branches = solve(equilibrium_equations(system, totals_from), system.states, system.infected, signed)
    if not all(map(is_isolated, branches)):
        raise NoFormula("the endemic equilibria are not isolated")
    return branches


def r0_symbol(system: System) -> sp.Symbol:
    """The symbol R0, with a number added if the model uses that name."""
    return fresh("R0", [*system.states, *system.parameters])


@remembered
def _trades(system: System) -> list[Values]:
    """Substitutions such as beta = R0·gamma, one for each parameter that R0 is proportional to.

    Those for transmission parameters, which occur neither in V nor in the disease-free point, come first.
    """
    try:
        formula, elsewhere = r0(system), next_generation(system).V.free_symbols
    except (NoFormula, R0Undefined, InputError):
        return []
    elsewhere = elsewhere.union(*(value.free_symbols for value in resting_point(system).values()))
    found = [p for p in sp.Mul.make_args(formula) if p.is_Symbol and not (formula / p).has(p)]
    return [{p: r0_symbol(system) * p / formula} for p in sorted(found, key=lambda p: (p in elsewhere, p.name))]


@remembered
def endemic_with_r0(system: System) -> list[Values]:
    """Every equilibrium with infection that is not evidently negative, with the symbol R0 to keep it short."""
    trade = next(iter(_trades(system)), {})

    def work() -> list[Values]:
        totals_from = disease_free(system) if conserved(system) else {}
        branches = endemic_branches(system.at(trade), {s: at_point(v, trade) for s, v in totals_from.items()})
        points = [point for branch in branches for point in closed_forms(branch)]
        kept = [point for point in points if not any(map(_is_impossible, point.values()))]
        return [{state: _from_threshold(value, r0_symbol(system)) for state, value in p.items()} for p in kept]

    return affordable(STEPS, work)


def _is_impossible(state: sp.Expr) -> bool:
    return (state.is_number and evaluate(state, {}).is_real is False) or sign(state) == -1


def _from_threshold(value: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """A state's formula, written as its value at R0 = 1 plus a multiple of R0 - 1 if that is shorter."""
    if size(value) < 30 or not value.has(symbol) or (base := value.xreplace({symbol: sp.S.One})).has(sp.nan, sp.zoo):
        return value
    return min(value, tidy(base) + tidy(value - base), key=size)


@remembered
def endemic(system: System) -> list[Values]:
    """As `endemic_with_r0`, with R0 written out."""
    spelled = {r0_symbol(system): r0(system)} if _trades(system) else {}
    return [{state: value.xreplace(spelled) for state, value in point.items()} for point in endemic_with_r0(system)]


def shortest(system: System, expr: sp.Expr) -> sp.Expr:
    """The formula in factored form, with R0 if that is shorter. It stays as it is if no short form is found."""
    forms = [expr]
    for trade in [{}, *_trades(system)][:3] if size(expr) > 12 else [{}]:
        with contextlib.suppress(TooLarge, ZeroDivisionError):
            field = Field([expr, *trade, *trade.values()])
            if not trade or all(variable.is_Symbol for variable in field.variables):
                ratio = field.ratio(expr)
                for parameter, value in trade.items():
                    ratio = ratio.substitute(field.index[parameter], field.ratio(value))
                forms.insert(-1, field.factored(ratio, SHORT_TERMS))
    return min(forms, key=size)
