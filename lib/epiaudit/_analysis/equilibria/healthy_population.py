"""A choice of disease-free point for a model that has many, as a closed population does."""

from dataclasses import dataclass, field, replace

import sympy as sp

from epiaudit._algebra.equations.elimination import closed_forms, solve
from epiaudit._algebra.evaluation import Values
from epiaudit._algebra.formulas import tidy
from epiaudit._algebra.limits import affordable
from epiaudit._algebra.trees import fresh, ordered
from epiaudit._analysis.equilibria.branches import disease_free_branches, is_isolated
from epiaudit._errors import InputError, NoFormula
from epiaudit._model.conservation import conserved
from epiaudit._model.head_counts import head_counts
from epiaudit._model.system import System
from epiaudit._text.lines import plain

STEPS = 2_000_000


@dataclass(frozen=True)
class Choice:
    """A disease-free point. It is empty if no choice is needed, or none is found."""

    point: Values = field(default_factory=dict)
    sizes: Values = field(default_factory=dict)  # values for the parameters that the point adds
    uncounted: tuple[sp.Symbol, ...] = ()  # states that start above zero, but are no part of the population
    zeros: tuple[sp.Symbol, ...] = ()  # parameters that must stay at zero for the point to be an equilibrium
    is_closed: bool = False  # whether the point depends on how many there are at time 0


def healthy_population(system: System, values: Values, name: str = "N") -> Choice:
    """Make everyone who is present at time 0 susceptible, and return where the model then comes to rest.

    The population may be closed only at the file's values, because its rates of birth and death are zero. Its size
    becomes a parameter called `name`.
    """
    zeros = {parameter: sp.S.Zero for parameter in system.parameters if values.get(parameter) == 0}
    choice = _attempt(system, {}, values, name)
    is_defined = not any(value.xreplace(zeros).has(sp.nan, sp.zoo) for value in choice.point.values())
    if not zeros or (choice.is_closed and is_defined):
        return choice
    special = _attempt(system, zeros, values, name)
    return special if special.is_closed else choice


def suggested_point(system: System) -> str:
    """The entries of a `disease_free` key that would be accepted, for an error message."""
    point = healthy_population(system, {}, "N0").point
    if not point:  # Any one of the continuum will do: the states that it leaves open get names.
        branch = next(branch for branch in disease_free_branches(system, {}) if not is_isolated(branch))
        names = {state: fresh(f"{state}0", [*system.states, *system.parameters]) for state in branch.free}
        point = {state: branch.values[state].xreplace(names) for state in system.uninfected}
    return ", ".join(f"{state}: {plain(value)}" for state, value in point.items())


def _attempt(system: System, zeros: Values, values: Values, name: str) -> Choice:
    try:
        return affordable(STEPS, lambda: _choose(system, zeros, values, name))
    except (NoFormula, InputError):
        return Choice()


def _choose(general: System, zeros: Values, values: Values, name: str) -> Choice:
    system = general.at(zeros) if zeros else general
    if all(map(is_isolated, disease_free_branches(system, {}))):
        return Choice()
    heads, people = head_counts(system, values)
    if not heads:
        return Choice()
    start = dict.fromkeys(system.uninfected, sp.S.Zero)
    sizes: dict[sp.Symbol, sp.Expr | None] = {}
    taken = [*general.states, *general.parameters, *general.definitions]
    for state, count in heads.items():
        size = sp.Symbol(name if len(heads) == 1 else f"{name}_{state}")
        if size not in system.parameters or count is None or values.get(size) != count:
            size = fresh(size.name, [*taken, *sizes])
        start[state], sizes[size] = size, count
    uncounted = tuple(state for state in system.states if state not in people and values.get(state))
    # A state outside the population keeps its initial value if it acts on the others, as a count of doses given may.
    for state in uncounted:
        if state in start and any(rate.has(state) for rate in system.rates.values()):
            start[state] = size = fresh(f"{state}_start", [*taken, *sizes])
            sizes[size] = values[state]
    point = _at_rest(system, start)
    if not point:
        return Choice()
    state_there = {**dict.fromkeys(system.infected, sp.S.Zero), **point}
    residuals = [tidy(rate.xreplace(state_there)) for rate in general.rates.values()] if zeros else []
    needed = tuple(ordered(zero for zero in zeros if any(residual.has(zero) for residual in residuals)))
    known = {name: value for name, value in sizes.items() if value is not None}
    is_closed = any(value.has(*(start[state] for state in heads)) for value in point.values())
    return Choice(point, known, uncounted if is_closed else (), needed, is_closed)


def _at_rest(system: System, start: Values) -> Values:
    """Return the most inhabited equilibrium without disease that has the conserved totals of `start`."""
    without = dict.fromkeys(system.infected, sp.S.Zero)
    healthy = replace(system, rates={state: system.rates[state].xreplace(without) for state in system.uninfected})
    equations = [*healthy.rates.values(), *(total - total.xreplace(start) for total in conserved(healthy))]
    points = [p for branch in solve(equations, healthy.states) if is_isolated(branch) for p in closed_forms(branch)]
    point = max(points, key=lambda p: sum(value != 0 for value in p.values()), default={})
    return {state: point[state] for state in healthy.states if point}
