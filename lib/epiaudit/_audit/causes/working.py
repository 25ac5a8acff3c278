"""A paper's own working: each quantity derived from some of its printed results in place of the true ones.

A quantity is computed from the ones before it, as a Jacobian is from the equations and the point, and then the
sources' entries for it overwrite the computed ones.
"""

import contextlib
import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy as sp

from epiaudit._algebra import characteristic
from epiaudit._algebra.derivatives import jacobian
from epiaudit._algebra.evaluation import Values, evaluate, is_finite
from epiaudit._algebra.trees import ordered, symbols_in
from epiaudit._analysis.equilibria.disease_free import disease_free
from epiaudit._analysis.reproduction.infections import new_infections
from epiaudit._analysis.reproduction.next_generation import r0
from epiaudit._audit.causes.matrices import (
    Grid,
    States,
    as_grid,
    coefficients,
    from_grid,
    inverse,
    largest_root,
    rows_of,
)
from epiaudit._audit.causes.results import Result, with_r0
from epiaudit._claims.core.claim import Claim
from epiaudit._claims.core.notation import spelled_out, unabbreviated, uses_r0
from epiaudit._claims.core.quantity import Entries, Formula
from epiaudit._claims.core.true_values import closed_points, entries_of
from epiaudit._claims.quantities.r0.splits import cycle_length
from epiaudit._errors import InputError, NoFormula, R0Undefined
from epiaudit._model.system import System

NO_WAY = (NoFormula, R0Undefined, InputError, ZeroDivisionError)
_SPLIT = ("F", "V", "V_inverse", "next_generation_matrix")


@dataclass(frozen=True, eq=False)
class Working:
    """The target's quantity as it follows from `sources`, of which the later ones overwrite the earlier.

    `base` is the true equilibrium, for the states that no source gives. With `is_exact`, `values` are only
    substituted. Otherwise everything is evaluated at them, which is much quicker.
    """

    target: Result
    sources: tuple[Result, ...]
    system: System
    base: Values
    values: Values
    is_exact: bool = False

    def printed(self, result: Result, expr: sp.Expr) -> sp.Expr:
        """A result's expression, with the sources' meaning for R0, for named expressions and for the states."""
        return self._put(self._spelled(result, expr), self.point(result.quantity.point))

    def point(self, kind: str | None) -> Values:
        return {} if kind is None else self._own_point if kind == self.target.quantity.point else self._resting_point

    def ways(self, key: str) -> list[sp.Expr]:
        """Each value that a usual derivation gives one entry of the target. For a spectrum, see `polynomials`."""
        others: Iterator[sp.Expr] = iter(())
        if self.target.quantity.definition.is_point and self.sources and key not in self.restated(self.target.name):
            others = self._other_ways_to(sp.Symbol(key))
        return [*(entries[key] for entries in self._derivations if key in entries), *others]

    def polynomials(self) -> list[list[sp.Expr]]:
        """The coefficients of each polynomial whose roots the target may list, beginning with its own."""
        point, states = self.target.quantity.point, self.target.quantity.states
        if self.target.quantity.definition.of_infected:
            return [coefficients(rows_of(self._split("next_generation_matrix"), states))]
        blocks = [source.quantity.states for source in self.sources if source.name == f"{point}_polynomial"]
        return [self._polynomial(block) for block in (states, *(b for b in blocks if set(b) < set(states)))]

    def restated(self, name: str, states: States | None = None) -> Entries:
        """The sources' entries for a quantity, or only for the one that belongs to this block of states."""
        found = (s for s in self.sources if s.name == name and (not states or set(s.quantity.states) == set(states)))
        return {key: self.printed(source, entry) for source in found for key, entry in source.entries.items()}

    @cached_property
    def jacobian(self) -> Grid:
        """At the target's equilibrium, if it has one."""
        kind = self.target.quantity.point
        general = as_grid(self.system.jacobian, self.system.states)
        for source in self.sources:
            if source.name == "jacobian":
                general |= {key: self._spelled(source, entry) for key, entry in source.entries.items()}
        return self._all_at(general, self.point(kind)) | self.restated(f"{kind}_jacobian")

    @cached_property
    def _derivations(self) -> list[Entries]:
        quantity, name = self.target.quantity, self.target.name
        step = name.removeprefix(f"{quantity.point}_")
        if quantity.definition.is_point:
            return [{state.name: value for state, value in self._own_point.items()}]
        if step == "jacobian":
            return [self.jacobian]
        if name in _SPLIT:
            return [self._split(name)]
        if restated := self._same_quantity():
            return [restated]
        if name == "R0":
            roots = [*self.restated("next_generation_eigenvalues").values()] or self._radius()
            return [{"": root**power} for root in roots for power in sorted({1, cycle_length(self.system)})]
        if step in ("polynomial", "trace", "determinant"):
            lower = self._polynomial(quantity.states)
            numbered = {str(k + 1): a for k, a in enumerate(lower)}
            if quantity.variables:
                numbered[""] = characteristic.with_unknown(lower, self._put(quantity.variables[0], {}))
            return [{"trace": {"": -lower[0]}, "determinant": {"": (-1) ** len(lower) * lower[-1]}}.get(step, numbered)]
        if name == "expression":
            return [{"": self.printed(self.target, quantity.of)}]
        return self._by_its_definition()

    def _by_its_definition(self) -> list[Entries]:
        """Any other quantity, such as a sensitivity index, with the sources' formula for R0 in it."""
        claim, quantity = self.target.claim, self.target.quantity
        formulas = [s for s in self.sources if s.name == "R0" and isinstance(s.statement, Formula)]
        if formulas and quantity.of is not None and uses_r0(claim, quantity.of):
            theirs = self._spelled(formulas[-1], formulas[-1].entries[""]).xreplace(disease_free(self.system))
            claim = with_r0(claim, theirs)
        elif not isinstance(self.target.statement, Formula):
            return []
        true = entries_of(replace(claim, system=self.system), quantity, self.system, {})
        return [self._all_at(true, self.point(quantity.point)) | self._same_quantity(in_part=True)]

    def _same_quantity(self, in_part: bool = False) -> Entries:
        """The sources' entries for the very quantity of the target, if they give all that it prints."""
        quantity = self.target.quantity
        details: dict[str, Any] = {"variables": quantity.variables, "parameters": quantity.parameters}
        same = (s for s in self.sources if replace(s.quantity, **details) == quantity)
        found = {key: self.printed(source, entry) for source in same for key, entry in source.entries.items()}
        return found if in_part or found.keys() >= self.target.statement.entries.keys() else {}

    def _put(self, expr: sp.Expr, point: Values) -> sp.Expr:
        if self.is_exact:
            return expr.xreplace(point).xreplace(self.values)
        if expr.is_Number:
            return expr
        known = {**self.values, **point} if point else self.values
        if expr.is_Symbol and (found := known.get(expr, expr)).is_Rational:
            return found
        return _value(expr, tuple(known.get(symbol, symbol) for symbol in _symbols(expr)))

    def _all_at(self, entries: Entries, point: Values) -> Entries:
        return {key: self._put(entry, point) for key, entry in entries.items()}

    def _spelled(self, result: Result, expr: sp.Expr) -> sp.Expr:
        """The expression in the model's own symbols. Only a source of R0 is spelled out with the true R0."""
        claim = result.claim
        if (result.name != "expression" or result is self.target) and self._named:
            expr = expr.xreplace(self._named).xreplace(claim.where).xreplace(self._named)
        meant = (r.r0 for r in (result, self.target) if r.r0 is not None)
        theirs = None if result.name in ("R0", "disease_free") else self._printed_r0
        return _spelled_out(claim, self.system, expr, next(meant, None) if theirs is None else theirs)

    @cached_property
    def _named(self) -> dict[sp.Expr, sp.Expr]:
        """What the sources print for named expressions, under the name and under its meaning."""
        return {
            form: unabbreviated(source.claim, source.entries[""])
            for source in self.sources
            if source.name == "expression"
            for form in (source.quantity.of, unabbreviated(source.claim, source.quantity.of))
        }

    @cached_property
    def _printed_r0(self) -> sp.Expr | None:
        for source in reversed(self.sources):
            if source.name == "R0":
                formula = self._spelled(source, source.entries[""])
                return self._put(formula, self.point("disease_free") if formula.has(*self.system.states) else {})
        return None

    @cached_property
    def _own_point(self) -> Values:
        return self._overwritten(str(self.target.quantity.point), self.base)

    @cached_property
    def _resting_point(self) -> Values:
        return self._overwritten("disease_free", disease_free(self.system))

    def _overwritten(self, kind: str, true: Values) -> Values:
        """The point with the sources' entries. One that is given in terms of other states comes after the rest."""
        point = {state: self._put(true.get(state, state), {}) for state in self.system.states}
        found = {key: self._spelled(s, x) for s in self.sources if s.name == kind for key, x in s.entries.items()}
        for key in sorted(found, key=lambda key: found[key].has(*point)):
            point[sp.Symbol(key)] = self._put(found[key], point)
        return point

    def _other_ways_to(self, state: sp.Symbol) -> Iterator[sp.Expr]:
        """One state from the others by an equilibrium equation, or from R0 in place of a rate that it is linear in."""
        for solution in _solved_for(self.system, state):
            yield self._put(solution, self._own_point)
        if self.target.name == "endemic" and self._printed_r0 is not None:
            with contextlib.suppress(*NO_WAY):
                true = r0(self.system)
                rates = [x for x in sp.Mul.make_args(true) if x.is_Symbol and not (true / x).has(x)]
                for rate, point in itertools.product(rates, closed_points(self.system, "endemic")):
                    yield self._put(point[state].xreplace({rate: rate * self._printed_r0 / true}), {})

    def _polynomial(self, states: States) -> list[sp.Expr]:
        found = self.restated(f"{self.target.quantity.point}_polynomial", states)
        computed = coefficients(rows_of(self.jacobian, states))
        return [found.get(str(k + 1), a) for k, a in enumerate(computed)]

    def _split(self, name: str) -> Grid:
        infected = tuple(new_infections(self.system))
        if name == "V_inverse":
            matrix = inverse(from_grid(self._split("V"), infected))
        elif name == "next_generation_matrix":
            matrix = from_grid(self._split("F"), infected) * from_grid(self._split("V_inverse"), infected)
        else:
            gains = self._flows("new_infections", new_infections(self.system))
            losses = self._flows("transitions", {x: gains[x] - self.system.rates[x] for x in infected})
            slopes = _slopes(tuple((gains if name == "F" else losses).values()), infected)
            matrix = from_grid(self._all_at(slopes, self._own_point), infected)
        return as_grid(matrix, infected) | self.restated(name)

    def _flows(self, name: str, true: Values) -> Values:
        found = {key: self._spelled(s, x) for s in self.sources if s.name == name for key, x in s.entries.items()}
        return {state: found.get(state.name, flow) for state, flow in true.items()}

    def _radius(self) -> list[sp.Expr]:
        matrix = rows_of(self._split("next_generation_matrix"), tuple(new_infections(self.system)))
        return [root for root in largest_root(coefficients(matrix)) if root.free_symbols or is_finite(root)]


@functools.lru_cache(maxsize=4096)  # Workings differ in few of their entries.
def _value(expr: sp.Expr, values: tuple[sp.Expr, ...]) -> sp.Expr:
    return evaluate(expr, {symbol: x for symbol, x in zip(_symbols(expr), values, strict=True) if x != symbol})


@functools.lru_cache(maxsize=1024)
def _symbols(expr: sp.Expr) -> list[sp.Symbol]:
    return ordered(symbols_in(expr))


@functools.lru_cache(maxsize=1024)
def _spelled_out(claim: Claim, system: System, expr: sp.Expr, r0_is: sp.Expr | None) -> sp.Expr:
    return spelled_out(replace(claim, system=system), expr, r0_is)


@functools.lru_cache(maxsize=64)
def _slopes(flows: Sequence[sp.Expr], states: States) -> Grid:
    return as_grid(jacobian(flows, states), states)


@functools.lru_cache(maxsize=64)
def _solved_for(system: System, state: sp.Symbol) -> list[sp.Expr]:
    """The state from each equation that is linear in it, and from each such sum of two in which a term cancels."""
    rates = list(system.rates.values())
    pairs = ((a, b) for a, b in itertools.combinations(rates, 2) if any(-term in b.args for term in a.args))
    slopes = ((equation, equation.diff(state)) for equation in (*rates, *(a + b for a, b in pairs)))
    return [-e.xreplace({state: sp.S.Zero}) / slope for e, slope in slopes if slope != 0 and not slope.has(state)]
