"""A model's equations in the form that the proofs need, with every class of individuals as a state of its own."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from epiaudit._algebra.derivatives import jacobian
from epiaudit._algebra.evaluation import Values
from epiaudit._algebra.formulas import Field, sign, tidy
from epiaudit._algebra.graphs import blocks
from epiaudit._algebra.trees import fresh
from epiaudit._analysis.equilibria.disease_free import disease_free
from epiaudit._analysis.lyapunov.certificate import require, starred
from epiaudit._analysis.lyapunov.levels import Level, States, Terms, fixed_states, is_total, restricted, terms_of
from epiaudit._analysis.lyapunov.signs import Signs
from epiaudit._analysis.reproduction.infections import has_implicit_susceptibles, new_infections
from epiaudit._errors import InputError, NoFormula, R0Undefined
from epiaudit._model.conservation import conserved
from epiaudit._model.roles import infected_states
from epiaudit._model.system import System

MAX_STATES = 24


@dataclass(frozen=True, eq=False)
class Dynamics:
    """The `rates` hold on the set that the `levels` describe.

    `implicit` defines the states that we added, such as S = 1 - I. `rest` is the disease-free point, if it is known.
    """

    system: System
    signs: Signs
    rates: Values
    implicit: Values
    rest: Values
    levels: tuple[Level, ...] = ()

    @property
    def states(self) -> States:
        return tuple(self.rates)

    @property
    def infected(self) -> States:
        return infected_states(self.system)

    @property
    def moving(self) -> States:
        """The states that no level holds at one value."""
        return tuple(state for state in self.rates if state not in fixed_states(self.levels))

    @cached_property
    def linearised(self) -> sp.ImmutableMatrix:
        """The Jacobian of the infected states at the disease-free point."""
        return jacobian([self.rates[state] for state in self.infected], self.infected, self.rest).applyfunc(tidy)

    @cached_property
    def named(self) -> "Dynamics":
        """The same, with names such as S_eq for the formulas of the disease-free point. That keeps weights short."""
        return replace(self, rest={x: value if value.is_Atom else starred(x) for x, value in self.rest.items()})

    def unnamed(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace({starred(state): value for state, value in self.rest.items()})

    @property
    def infected_blocks(self) -> list[States]:
        return [tuple(self.infected[k] for k in rows) for rows in blocks(self.linearised)]

    def block(self, states: States) -> sp.ImmutableMatrix:
        rows = [self.infected.index(state) for state in states]
        return self.linearised.extract(rows, rows)

    def rate(self, function: sp.Expr) -> sp.Expr:
        return sp.Add(*(function.diff(x) * rate for x, rate in self.rates.items() if function.has(x)))

    def terms(self, expr: sp.Expr) -> Terms:
        return terms_of(expr, self.states)

    def driving(self, states: Sequence[sp.Symbol]) -> States:
        """These states and all that influence them. Their equations form a system of their own."""
        found = set(states)
        while new := {x for x in self.states if x not in found and any(self.rates[y].has(x) for y in found)}:
            found |= new
        return tuple(state for state in self.states if state in found)

    def within(self, *levels: Level) -> "Dynamics":
        """The equations on a smaller set. A sum that is constant there is replaced by its value."""
        known = (*self.levels, *levels)
        if not any(level.is_exact for level in levels):
            return replace(self, levels=known)
        fixed = fixed_states(known)
        rates = {state: rate.xreplace(fixed) for state, rate in self.rates.items()}
        for level in restricted([level for level in known if level.is_exact], fixed):
            rates = {state: _shortened(rate, level, self.states) for state, rate in rates.items()}
        return replace(self, rates=rates, levels=known)


def _shortened(rate: sp.Expr, level: Level, states: States) -> sp.Expr:
    """An expression that equals the rate wherever the level holds, with the total taken out of it where that helps."""
    if not all(map(rate.has, level.total.free_symbols)):
        return rate

    def shorter(expr: sp.Expr) -> sp.Expr:
        terms = terms_of(expr, states)
        weights = level.total.as_coefficients_dict()
        for multiple in dict.fromkeys(terms[x] / weights[x] for x in states if x in weights and x in terms):
            left = {**terms, **{x: sp.expand(terms.get(x, 0) - multiple * w) for x, w in weights.items()}}
            if sum(left[x] != 0 for x in weights) < sum(x in terms for x in weights):
                return sp.Add(multiple * level.limit, *(c * shape for shape, c in left.items()))
        return expr

    spelled = sp.Add(*(c * shape for shape, c in terms_of(rate, states).items()))
    sums = {p.base: shorter(p.base) for p in spelled.atoms(sp.Pow) if p.base.is_Add and p.base.has(*states)}
    return shorter(spelled.xreplace(sums))


def dynamics_of(system: System, signs: Signs) -> Dynamics:
    """The equations among the initial states that a theorem is about. Raises `Gap` if the proofs do not apply.

    A closed population has the totals of its disease-free point, and a class such as 1 - I is not negative.
    """
    require(len(system.states) <= MAX_STATES, f"the model has more than {MAX_STATES} states")
    known, variables = {*system.states, *system.parameters}, Field(system.rates.values()).variables
    require(all(rate.free_symbols <= known for rate in system.rates.values()), "the rates change with time")
    is_rational = all(v.is_Symbol or not v.has(*system.states) for v in variables)
    require(is_rational, "the rates are not ratios of polynomials in the states")
    require(known.isdisjoint(map(starred, system.states)), "the model has a name that ends in _eq")
    rest: Values = {}
    with contextlib.suppress(NoFormula, InputError):
        rest = disease_free(system)
    rates, implicit = _with_implicit_classes(system)
    sums = [total for total in conserved(system) if rest and is_total(total, system.states)]
    levels = [Level(total, tidy(total.xreplace(rest)), True) for total in sums]
    for state, value in implicit.items():
        whole = value.xreplace(dict.fromkeys(system.states, sp.S.Zero))
        levels.append(Level(state + whole - value, whole, True))
    rest = {**rest, **{state: tidy(value.xreplace(rest)) for state, value in implicit.items() if rest}}
    return Dynamics(system, signs, rates, implicit, rest).within(*levels)


def _with_implicit_classes(system: System) -> tuple[Values, Values]:
    """The rates with a new state for each factor such as 1 - I - R of the new infections, and what each stands for."""
    rates, implicit = dict(system.rates), dict[sp.Symbol, sp.Expr]()
    try:
        new = new_infections(system) if has_implicit_susceptibles(system) else {}
    except (NoFormula, R0Undefined, InputError):
        return rates, implicit
    for infected in new:
        if (found := _remainder(new[infected], infected, system)) is None:
            continue
        value, force = found
        taken = [*rates, *system.parameters, *system.definitions]
        state = next((s for s, known in implicit.items() if known == value), fresh("S", taken))
        others = terms_of(system.rates[infected] - force * value, system.states)
        implicit[state], rates[state] = value, sp.S.Zero
        rates[infected] = sp.Add(force * state, *(c * shape for shape, c in others.items()))
    for state, value in implicit.items():
        rate = sp.Add(*(value.diff(x) * rates[x] for x in system.states))
        rates[state] = sp.Add(*(c * shape for shape, c in terms_of(rate, tuple(rates)).items()))
    return rates, implicit


def _remainder(contacts: sp.Expr, infected: sp.Symbol, system: System) -> tuple[sp.Expr, sp.Expr] | None:
    """A factor of the form N - I - R, which holds the state `infected`, and the product of the other factors."""
    field = Field([contacts])
    for factor in sp.Mul.make_args(field.factored(field.ratio(contacts))):
        if factor.is_Add and factor.has(infected) and not (slope := factor.diff(infected)).has(*system.states):
            value = sp.expand(-factor / slope)
            whole = value.xreplace(dict.fromkeys(system.states, sp.S.Zero))
            force = tidy(contacts / value)
            if is_total(whole - value, system.states) and sign(whole) == 1 and sign(force) != -1:
                return value, force
    return None
