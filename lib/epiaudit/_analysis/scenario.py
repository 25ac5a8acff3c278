"""A model with a scenario's values put in before anything is solved.

A formula for general parameters can be wrong at special values. A death rate of zero closes the population, and a
predator that cannot persist changes the disease-free point.
"""

import functools
from dataclasses import replace

import sympy as sp

from epiaudit._algebra.evaluation import Values
from epiaudit._algebra.trees import ordered
from epiaudit._analysis.reproduction.infections import new_infections
from epiaudit._errors import InputError, TooLarge
from epiaudit._model.origins import Origin, origin_of, record_origin
from epiaudit._model.system import System

CACHED = 512


def missing(symbols: set[sp.Symbol], values: Values) -> list[sp.Symbol]:
    """The symbols that have no value, by name."""
    return ordered(symbols - set(values))


def require(symbols: set[sp.Symbol], values: Values) -> None:
    """Raise an InputError that names the symbols without a value, if there are any."""
    if absent := missing(symbols, values):
        raise InputError(f"no value is given for {', '.join(map(str, absent))}")


def in_scenario(system: System, values: Values) -> System:
    """The model with values in place of some or all of its parameters, and with the general model's split.

    The same model and values give the same object, so whatever is remembered about it is shared.
    """
    given = {parameter: values[parameter] for parameter in system.parameters if parameter in values}
    if not given:
        return system
    if origin := origin_of(system):
        system, given = origin.general, {**origin.values, **given}
    return _with_values(system, frozenset(given.items()))


@functools.lru_cache(maxsize=CACHED)
def _with_values(general: System, items: frozenset[tuple[sp.Symbol, sp.Expr]]) -> System:
    values = dict(items)
    try:
        fixed = replace(general, new_infections=new_infections(general)).at(values)
    except TooLarge:  # With numbers the terms are fewer, and the equilibria need no split at all.
        fixed = general.at(values)
    if any(rate.has(sp.nan, sp.zoo, sp.I) for rate in fixed.rates.values()):
        raise InputError("the equations divide by zero, or are not real, at these parameter values")
    fixed = replace(
        fixed,
        disease_free={state: value for state, value in fixed.disease_free.items() if not value.has(sp.nan, sp.zoo)},
        assumptions=tuple(assumption for assumption in fixed.assumptions if assumption.free_symbols),
    )
    record_origin(fixed, Origin(general, values))
    return fixed


def specialise(system: System, values: Values) -> System:
    """As `in_scenario`, but every parameter must have a value."""
    require(set(system.parameters), values)
    return in_scenario(system, values)
