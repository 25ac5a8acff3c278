"""Formulas as trees: their size, their symbols, and replacing those. A shared part is visited once."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp


def size(expr: sp.Basic) -> int:
    """The number of symbols and numbers in the written formula."""
    counts: dict[sp.Basic, int] = {}

    def count(node: sp.Basic) -> int:
        if node not in counts:
            counts[node] = sum(map(count, node.args)) or 1
        return counts[node]

    return count(expr)


def parts_of(expr: sp.Basic, kind: type) -> list[Any]:
    """The same as `atoms(kind)`, in no particular order."""
    seen, stack = {id(expr): expr}, [expr]
    while stack:
        for arg in stack.pop().args:
            if id(arg) not in seen:
                seen[id(arg)] = arg
                stack.append(arg)
    return list({node for node in seen.values() if isinstance(node, kind)})


def fresh(name: str, taken: Iterable[sp.Symbol]) -> sp.Symbol:
    """A symbol with this name, or a numbered one if the name is in use."""
    used = {symbol.name for symbol in taken}
    return sp.Symbol(next(n for k in range(len(used) + 1) if (n := f"{name}{k or ''}") not in used))


@functools.lru_cache(maxsize=20_000)
def symbols_in(expr: sp.Basic) -> frozenset[sp.Symbol]:
    """The same as `free_symbols`, which is slow on long formulas because it visits a repeated part each time."""
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        return frozenset().union(*map(symbols_in, expr.args))
    return frozenset(expr.free_symbols)


def replaced(expr: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """The same as `xreplace` of symbols, but it visits a repeated part once, and skips one that has none of them."""
    done: dict[int, sp.Basic] = {}
    names = frozenset(values)

    def visit(node: sp.Basic) -> sp.Basic:
        if not (node.is_Add or node.is_Mul or node.is_Pow):
            return node.xreplace(values)
        if id(node) not in done:
            done[id(node)] = node if names.isdisjoint(symbols_in(node)) else node.func(*map(visit, node.args))
        return done[id(node)]

    return visit(expr)


def ordered(symbols: Iterable[sp.Symbol]) -> list[sp.Symbol]:
    return sorted(symbols, key=as_text)


@functools.lru_cache(maxsize=4096, typed=True)  # SymPy sets up a printer for each name.
def as_text(expr: sp.Expr) -> str:
    return str(expr)
