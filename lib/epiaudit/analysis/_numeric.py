"""R0, equilibria and stability at given parameter values, with or without a closed form."""

import contextlib
from dataclasses import dataclass, replace

import flint
import sympy as sp

from epiaudit._errors import InputError, NoClosedForm
from epiaudit.analysis import _equilibria as symbolic
from epiaudit.analysis._characteristic import blocks, eigenvalues, exact_matrix, is_stable, precise_roots, to_fraction
from epiaudit.analysis._elimination import Branch
from epiaudit.analysis._endemic import endemic_branches, endemic_equations
from epiaudit.analysis._infections import new_infections
from epiaudit.analysis._reproduction import linearise, next_generation, r0
from epiaudit.analysis._root_search import positive_roots
from epiaudit.model._algebra import Values, evaluate, is_finite, ordered, rational
from epiaudit.model._derivatives import at_point
from epiaudit.model._limits import affordable
from epiaudit.model._system import System

EXACT_STEPS = 600_000
# Where the search starts: the share of the population that is infected, and the share of each other state that is left.
PREVALENCES = (1e-9, 1e-6, 1e-4, 1e-3, 1e-2, 0.03, 0.1, 0.3, 1.0, 10.0)
DEPLETIONS = (0.9, 0.2)


@dataclass(frozen=True)
class Equilibrium:
    """A non-negative equilibrium.

    Attributes
    ----------
    kind : "disease_free" or "endemic".
    state : the value of each state.
    eigenvalues : of the Jacobian there, largest real part first; empty where the Jacobian is not finite.
    stable : by Matignon's condition at the order asked for; None if linearisation cannot tell.
    """

    kind: str
    state: dict[str, float]
    eigenvalues: tuple[complex, ...]
    stable: bool | None


@dataclass(frozen=True)
class Points:
    points: list[Values]
    is_complete: bool = True  # False after a numerical search, which may miss some


def missing(symbols: set[sp.Symbol], values: Values) -> list[sp.Symbol]:
    return ordered(symbols - set(values))


def require(symbols: set[sp.Symbol], values: Values) -> None:
    if absent := missing(symbols, values):
        raise InputError(f"no value is given for {', '.join(map(str, absent))}")


def specialise(system: System, values: Values) -> System:
    require(set(system.parameters), values)
    # The split is inferred from the symbols: numbers would hide which terms match.
    fixed = replace(system, new_infections=new_infections(system)).at(values)
    if any(rate.has(sp.nan, sp.zoo, sp.I) for rate in fixed.rates.values()):
        raise InputError("the equations divide by zero, or are not real, at these parameter values")
    return fixed


def _points(branches: list[Branch]) -> list[Values]:
    found = []
    for branch in branches:
        roots: list[Values] = [{}]
        if branch.polynomial:
            poly = flint.fmpq_poly([to_fraction(a) for a in reversed(branch.polynomial)])
            reals = [root.real.mid().fmpq() for root in precise_roots(poly) if root.imag == 0]
            roots = [{branch.free[0]: rational(root)} for root in reals]
        found += [{state: evaluate(value, root) for state, value in branch.values.items()} for root in roots]
    return [point for point in found if is_non_negative(point)]


def is_non_negative(point: Values) -> bool:
    return all(is_finite(value) and value.is_nonnegative for value in point.values())


def disease_free_points(system: System, values: Values) -> Points:
    """Those that are non-negative, the one that R0 refers to first."""
    fixed = specialise(system, values)
    if _imports_infection(fixed):
        return Points([])
    main: list[Values] = []
    with contextlib.suppress(NoClosedForm, InputError):  # A value of zero may make a point possible.
        main = [{state: evaluate(value, values) for state, value in symbolic.disease_free(system).items()}]
        main = list(filter(is_non_negative, main))
    try:
        branches = affordable(EXACT_STEPS, lambda: symbolic.disease_free_branches(fixed, {}))
        if not all(map(symbolic.is_isolated, branches)):
            return Points(main or _points(symbolic.isolated_disease_free_branches(fixed)))
        found = Points(_points(branches))
    except NoClosedForm:
        without = dict.fromkeys(fixed.infected, sp.S.Zero)
        starts = [dict.fromkeys(fixed.uninfected, 10.0**k) for k in range(-3, 10, 2)]
        found = Points(main or _search(fixed, list(fixed.rates.values()), without, starts), is_complete=False)
    others = [point for point in found.points if not any(_same(point, first) for first in main)]
    others.sort(key=lambda point: (not _attracts(fixed, point), -sum(point.values())))
    return Points(main + others, found.is_complete)


def _imports_infection(fixed: System) -> bool:
    without = dict.fromkeys(fixed.infected, sp.S.Zero)
    inflows = [at_point(fixed.rates[state], without) for state in fixed.infected]
    return any(is_finite(inflow) and inflow != 0 for inflow in inflows)


def _same(one: Values, other: Values) -> bool:
    return all(abs(one[state] - other[state]) <= 1e-30 * abs(one[state]) for state in one)


def _attracts(fixed: System, point: Values) -> bool:
    try:
        return not fixed.uninfected or bool(is_stable(eigenvalues(fixed.jacobian_at(point, fixed.uninfected))))
    except ZeroDivisionError:
        return False


def main_disease_free(system: System, values: Values) -> Values:
    if not (points := disease_free_points(system, values).points):
        raise InputError("there is no non-negative disease-free equilibrium at these parameter values")
    return points[0]


def endemic_points(system: System, values: Values) -> Points:
    fixed = specialise(system, values)
    totals = main_disease_free(system, values) if symbolic.conserved(fixed) else {}
    try:
        found = Points(affordable(EXACT_STEPS, lambda: _points(endemic_branches(fixed, totals))))
    except NoClosedForm:
        base = next(iter(disease_free_points(system, values).points), dict.fromkeys(fixed.states, sp.S.Zero))
        found = Points(_search_endemic(fixed, base), is_complete=False)
    points = [point for point in found.points if any(point[state] != 0 for state in system.infected)]
    return Points(
        sorted(points, key=lambda p: [float(sum(p[s] for s in system.infected)), *map(float, p.values())]),
        found.is_complete,
    )


def _search_endemic(fixed: System, base: Values) -> list[Values]:
    """Search with every infected state present, and with each strain on its own."""
    strains = blocks(fixed.jacobian_at(dict.fromkeys(fixed.infected, sp.S.Zero), fixed.infected))
    seeds = [fixed.infected, *([fixed.infected[k] for k in strain] for strain in strains)]
    inhabited = {state for state, value in base.items() if value > 0}
    scale = float(max(base.values())) or 1.0
    found: list[Values] = []
    for present in dict.fromkeys(_support(fixed, inhabited | set(seed)) for seed in seeds):
        absent = {state: sp.S.Zero for state in fixed.states if state not in present}
        starts = [
            {state: left * float(base[state]) or share * scale for state in present}
            for share in PREVALENCES
            for left in (DEPLETIONS if inhabited else DEPLETIONS[:1])
        ]
        for point in _search(fixed, endemic_equations(fixed, base), absent, starts):
            if not any(_same(point, other) for other in found):
                found.append(point)
    return found


def _support(fixed: System, present: set[sp.Symbol]) -> tuple[sp.Symbol, ...]:
    """The states that become positive once these are."""
    while True:
        absent = {state: sp.S.Zero for state in fixed.states if state not in present}
        if not (fed := {state for state in absent if fixed.rates[state].xreplace(absent) != 0}):
            return tuple(state for state in fixed.states if state in present)
        present = present | fed


def _search(
    fixed: System, equations: list[sp.Expr], absent: Values, starts: list[dict[sp.Symbol, float]]
) -> list[Values]:
    roots = positive_roots([equation.xreplace(absent) for equation in equations], starts)
    return [{state: {**absent, **root}[state] for state in fixed.states} for root in roots]


def points_of(kind: str, system: System, values: Values) -> Points:
    return (endemic_points if kind == "endemic" else disease_free_points)(system, values)


def describe(kind: str, system: System, values: Values, point: Values, order: float = 1.0) -> Equilibrium:
    state = {name.name: float(value) for name, value in point.items()}
    fixed = system.at(values)
    try:
        roots = eigenvalues(fixed.jacobian_at(point))
    except ZeroDivisionError:
        return Equilibrium(kind, state, (), None)
    neutral = len(symbolic.conserved(fixed)) if 0 in roots else 0
    return Equilibrium(kind, state, tuple(roots), is_stable(roots, order, neutral))


def equilibria(system: System, values: Values, order: float = 1.0) -> list[Equilibrium]:
    kinds = ("disease_free", "endemic")
    return [describe(k, system, values, point, order) for k in kinds for point in points_of(k, system, values).points]


def r0_value(system: System, values: Values) -> float:
    """From the formula where there is one, which may not need every parameter; otherwise from the matrices."""
    with contextlib.suppress(NoClosedForm):
        formula = r0(system)
        require(formula.free_symbols, values)
        value = evaluate(formula, values)
        if is_finite(value) and value.is_nonnegative and _formula_applies(system, values):
            return float(value)
    split = linearise(specialise(system, values), main_disease_free(system, values))
    F = exact_matrix(split.F)
    if min(F.entries()) < 0:
        raise InputError("R0 is not defined at these parameter values: some new infections are negative")
    K = F * _times_spent(split.V)
    return max(map(abs, eigenvalues(sp.Matrix([[rational(x) for x in row] for row in K.tolist()]))))


def defined_r0(system: System, values: Values) -> float:
    """As `r0_value`, but refused where the formula gives a number that is no threshold."""
    value = r0_value(system, values)
    with contextlib.suppress(NoClosedForm):
        V = next_generation(system).V.applyfunc(lambda entry: evaluate(entry, values))
        if all(entry.is_number and entry.is_real for entry in V) and _formula_applies(system, values):
            _times_spent(V)
    return value


def _formula_applies(system: System, values: Values) -> bool:
    """False if the disease-free point of the formulas is negative here, so that another one takes its place."""
    return not any(evaluate(value, values).is_negative for value in symbolic.disease_free(system).values())


def _times_spent(V: sp.MatrixBase) -> flint.fmpq_mat:
    """V⁻¹, which holds the mean time spent in each infected state."""
    exact = exact_matrix(V)
    if exact.det() == 0 or min((inverse := exact.inv()).entries()) < 0:
        raise InputError("R0 is not defined at these parameter values: even without new infections, infection lasts")
    return inverse
