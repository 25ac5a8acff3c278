"""The public face of a scenario: a model with values, and its numerical analysis."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from epiaudit._errors import InputError
from epiaudit._model import SECONDS, Model
from epiaudit.analysis import _numeric, _series, _simulation
from epiaudit.analysis._numeric import Equilibrium
from epiaudit.analysis._simulation import Run
from epiaudit.model import _system
from epiaudit.model._algebra import evaluate, fresh
from epiaudit.model._expressions import parse_constant
from epiaudit.model._limits import within
from epiaudit.model._names import read_name, suggest


class Scenario:
    """A model with values: those that the paper prints, completed by any that are ours."""

    def __init__(self, scenario: _system.Scenario) -> None:
        self._scenario = scenario
        self._system = scenario.system
        self._inputs = scenario.inputs

    def __repr__(self) -> str:
        return f"<Scenario {self.name}>"

    @property
    def name(self) -> str:
        return self._scenario.name

    @property
    def model(self) -> Model:
        return Model(self._system)

    @property
    def parameters(self) -> dict[str, float]:
        return {symbol.name: float(value) for symbol, value in self._inputs.parameters.items()}

    @property
    def initial(self) -> dict[str, float]:
        return {symbol.name: float(value) for symbol, value in self._inputs.initial.items()}

    @property
    def order(self) -> float:
        return float(self._inputs.order or 1)

    @property
    def ours(self) -> frozenset[str]:
        """The parameters and states whose values the paper does not print."""
        ours = self._scenario.ours
        return frozenset(symbol.name for symbol in (*ours.parameters, *ours.initial))

    @property
    def missing(self) -> tuple[str, ...]:
        """The parameters that have no value."""
        return tuple(p.name for p in self._system.parameters if p not in self._inputs.parameters)

    def with_values(self, values: Mapping[str, Any] | None = None, *, order: Any = None) -> "Scenario":
        """A copy with other values, marked as ours. A state's name sets its initial value. Text such as "1/70" works."""
        system, changed = self._system, {}
        names = [symbol.name for symbol in (*system.parameters, *system.states)]
        for key, value in (values or {}).items():
            if (name := read_name(str(key))) not in names:
                raise InputError(f"unknown name {name!r}; {suggest(name, names)}")
            changed[sp.Symbol(name)] = _exact(value)
        if order is not None and not 0 < _exact(order) <= 1:
            raise InputError(f"a Caputo order must be above 0 and at most 1, not {order}")
        changes = _system.Inputs(
            {symbol: value for symbol, value in changed.items() if symbol in system.parameters},
            {symbol: value for symbol, value in changed.items() if symbol in system.states},
            None if order is None else _exact(order),
        )
        return Scenario(replace(self._scenario, ours=self._scenario.ours.updated(changes)))

    def evaluate(self, formula: sp.Expr) -> float:
        """A formula in the parameters, at this scenario's values."""
        _numeric.require(formula.free_symbols, self._inputs.parameters)
        value = evaluate(formula, self._inputs.parameters)
        if not value.is_real:
            raise InputError("the formula is not a real number at these parameter values")
        return float(value)

    def r0(self) -> float:
        """Also where R0 has no closed form."""
        return within(2 * SECONDS, lambda: _numeric.r0_value(self._system, self._inputs.parameters))

    def equilibria(self) -> list[Equilibrium]:
        """The non-negative equilibria, disease-free ones first, with their stability at this scenario's order."""
        return within(6 * SECONDS, lambda: _numeric.equilibria(self._system, self._inputs.parameters, self.order))

    def simulate(self, until: float, *, t_eval: ArrayLike | None = None, **options: Any) -> Run:
        """Solve from time 0. Further options, such as `method` and `step`, go to `solve_caputo`."""
        if not 0 < until < math.inf:
            raise InputError(f"the end time must be positive and finite, not {until}")
        times = _simulation.plot_times(0, until) if t_eval is None else np.atleast_1d(np.asarray(t_eval, dtype=float))
        if not times.size or times[-1] > until:
            raise InputError("t_eval must hold times from 0 to the end time")
        return _simulation.simulate(self._system, self._inputs, times, **options)

    def series(self, terms: int = 3) -> "Series":
        """The first terms of the Laplace-Adomian series, for a polynomial model."""
        if terms < 1:
            raise InputError("a series needs at least one term")
        _simulation.start_of(self._system, self._inputs)
        return Series(self, terms)


def _exact(value: Any) -> sp.Rational:
    if isinstance(value, str):
        return parse_constant(value)
    if isinstance(value, sp.Rational):
        return value
    if isinstance(value, bool) or not isinstance(value, Real | sp.Expr) or not math.isfinite(value):
        raise InputError(f"expected a finite number, not {value!r}")
    return sp.Rational(repr(float(value)))


@dataclass(frozen=True)
class Series:
    """A truncated Laplace-Adomian series, made by `Scenario.series`."""

    _scenario: Scenario
    _count: int

    @property
    def _fixed(self) -> _system.System:
        return self._scenario._system.at(self._scenario._inputs.parameters)

    @cached_property
    def terms(self) -> dict[str, list[sp.Expr]]:
        """Each state's terms, in the time t and the order q."""
        system, initial = self._fixed, self._scenario._inputs.initial
        time, order = (fresh(name, system.states) for name in "tq")
        found = within(6 * SECONDS, lambda: _series.symbolic_terms(system, initial, self._count, time, order))
        return {state.name: terms for state, terms in found.items()}

    def evaluate(self, times: ArrayLike, order: float | None = None) -> Run:
        """The sum of the terms, at the scenario's order unless another is given."""
        scenario, t = self._scenario.with_values(order=order), np.atleast_1d(np.asarray(times, dtype=float))
        sums = _series.partial_sums(self._fixed, scenario._inputs.initial, self._count, scenario.order)
        y = np.array([sum((c * t**power for power, c in row.items()), np.zeros_like(t)) for row in sums])
        return Run(t, y, tuple(state.name for state in scenario.model.states), scenario.order)

    def trusted_until(
        self, order: float | None = None, tolerance: float = 0.01, states: Sequence[str] | None = None
    ) -> float:
        """The end of the interval from 0 on which the relative error stays below `tolerance`; infinite past 1e6.

        The error is measured against a converged solution. A state below a thousandth of the largest initial value
        is measured against that thousandth.
        """
        if not tolerance > 1e-7:
            raise InputError("the tolerance must be above 1e-7, for the reference solution to be a fair judge")
        scenario = self._scenario.with_values(order=order)
        floor = 1e-3 * max(map(abs, scenario.initial.values())) or 1e-300
        for end in 10.0 ** np.arange(-2, 7, 2):
            times = np.geomspace(end * (1e-12 if end < 1 else 0.0099), end, 1000)
            true, series = scenario.simulate(end, t_eval=times), self.evaluate(times, order)
            errors = np.max(
                [np.abs(series[s] - true[s]) / np.maximum(np.abs(true[s]), floor) for s in states or true.states],
                axis=0,
            )
            if (past := np.flatnonzero(~(errors <= tolerance))).size:
                return float(times[past[0] - 1]) if past[0] else 0.0
        return math.inf
