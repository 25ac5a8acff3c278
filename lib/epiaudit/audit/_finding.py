"""A verdict and its evidence."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from epiaudit.audit._wording import Line, series, words
from epiaudit.model._algebra import ordered
from epiaudit.model._claims import Claim

CONFIRMED, EXPLAINED, REFUTED, UNDETERMINED = VERDICTS = ("confirmed", "explained", "refuted", "undetermined")


@dataclass(frozen=True)
class Comparison:
    """One printed entry beside the computed one."""

    label: str
    printed: Any
    computed: Any
    agrees: bool | None


@dataclass(frozen=True)
class Outcome:
    """What a check finds, before it is joined to its claim."""

    verdict: str
    summary: str
    computed: Any = None  # fit for JSON
    evidence: tuple[Line, ...] = ()
    comparisons: tuple[Comparison, ...] = ()
    explanation: dict[str, Any] | None = None
    counterexample: dict[str, float] | None = None
    missing: tuple[str, ...] = ()
    # A claim of numbers, with the R0 and the precision that it was taken to mean.
    read_as: Claim | None = field(default=None, compare=False)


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
        return tuple(map(words, self._outcome.evidence))

    def as_dict(self) -> dict[str, Any]:
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return public | {"missing": list(self.missing), "evidence": list(self.evidence)}


def json_number(value: complex) -> float | dict[str, float]:
    return {"real": value.real, "imag": value.imag} if value.imag else value.real


def floats(values: Mapping[sp.Symbol, Any]) -> dict[str, float]:
    return {symbol.name: float(values[symbol]) for symbol in ordered(values)}


def lacking(parameters: Iterable[sp.Symbol], *evidence: Line, initial: Iterable[sp.Symbol] = ()) -> Outcome:
    """The outcome when the paper omits these parameters, or the initial values of these states."""
    names, starts = [p.name for p in ordered(parameters)], [f"{state}(0)" for state in initial]
    gaps = [f"no value for {series(names, 'or')}"] if names else []
    if starts:
        gaps.append(f"no value for {series(starts, 'or')}" if len(starts) < 3 else "no full set of initial values")
    summary = f"The paper gives {', and '.join(gaps)}."
    return Outcome(UNDETERMINED, summary, evidence=evidence, missing=(*names, *starts))
