"""Solve the equations for the weights symbolically, one weight at a time, as one would on paper."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from epiaudit._algebra.evaluation import Values, evaluate
from epiaudit._algebra.formulas import tidy
from epiaudit._algebra.trees import fresh, size
from epiaudit._analysis.lyapunov.balance import Balance, spelled

LONGEST_UNNAMED = 3
WEIGHTS = ("logarithm", "quadratic")


class Unknown(NamedTuple):
    kind: str
    subject: sp.Expr


Row = dict[Unknown, sp.Expr]  # the coefficients of a linear equation whose right side is zero


def lifted(
    balance: Balance, rows: Sequence[Row], first: Unknown, sample: Values
) -> tuple[dict[Unknown, sp.Expr], Values] | None:
    """Formulas for the unknowns in forms that show their signs, with the definitions of the names that they use.

    The unknown `first` is 1. The equilibrium makes some equations follow from others, so those are never used.
    """
    values: dict[Unknown, sp.Expr] = {first: sp.S.One}
    names: Values = {}
    rows, later = [row for row in rows if row], list[Row]()
    while pending := [row for row in (*rows, *later) if row.keys() - values.keys()]:
        ready = [row for row in pending if len(row.keys() - values.keys()) == 1]
        options = [option for row in ready if (option := _solved(row, values, sample))]
        if not options:
            if not _eliminate(rows, later, values, sample):
                return None
            continue
        unknown, value = min(options, key=lambda o: (balance.signs.evident(o[1]) != 1, o[0].kind not in WEIGHTS))
        if unknown.kind in WEIGHTS:  # The equilibrium often makes a weight equal to an earlier one.
            number = evaluate(spelled(value, names), sample)
            earlier = (known for other, known in values.items() if other.kind in WEIGHTS)
            same = (known for known in earlier if abs(evaluate(spelled(known, names), sample) / number - 1) < 1e-25)
            value = next((x for x in same if balance.is_zero(spelled(x - value, names))), value) if number else value
        if unknown.kind != "relation" and balance.signs.evident(value) != 1:
            signed = balance.signed(spelled(value, names))
            if signed is None or signed[0] < 0:
                return None
            value = tidy(signed[1])
        if unknown.kind in WEIGHTS and size(value) > LONGEST_UNNAMED and value not in values.values():
            name = next((n for n, known in names.items() if known == value), None) or _name(balance, names)
            names, value = {**names, name: value}, name
        values[unknown] = value
    return values, names


def _name(balance: Balance, names: Values) -> sp.Symbol:
    system = balance.dynamics.system
    taken = {symbol.name.replace("_", "") for symbol in (*system.parameters, *system.states, *system.definitions)}
    letter = next((x for x in "cwkq" if not any(name.rstrip("0123456789") == x for name in taken)), "weight")
    return fresh(f"{letter}{len(names) + 1}", [*system.parameters, *system.states])


def _is_pivot(coefficient: sp.Expr, sample: Values) -> bool:
    return bool(abs(evaluate(coefficient, sample)) > 1e-11)


def _solved(row: Row, values: dict[Unknown, sp.Expr], sample: Values) -> tuple[Unknown, sp.Expr] | None:
    (unknown,) = row.keys() - values.keys()
    if not _is_pivot(row[unknown], sample):
        return None
    return unknown, tidy(-sp.Add(*(c * values[u] for u, c in row.items() if u != unknown)) / row[unknown])


def _eliminate(rows: list[Row], later: list[Row], values: dict[Unknown, sp.Expr], sample: Values) -> bool:
    """One step of Gaussian elimination, after which the pivot's row waits in `later`. False if there is no pivot."""
    pivots = [(row, u) for row in rows for u, c in row.items() if u not in values and _is_pivot(c, sample)]
    if not pivots:
        return False
    row, unknown = min(pivots, key=lambda p: (p[1].kind in WEIGHTS, len(p[0].keys() - values.keys())))
    rows.remove(row)
    later.append(row)
    for k, other in enumerate(rows):
        if unknown in other:
            factor = other[unknown] / row[unknown]
            new = {u: tidy(other.get(u, 0) - factor * row.get(u, 0)) for u in {**other, **row} if u != unknown}
            rows[k] = {u: c for u, c in new.items() if _is_pivot(c, sample)}
    return True
