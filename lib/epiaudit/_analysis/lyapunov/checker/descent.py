"""A Lyapunov function for the endemic point: its minimum, its rate of change, and LaSalle's step."""

from collections import defaultdict

import sympy as sp

from epiaudit._algebra.evaluation import Values
from epiaudit._algebra.trees import size
from epiaudit._analysis.lyapunov.balance import Balance, spelled
from epiaudit._analysis.lyapunov.certificate import Decline, Volterra, at_equilibrium, deviation, require
from epiaudit._analysis.lyapunov.checker.confinement import denominators, powers_of
from epiaudit._analysis.lyapunov.levels import States, coefficients_in, eliminated, is_total


def check_volterra(balance: Balance, core: States, volterra: Volterra) -> None:
    """Every positive solution of the balance's states tends to the equilibrium, which is stable."""
    names, states = volterra.names, balance.states
    weights = {**volterra.logarithmic, **volterra.quadratic}
    require(all(is_total(total, states) for total in weights), "the function has a term that is no sum of states")
    for k, value in enumerate(names.values()):
        require(not value.has(*list(names)[k:]) and _sign(balance, value, names) == 1, "a weight may not be positive")
    every = [*volterra.logarithmic.values(), *volterra.quadratic.values()]
    require(all(_sign(balance, weight, names) == 1 for weight in every), "a weight may not be positive")
    totals = [*weights, *(level.total for level in balance.levels)]
    require(sp.Matrix(totals).jacobian(states).rank() == len(states), "the function has no strict minimum")
    # The function is infinite where this state is zero, so a limit set keeps some infection and is positive.
    require(volterra.logarithmic.keys() & set(core), "the function does not keep solutions from the boundary")
    check_decline(balance, volterra.function, volterra.decline, names)
    require(_only_the_point(balance, volterra.decline, names), "LaSalle's step fails: V′ = 0 may hold on other orbits")


def _sign(balance: Balance, expr: sp.Expr, names: Values) -> int | None:
    """The names are positive, so it may not be necessary to write them out."""
    if expr.has(*balance.dynamics.states):
        return None
    return balance.signs.evident(expr) or balance.sign(spelled(expr, names))


def check_decline(balance: Balance, function: sp.Expr, decline: Decline, names: Values) -> None:
    """The function's rate of change is the stated sum, in which no term is positive."""
    dynamics, states = balance.dynamics, balance.states
    amounts = [*decline.ratios.values(), *decline.squares.values()]
    require(all(_sign(balance, amount, names) in (0, 1) for amount in amounts), "a term of V′ may be positive")
    bases = {*states, *denominators(dynamics)}
    logarithms: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for shape, amount in decline.ratios.items():
        require(powers_of(shape).keys() <= bases, "a ratio in V′ may not be positive")
        for base, power in powers_of(shape).items():
            logarithms[base] += power * amount
    rest = dynamics.rate(function) + sp.Add(*(b * deviation(z) ** 2 for z, b in decline.squares.items()))
    rest += sp.Add(*(a * (shape / at_equilibrium(shape, states) - 1) for shape, a in decline.ratios.items()))
    top, _ = coefficients_in(rest.xreplace(eliminated(balance.levels, states)), dynamics.states)
    # The rest is zero at the equilibrium. So if all its coefficients but one vanish, the longest does too.
    remainders = (spelled(part, names) for part in (*logarithms.values(), *sorted(top.values(), key=size)[:-1]))
    require(all(map(balance.is_zero, remainders)), "V′ is not the stated sum")


def _only_the_point(balance: Balance, decline: Decline, names: Values) -> bool:
    """Whether the equilibrium is the only positive orbit on which V′ = 0.

    There each ratio m with a positive coefficient is 1, which is a linear equation in the logarithms of the x/x*.
    A state that is constant has a zero rate. If such an equation has just two kinds of terms, their ratio is 1 too.
    """
    dynamics, states = balance.dynamics, balance.states
    sums = [
        base for base in denominators(dynamics) if base.is_Add and not base.has(*set(dynamics.states) - set(states))
    ]
    bases = [*states, *sums]

    def exponents(shape: sp.Expr) -> list[int]:
        return [powers_of(shape).get(base, 0) for base in bases]

    def is_present(amount: sp.Expr) -> bool:
        return _sign(balance, amount, names) == 1

    constants = [*(level.total for level in balance.levels), *(z for z, b in decline.squares.items() if is_present(b))]
    equations = [list(dynamics.terms(deviation(total)).items()) for total in constants]
    equations += [[*dynamics.terms(base).items(), (base, sp.S.NegativeOne)] for base in sums]
    known = [[0] * len(bases), *(exponents(shape) for shape, a in decline.ratios.items() if is_present(a))]
    while free := sp.Matrix(known).nullspace():
        loose = sp.Matrix.hstack(*free)
        still = [state for k, state in enumerate(states) if not any(loose.row(k))]
        if len(still) == len(states):
            break
        before = len(known)
        for terms in (*equations, *(list(dynamics.terms(dynamics.rates[state]).items()) for state in still)):
            kinds = defaultdict(list)
            for shape, coefficient in terms:
                kinds[tuple(sp.Matrix([exponents(shape)]) * loose)].append((shape, coefficient))
            if len(kinds) == 2:
                sizes = [sp.Add(*(c * at_equilibrium(s, states) for s, c in kind)) for kind in kinds.values()]
                if any(map(balance.signs.evident, sizes)) or any(map(balance.sign, sizes)):
                    one, other = (exponents(kind[0][0]) for kind in kinds.values())
                    known.append([a - b for a, b in zip(one, other, strict=True)])
        if len(known) == before:
            return False
    return True
