"""A parser for formulas. It builds SymPy objects itself, so no text is ever evaluated as Python."""

import itertools
import math
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any

import sympy as sp

from epiaudit._algebra.switches import chosen
from epiaudit._errors import InputError
from epiaudit._files.formulas.numbers import NUMBER, exact, plain_digits, read_decimal, ungrouped
from epiaudit._files.formulas.pasted import refuse_damaged_numbers, refuse_range
from epiaudit._files.formulas.tokens import CLOSING, COMPARISONS, FUNCTIONS, tokenise
from epiaudit._files.formulas.vocabulary import Vocabulary
from epiaudit._text.names import NAME, normalise

MAX_LENGTH = 10_000
MAX_NESTING = 40
MAX_EXPONENT = 100
MAX_BITS = 4_000
MAX_SIZE = 20_000
_PIECEWISE = "write piecewise(value, condition, ..., last value), as in piecewise(b0, t < 10, b1)"
_UNREAL = {sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I}
_SIGNS = str.maketrans({"＜": "<", "＞": ">", "＝": "="} | dict.fromkeys("≤⩽≦", "<=") | dict.fromkeys("≥⩾≧", ">="))
_RELATIONS = {"<": sp.Lt, ">": sp.Gt, "<=": sp.Le, ">=": sp.Ge, "=": sp.Eq, "==": sp.Eq}


def parse(text: str, vocabulary: Vocabulary) -> sp.Expr:
    _screen(text)
    return checked(sp.Add(*_terms(ungrouped(normalise(text)), vocabulary)))


def tokens_of(text: str, vocabulary: Vocabulary) -> list[str]:
    """Return the numbers, names and operators of a formula, in their printed order. A function's name ends in ()."""
    return tokenise(ungrouped(normalise(text)), vocabulary)


def parse_constant(text: str) -> sp.Rational:
    """Return the exact value of an input without names, such as `0,32`, `5e-3`, `1/(70*365)` or `80%`."""
    _screen(text)
    plain = re.sub(r"(?<=[0-9])\s*x\s*(?=10\s*\^)", "*", plain_digits(text))
    terms = _terms(plain.removesuffix("%"), Vocabulary())
    value = checked(sp.Add(*terms)) / (100 if plain.endswith("%") else 1)
    refuse_range(terms)
    return value if value.is_Rational else sp.Rational(value.evalf(30))


def exact_value(value: Any) -> sp.Rational:
    """Return a caller's number or text as a fraction. A float stands for its shortest decimal, so 0.1 is 1/10."""
    if isinstance(value, str):
        return parse_constant(value)
    if isinstance(value, sp.Rational):
        return value
    number = value if isinstance(value, Real | Decimal) or getattr(value, "is_comparable", False) else math.nan
    if isinstance(value, bool) or not math.isfinite(number):
        raise InputError(f"expected a finite number, not {value!r}")
    return sp.Rational(value) if isinstance(value, Fraction) else sp.Rational(repr(float(number)))


def parse_relations(text: str, vocabulary: Vocabulary) -> list[sp.Rel]:
    """Read `a < b`, `a >= b` or `a = b`, or a chain such as `0 <= c < 1`, as a list of relations."""
    text = text.translate(_SIGNS)
    _screen(text)
    if re.search("≠|!=|<>", text):
        raise InputError("'not equal' is not supported: write one claim with < and one with >")
    if re.search(r"[<>=].*(\sor\s|[|∨])", text):
        raise InputError("'or' is not supported: write one claim for each case")
    if re.search(r"[<>=][^<>=]*(\sand\s|[&∧;]|,\s(?![^(<>=]*\)))[^<>=]*[<>=]", text):
        raise InputError("write several inequalities as a list, as in [R0 < 1, p < 1]")
    if re.search("=[<>]", text):
        raise InputError("write <= or >=, with the equals sign last")
    pieces = sides_and_signs(text)
    if len(pieces) < 3:
        raise InputError(f"expected an inequality such as 'R0 < 1', but found {text[:60]!r}")
    sides = itertools.pairwise(parse(side, vocabulary) for side in pieces[::2])
    return [_RELATIONS[op](*pair, evaluate=False) for op, pair in zip(pieces[1::2], sides, strict=True)]


def sides_and_signs(text: str) -> list[str]:
    """Split `0 ≤ c < 1` into its formulas and, between them, its signs in ASCII."""
    return re.split("([<>=]=?)", text.translate(_SIGNS))


def checked(expr: sp.Expr) -> sp.Expr:
    """Return the expression, unless it is past the limits of size, nesting and degree, or is not a real number."""
    known: dict[int, tuple[int, int, float]] = {}

    def measure(node: sp.Basic) -> tuple[int, int, float]:
        """Return the number of parts of an expression, its depth and its degree."""
        if node.is_Symbol:
            return 1, 1, 1.0
        if (found := known.get(id(node))) is None:
            if not node.args and node in _UNREAL:
                raise InputError("the formula divides by zero or is not a real number")
            if node.is_Rational and max(node.p.bit_length(), node.q.bit_length()) > MAX_BITS:
                raise InputError("a number in the formula is past the limit of size")
            sizes, depths, degrees = zip((1, 0, 0.0), *map(measure, node.args), strict=True)
            degree = sum(degrees) if node.is_Mul else max(degrees)
            if node.is_Pow and node.exp.is_Rational:
                degree *= min(abs(node.exp.p), 1000 * node.exp.q) / node.exp.q
            found = known[id(node)] = (sum(sizes), max(depths) + 1, degree)
            if found[0] > MAX_SIZE or found[1] > 3 * MAX_NESTING or degree > 3 * MAX_EXPONENT:
                raise InputError("written out in full, the formula is past the limit of size, nesting or exponent")
        return found

    measure(expr)
    if expr.is_number and not (expr.is_Rational or expr.evalf().is_real):
        raise InputError("the formula is not a real number")
    return expr


def _screen(text: str) -> None:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula is longer than the limit of {MAX_LENGTH} characters")
    refuse_damaged_numbers(text)


def _terms(text: str, vocabulary: Vocabulary) -> list[sp.Expr]:
    parser = _Parser(tokenise(text, vocabulary), vocabulary)
    terms = parser.terms()
    if parser.next:
        raise InputError(f"unexpected {parser.next!r} in the formula")
    return terms


class _Parser:
    """Recursive descent: sum → product → signed → power → atom."""

    def __init__(self, tokens: list[str], vocabulary: Vocabulary) -> None:
        self.remaining = tokens[::-1]
        self.vocabulary = vocabulary
        self.depth = 0
        self.is_exact = False

    @property
    def next(self) -> str:
        return self.remaining[-1] if self.remaining else ""

    def sum(self) -> sp.Expr:
        return sp.Add(*self.terms())

    def terms(self) -> list[sp.Expr]:
        terms = [self.product()]
        while self.next in ("+", "-"):
            terms.append(self.product())
        return terms

    def product(self) -> sp.Expr:
        # One Mul of all the factors, so that SymPy does not distribute the sign of -(1 - p)*x.
        factors, divided = self.signed(), False
        while self.next not in ("", "+", "-", ",", *CLOSING.values(), *COMPARISONS):
            if self.next in ("*", "/"):
                divided = self.remaining.pop() == "/"
            elif divided:
                raise InputError("a product without * after a division is ambiguous: write a/(b*c) or a/b*c")
            elif NUMBER.fullmatch(self.next):
                raise InputError(f"an operator is missing before {self.next}")
            factors += [1 / factor if divided else factor for factor in self.signed()]
            if factors[-1].is_Rational:
                checked(sp.Mul(*(factor for factor in factors if factor.is_Rational)))
        return sp.Mul(*factors)

    def signed(self) -> list[sp.Expr]:
        side = 1
        while self.next in ("+", "-"):
            side *= -1 if self.remaining.pop() == "-" else 1
        return [self.power()] if side == 1 else [sp.S.NegativeOne, self.power()]

    def power(self) -> sp.Expr:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise InputError(f"the formula is nested past the limit of {MAX_NESTING} levels")
        base = self.atom()
        if self.next == "^":
            self.remaining.pop()
            factors = self.signed() if base is sp.E else self.exactly(self.signed)  # e^x is read as exp(x) is.
            exponent = _bounded(sp.Mul(*factors))
            base = checked(base**exponent)
        self.depth -= 1
        return base

    def atom(self) -> sp.Expr:
        if not self.remaining:
            raise InputError("the formula is empty or ends too soon")
        token = self.remaining.pop()
        if token in CLOSING:
            return self.bracket(token, several=False)[0]
        if token == "e()":
            return sp.E
        if token == "piecewise()":
            return self.piecewise(self.remaining.pop())
        if token.endswith("()"):
            function = FUNCTIONS[token[:-2]]
            if function in (sp.Min, sp.Max):
                return function(*self.bracket(self.remaining.pop(), several=True), evaluate=False)
            read = partial(self.bracket, self.remaining.pop(), several=False)
            (argument,) = self.exactly(read) if function is sp.gamma else read()
            return checked(function(_bounded(argument) if function in (sp.exp, sp.gamma) else argument))
        if NUMBER.fullmatch(token):
            if self.vocabulary.number and not self.is_exact and not (token == "10" and self.next == "^"):
                return self.vocabulary.number(read_decimal(token))
            return exact(read_decimal(token))
        if NAME.fullmatch(token):
            return sp.Symbol(token)
        raise InputError(f"unexpected {token!r} in the formula")

    def piecewise(self, opening: str) -> sp.Expr:
        """Read values that alternate with conditions. The first whose condition holds applies, or else the last."""
        cases, result = [], self.sum()
        while self.next == ",":
            self.remaining.pop()
            left, links = self.sum(), []
            while self.next in COMPARISONS:
                links.append((left, COMPARISONS[self.remaining.pop()], left := self.sum()))
            if not links or self.next != ",":
                raise InputError(_PIECEWISE)
            self.remaining.pop()
            cases.append((result, links))
            result = self.sum()
        if not cases or self.next != CLOSING[opening]:
            raise InputError(_PIECEWISE)
        self.remaining.pop()
        for value, links in reversed(cases):
            for low, relation, high in reversed(links):
                value = checked(chosen(low, relation, high, value, result))
            result = value
        return result

    def exactly(self, read: Callable[[], list[sp.Expr]]) -> list[sp.Expr]:
        """Read a part in which every number means just what it says."""
        outside, self.is_exact = self.is_exact, True
        found = read()
        self.is_exact = outside
        return found

    def bracket(self, opening: str, several: bool) -> list[sp.Expr]:
        items = [self.sum()]
        while several and self.next == ",":
            self.remaining.pop()
            items.append(self.sum())
        if self.next != CLOSING[opening]:
            raise InputError(f"the bracket {opening!r} is not closed")
        if several and len(items) < 2:
            raise InputError("min and max need two arguments, with a space after the comma")
        self.remaining.pop()
        return items


def _bounded(exponent: sp.Expr) -> sp.Expr:
    """Return the exponent, unless it is so large or so finely divided that SymPy's arithmetic would be slow."""
    constant = exponent.as_independent(*exponent.free_symbols, as_Add=True)[0]
    if abs(checked(constant)) > MAX_EXPONENT or (exponent.is_Rational and exponent.q > 10_000):
        raise InputError(f"an exponent is past the limit of {MAX_EXPONENT}, or has more than four decimals")
    return exponent
