"""The Laplace-Adomian series of a polynomial model.

Each term is a combination of φ_k = t^(kq)/Γ(kq + 1). The fractional integral takes φ_k to φ_(k+1), and
φ_j·φ_k = Γ((j+k)q + 1)/(Γ(jq + 1)·Γ(kq + 1))·φ_(j+k), so the recursion needs no calculus. The first term holds the
initial value and the integral of any constant source.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import sympy as sp

from epiaudit._errors import InputError
from epiaudit.model._algebra import Values
from epiaudit.model._system import System

Term = dict[int, Any]  # k → the coefficient of φ_k, as a SymPy expression or a float


def _recursion(
    system: System, initial: Values, count: int, merge: Callable[[int, int], Any], convert: Callable[[Any], Any]
) -> list[list[Term]]:
    """The first `count` terms of each state. `merge(j, k)` is φ_j·φ_k / φ_(j+k)."""
    if not all(rate.is_polynomial(*system.states) for rate in system.rates.values()):
        raise InputError("the Laplace-Adomian series needs equations that are polynomial in the states")
    rates = [sp.Poly(rate, *system.states).as_dict() for rate in system.rates.values()]
    constant = (0,) * len(rates)
    series = [
        [{0: convert(initial[s]), 1: convert(rate.get(constant, sp.S.Zero))}]
        for s, rate in zip(system.states, rates, strict=True)
    ]

    def collect(pairs: list[tuple[int, Any]]) -> Term:
        total: Term = {}
        for k, coefficient in pairs:
            total[k] = total.get(k, 0) + coefficient
        return {k: tidied for k, coefficient in total.items() if (tidied := convert(coefficient)) != 0}

    @functools.cache
    def adomian(product: tuple[int, ...], n: int) -> Term:
        """The n-th Adomian polynomial of a product of states: for a polynomial, just a Cauchy product."""
        if len(product) == 1:
            return series[product[0]][n]
        pairs = [(series[product[0]][i], adomian(product[1:], n - i)) for i in range(n + 1)]
        return collect([(j + k, a * b * merge(j, k)) for x, y in pairs for j, a in x.items() for k, b in y.items()])

    for n in range(count - 1):
        for terms, rate in zip(series, rates, strict=True):
            products = {
                tuple(i for i, p in enumerate(powers) for _ in range(p)): convert(c) for powers, c in rate.items()
            }
            terms.append(collect([(k + 1, c * a) for p, c in products.items() if p for k, a in adomian(p, n).items()]))
    return series


def symbolic_terms(
    system: System, initial: Values, count: int, time: sp.Symbol, order: sp.Symbol
) -> dict[sp.Symbol, list[sp.Expr]]:
    def gamma(k: int) -> sp.Expr:
        return sp.gamma(k * order + 1, evaluate=False) if k else sp.S.One

    def written(term: Term) -> sp.Expr:
        return sp.Add(*(part * time ** (k * order) / gamma(k) for k, c in term.items() for part in sp.Add.make_args(c)))

    series = _recursion(system, initial, count, lambda j, k: gamma(j + k) / (gamma(j) * gamma(k)), sp.expand_mul)
    return {state: [written(term) for term in terms] for state, terms in zip(system.states, series, strict=True)}


def partial_sums(system: System, initial: Values, count: int, order: float) -> list[dict[float, float]]:
    """For each state, the sum of the first `count` terms as {power of t: coefficient}."""

    def log_gamma(k: int) -> float:
        return math.lgamma(k * order + 1)

    series = _recursion(
        system, initial, count, lambda j, k: math.exp(log_gamma(j + k) - log_gamma(j) - log_gamma(k)), float
    )
    return [
        {
            k * order: sum(term.get(k, 0.0) for term in terms) * math.exp(-log_gamma(k))
            for k in sorted(set().union(*terms))
        }
        for terms in series
    ]
