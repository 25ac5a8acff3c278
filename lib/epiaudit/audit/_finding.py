"""A verdict and its evidence."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from epiaudit.model._algebra import Values, ordered

CONFIRMED, EXPLAINED, REFUTED, UNDETERMINED = VERDICTS = ("confirmed", "explained", "refuted", "undetermined")

Line = tuple[str | sp.Basic, ...]  # words and mathematics, in reading order


@dataclass(frozen=True)
class Comparison:
    """One printed entry beside the computed one."""

    label: str
    printed: Any
    computed: Any
    agrees: bool | None


@dataclass(frozen=True)
class Outcome:
    verdict: str
    summary: str
    computed: Any = None  # fit for JSON
    evidence: tuple[Line, ...] = ()
    comparisons: tuple[Comparison, ...] = ()
    explanation: dict[str, Any] | None = None
    counterexample: dict[str, float] | None = None
    missing: tuple[str, ...] = ()


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim. The attributes without an underscore are also its JSON keys.

    Attributes
    ----------
    paper, id, at, says, note : from the paper file; `paper` is the file's stem.
    verdict : "confirmed", "explained", "refuted" or "undetermined".
    printed, computed : the claim as text, and the true number, formula or fact.
    summary, evidence : the reason in one sentence, and in full as lines of text.
    explanation : for "explained", the changed "parameters" and the "next_best" change.
    counterexample : for "refuted", values at which the claim fails.
    missing : the inputs that a check needs and the paper omits.
    """

    paper: str
    id: str
    at: str
    says: str
    verdict: str
    printed: str
    computed: Any
    summary: str
    explanation: dict[str, Any] | None
    counterexample: dict[str, float] | None
    missing: tuple[str, ...]
    note: str
    _outcome: Outcome = field(repr=False)
    _headline: bool = field(repr=False)

    @property
    def evidence(self) -> tuple[str, ...]:
        return tuple("".join(map(plain, line)) for line in self._outcome.evidence)

    def as_dict(self) -> dict[str, Any]:
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return public | {"missing": list(self.missing), "evidence": list(self.evidence)}


def plain(item: Any) -> str:
    """Mathematics as text that a paper file could hold."""
    if isinstance(item, sp.Eq):
        return f"{plain(item.lhs)} = {plain(item.rhs)}"
    if isinstance(item, sp.MatrixBase):
        return "[" + ", ".join(f"[{', '.join(map(plain, row))}]" for row in item.tolist()) + "]"
    if isinstance(item, complex):
        return f"{item.real:.7g}{item.imag:+.7g}i" if item.imag else plain(item.real)
    if isinstance(item, float | sp.Float):
        return f"{float(item):.7g}"
    return _Text().doprint(item) if isinstance(item, sp.Basic) else str(item)


class _Text(sp.StrPrinter):
    def _print_gamma(self, call: sp.Expr) -> str:
        return f"Gamma({self._print(call.args[0])})"

    def _print_Float(self, number: sp.Float) -> str:
        return plain(number)


def json_number(value: complex) -> float | dict[str, float]:
    return {"real": value.real, "imag": value.imag} if value.imag else value.real


def equation(left: Any, right: Any) -> sp.Eq:
    return sp.Eq(sp.Symbol(left) if isinstance(left, str) else left, right, evaluate=False)


def decimal(value: sp.Expr) -> sp.Expr:
    """A number as a reader would type it."""
    return value if value.is_Integer and abs(value) < 10**7 else sp.Float(value, 15)


def listed(items: Iterable[Any]) -> Line:
    return tuple(part for k, item in enumerate(items) for part in ((", ", item) if k else (item,)))


def assignments(values: Values) -> Line:
    return listed(equation(s, decimal(values[s]) if values[s].is_number else values[s]) for s in ordered(values))


def words(line: Line) -> str:
    return "".join(map(plain, line))


def floats(values: Mapping[sp.Symbol, Any]) -> dict[str, float]:
    return {symbol.name: float(values[symbol]) for symbol in ordered(values)}


def lacking(symbols: Iterable[Any], *evidence: Line) -> Outcome:
    names = tuple(sorted(map(str, symbols)))
    return Outcome(UNDETERMINED, f"The paper gives no value for {', '.join(names)}.", None, evidence, missing=names)
