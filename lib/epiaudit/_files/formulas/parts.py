"""A formula as it is printed. SymPy would reorder it, cancel in it and merge its equal factors."""

import functools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from epiaudit._errors import NoFormula
from epiaudit._files.formulas.numbers import NUMBER, exact, read_decimal
from epiaudit._files.formulas.tokens import FUNCTIONS

ATOM, SUM, PRODUCT, MINUS, OVER, POWER, MARK = "atom", "sum", "product", "minus", "over", "power", "mark"
Path = tuple[int, ...]


class Part(NamedTuple):
    """`op` is one of the constants above, or the name of a function. OVER is a factor of a denominator."""

    op: str
    args: tuple["Part", ...] = ()
    atom: Any = None  # a name or a number; for a MARK, whether it takes in the sign before it
    digits: str = ""  # of a number that is typed with decimals or a power of ten, such as 0.50 or 5e-3


def leaf(atom: sp.Expr | int) -> Part:
    return Part(ATOM, (), sp.Integer(atom) if isinstance(atom, int) else atom)


def node(op: str, *args: Part) -> Part:
    return args[0] if op in (SUM, PRODUCT) and len(args) == 1 else Part(op, args)


def from_tokens(tokens: Sequence[str]) -> Part:
    """The tokens must be those of a formula that the parser has accepted."""
    rest = ["", *reversed(tokens)]

    def total() -> Part:
        terms = [signed(product)]
        while rest[-1] in ("+", "-"):
            terms.append(signed(product))
        return node(SUM, *terms)

    def signed(read: Callable[[], Part]) -> Part:
        is_negative = False
        while rest[-1] in ("+", "-"):
            is_negative ^= rest.pop() == "-"
        return node(MINUS, read()) if is_negative else read()

    def product() -> Part:
        factors = [power()]
        while rest[-1] not in ("", "+", "-", ",", ")", "]", "}"):
            is_divisor = rest[-1] in ("*", "/") and rest.pop() == "/"
            factors.append(node(OVER, signed(power)) if is_divisor else signed(power))
        return node(PRODUCT, *factors)

    def power() -> Part:
        base = atom(rest.pop())
        return node(POWER, base, signed(power)) if rest[-1] == "^" and rest.pop() else base

    def atom(token: str) -> Part:
        if token == "e()":
            return leaf(sp.E)
        if token.endswith("()"):
            rest.pop()
            return node(token[:-2], *bracketed())
        if token in ("(", "[", "{"):
            return bracketed()[0]
        return _number(token) if NUMBER.fullmatch(token) else leaf(sp.Symbol(token))

    def bracketed() -> list[Part]:
        items = [total()]
        while rest.pop() == ",":
            items.append(total())
        return items

    return total()


def _number(token: str) -> Part:
    mantissa, _, exponent = token.lower().partition("e")
    digits = f"{read_decimal(mantissa):f}" + (f"e{int(exponent)}" if exponent else "")
    return Part(ATOM, (), exact(read_decimal(token)), "" if digits.isdigit() else digits)


def from_sympy(expr: sp.Expr) -> Part:
    if expr.is_Add:
        return node(SUM, *map(from_sympy, sorted(expr.as_ordered_terms(), key=lambda t: t.could_extract_minus_sign())))
    if expr.as_coeff_Mul()[0].is_negative:
        return node(MINUS, from_sympy(-expr))
    if expr.is_Atom:
        return leaf(expr)
    if expr.is_Mul:
        factors = sorted(map(from_sympy, expr.as_ordered_factors()), key=lambda factor: factor.op == OVER)
        return node(PRODUCT, *factors)
    if expr.is_Pow and expr.exp.is_Rational and expr.exp < 0:
        return node(OVER, from_sympy(1 / expr))
    names = [POWER] if expr.is_Pow else [name for name, function in FUNCTIONS.items() if function is expr.func]
    if not names:
        raise NoFormula("the formula has a function that cannot be edited")
    return node(names[0], *map(from_sympy, expr.args))


_EXACT: dict[str, Callable[..., Any]] = {
    **FUNCTIONS,
    SUM: sp.Add,
    PRODUCT: sp.Mul,
    MINUS: operator.neg,
    OVER: lambda x: 1 / x,
    POWER: operator.pow,
    MARK: lambda x: x,
}
NUMERIC: dict[str, Callable[..., Any]] = {
    **_EXACT,
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tanh")},
    **{name: lambda *xs: functools.reduce(np.maximum, xs) for name in ("max", "Max")},
    **{name: lambda *xs: functools.reduce(np.minimum, xs) for name in ("min", "Min")},
    "ln": np.log,
    "Gamma": lambda x: x * np.nan,
    SUM: lambda *xs: sum(xs),
    PRODUCT: lambda *xs: functools.reduce(operator.mul, xs, 1),
}


def to_sympy(part: Part) -> sp.Expr:
    return part.atom if part.op == ATOM else _EXACT[part.op](*map(to_sympy, part.args))


def value(part: Part, known: Mapping[sp.Symbol, Any]) -> Any:
    """The value in complex floating point. A name may stand for an array."""
    if part.op != ATOM:
        return NUMERIC[part.op](*[value(arg, known) for arg in part.args])
    return known[part.atom] if part.atom.is_Symbol else _constant(part.atom)


@functools.lru_cache(maxsize=256)
def _constant(number: sp.Expr) -> np.complex128:
    return np.complex128(complex(number))


def walk(part: Part) -> Iterator[Part]:
    yield part
    for arg in part.args:
        yield from walk(arg)


def names_in(part: Part) -> list[sp.Symbol]:
    """Each name as often as it occurs."""
    return [inner.atom for inner in walk(part) if inner.op == ATOM and inner.atom.is_Symbol]


def at(part: Part, path: Path) -> Part:
    return at(part.args[path[0]], path[1:]) if path else part


def changed_at(part: Part, path: Path, new: Part) -> Part:
    if not path:
        return new
    k = path[0]
    return Part(part.op, (*part.args[:k], changed_at(part.args[k], path[1:], new), *part.args[k + 1 :]))


def changed_throughout(part: Part, old: Part, new: Part) -> Part:
    return new if part == old else part._replace(args=tuple(changed_throughout(arg, old, new) for arg in part.args))
