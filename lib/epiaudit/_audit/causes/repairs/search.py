"""Find the smallest edit that makes a refuted formula right, or makes it follow from earlier results, and prove it."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from epiaudit._algebra.formulas import tidy
from epiaudit._algebra.limits import affordable
from epiaudit._algebra.trees import size
from epiaudit._audit.causes.agreement import CLOSE, candidates, is_proved, matched, number, workings
from epiaudit._audit.causes.links import Sources, failed_among, source_sets
from epiaudit._audit.causes.repairs.edits import Edit, Known, Table, Typed
from epiaudit._audit.causes.repairs.wording import described, quotes_result
from epiaudit._audit.causes.results import Result
from epiaudit._audit.causes.working import NO_WAY, Working
from epiaudit._claims.core.notation import unabbreviated
from epiaudit._claims.core.quantity import Formula, label
from epiaudit._files.formulas.parts import (
    MARK,
    MINUS,
    SUM,
    Part,
    from_sympy,
    from_tokens,
    names_in,
    node,
    to_sympy,
    walk,
)
from epiaudit._files.formulas.typeset import Marked
from epiaudit._text.lines import Line, capitalised, series
from epiaudit._text.phrases import joined, phrase

MAX_EDITS = 3  # wrong entries that may each have an edit of their own
MAX_TABLES = 3
MAX_FLIPPED = 16  # non-zero entries of a source whose sign is tried the other way
HINT_STEPS, HINT_SIZE, MAX_BRACKETS = 20_000, 12, 12


@dataclass(frozen=True)
class Repair:
    """The slip in words, and the formula without it. With `sources`, that formula follows from them as printed."""

    text: str
    lines: tuple[Line, ...]
    edits: tuple[Edit, ...] = ()
    sources: Sources = ()


def own_repair(target: Result) -> Repair | None:
    """One edit for the whole formula, two entries swapped, or one edit in each of a few wrong entries."""
    search = _Search(target)
    for working in workings(target, ()):
        with contextlib.suppress(*NO_WAY), np.errstate(all="ignore"):
            if found := search.swap(working) or search.single(working) or search.several(working):
                return found
    return None


def further_repair(target: Result, results: Sequence[Result]) -> Repair | None:
    """An edit after which the formula follows from one failed result. That may have an entry's sign changed too."""
    if any(unabbreviated(target.claim, entry).has(sp.Max, sp.Min) for entry in target.entries.values()):
        return None  # One sample shows only one branch, so an edit that needs no source may have been missed.
    search = _Search(target)
    singles = [sources for sources in source_sets(failed_among(results)) if len(sources) == 1]
    for source, flip in itertools.chain(((s, "") for (s,) in singles), _flipped(target, singles)):
        with contextlib.suppress(*NO_WAY), np.errstate(all="ignore"):
            for working in workings(target, (source,)):
                is_enough = flip and _is_right(working)
                if found := Repair("", ()) if is_enough else search.single(working, in_definitions=bool(flip)):
                    return replace(found, text=joined("; ", [found.text, flip]), sources=(source,))
    return None


def _flipped(target: Result, singles: Sequence[Sources]) -> Iterator[tuple[Result, str]]:
    """The nearest failed matrix with the sign of one entry changed, as it may be in expanding a determinant."""
    matrices = [source for (source,) in singles if source.quantity.shape == "matrix"]
    if target.quantity.shape == "matrix" or not matrices:
        return
    nearest = [source for source in matrices if not source.kept][-1]
    for source in (source for source in matrices if source.claim is nearest.claim):
        right = [key for key, entry in nearest.entries.items() if entry != 0 and key not in nearest.wrong]
        for key in right[:MAX_FLIPPED]:
            statement = Formula(source.quantity, {**nearest.entries, key: -nearest.entries[key]})
            words = phrase(f"the opposite sign for {label(statement, key)} of ", source.claim.name)
            yield replace(source, statement=statement, kept=source.kept and (*source.kept, key)), words


def _is_right(working: Working) -> bool:
    return bool(matched(working, list(working.target.entries))) and is_proved(working)


class _Search:
    def __init__(self, target: Result) -> None:
        self.target, self.typed, self.wrong = target, _typed(target), target.wrong
        self.names = _names(target, self.typed)
        self.tables: dict[tuple[object, ...], Table] = {}

    def single(self, working: Working, in_definitions: bool = False) -> Repair | None:
        for edit in self._edits(working, self.wrong):
            if (isinstance(edit.scope, sp.Symbol) or not in_definitions) and (found := self._proved(working, [edit])):
                return found
        return None

    def several(self, working: Working) -> Repair | None:
        if not 1 < len(self.wrong) <= MAX_EDITS:
            return None
        found = [next((e for e in self._edits(working, [key]) if e.scope == key), None) for key in self.wrong]
        return self._proved(working, list(filter(None, found))) if all(found) else None

    def swap(self, working: Working) -> Repair | None:
        if len(self.wrong) != 2 or self.target.quantity.shape == "spectrum":
            return None
        entries, (a, b) = self.typed.entries, self.wrong
        swapped = replace(self.typed, entries={**entries, a: node(MARK, entries[b]), b: node(MARK, entries[a])})
        words = f"{series(label(self.target.statement, key) for key in self.wrong)} swapped"
        return Repair(words, self._lines(swapped)) if self._is_right(working, swapped) else None

    def _edits(self, working: Working, keys: Sequence[str]) -> list[Edit]:
        wanted = candidates(working, keys[0])
        if self.target.quantity.shape == "coefficients" and keys[0] == "":  # It may be det(J - λI).
            wanted += [-x for x in wanted]
        if working.sources:  # Any formula can be made zero, so that would be no evidence of a link.
            wanted = [x for x in wanted if x]
        known = {name: np.complex128(number(working.printed(self.target, name))) for name in self.names}
        if (place := (*keys, np.array([*known.values()]).tobytes())) not in self.tables:
            if working.sources and len(self.tables) >= MAX_TABLES:
                return []
            self.tables[place] = self._table(working, keys, known)
        table = self.tables[place]
        hits = [np.abs(table.values - x) <= CLOSE * (abs(x) or table.scale) for x in wanted]
        return table.where(np.any(hits, axis=0)) if hits else []

    def _table(self, working: Working, keys: Sequence[str], known: Known) -> Table:
        """Besides the names, an edit may put in a bracket of the true formula, or the term by which the two differ."""
        comparisons = zip(self.typed.entries, self.target.outcome.comparisons, strict=False)
        true = next((c.computed for key, c in comparisons if key == keys[0]), None)
        brackets, terms = [], []
        with contextlib.suppress(*NO_WAY):
            if isinstance(true, sp.Expr) and not true.is_Relational and true.free_symbols <= known.keys():
                parts = (*walk(from_sympy(true)), *walk(self.typed.entries[keys[0]]))
                brackets = [p for p in dict.fromkeys(parts) if p.op == SUM and size(to_sympy(p)) <= HINT_SIZE]
                printed = to_sympy(self.typed.entries[keys[0]])
                gap = affordable(HINT_STEPS, lambda: tidy(true - printed))
                if size(gap) <= HINT_SIZE and not gap.is_Add and (printed.is_Add or printed == 0):
                    term = from_sympy(gap)
                    terms = [term.args[0] if term.op == MINUS else term]
        usable = [name for name in self.names if known[name] != 0 and name not in self.typed.definitions]
        return Table(self.typed, keys, known, [*usable, *self.typed.definitions], brackets[:MAX_BRACKETS], terms)

    def _proved(self, working: Working, edits: Sequence[Edit]) -> Repair | None:
        typed, statement = self.typed, self.target.statement
        for edit in edits:
            typed = edit.applied(typed, self.wrong)
        if not self._is_right(working, typed):
            return None
        has_several = len(typed.entries) > 1
        words = (
            described(e, label(statement, e.scope) if isinstance(e.scope, str) and has_several else "") for e in edits
        )
        lines = () if all(map(quotes_result, edits)) else self._lines(typed)
        return Repair(joined("; ", words), lines, tuple(edits))

    def _is_right(self, working: Working, typed: Typed) -> bool:
        where: dict[sp.Symbol, sp.Expr] = {}
        for name, body in typed.definitions.items():
            where[name] = to_sympy(body).xreplace(where)
        if any(body.has(*where) for body in where.values()):  # The edit has made a definition circular.
            return False
        formula = Formula(self.target.quantity, {key: to_sympy(part) for key, part in typed.entries.items()})
        claim = replace(self.target.claim, statement=formula, where={**self.target.claim.where, **where})
        return _is_right(replace(working, target=replace(self.target, claim=claim, statement=formula)))

    def _lines(self, typed: Typed) -> tuple[Line, ...]:
        def is_marked(part: Part) -> bool:
            return any(inner.op == MARK for inner in walk(part))

        entries = {label(self.target.statement, key): part for key, part in typed.entries.items()}
        changed = {**entries, **typed.definitions}.items()
        return tuple((*_read(name), Marked(part), ".") for name, part in changed if is_marked(part))


def _read(name: str | sp.Symbol) -> Line:
    return (f"{capitalised(str(name))} should read ",) if str(name).startswith("the ") else ("For ", name, ", read ")


def _typed(target: Result) -> Typed:
    """The entries as printed, with the abbreviations that they use. Those of the equations are left alone."""
    claim, formula = target.claim, target.statement
    assert isinstance(formula, Formula)

    def part(key: str | sp.Symbol, expr: sp.Expr) -> Part:
        return from_tokens(formula.tokens[key]) if key in formula.tokens else from_sympy(expr)

    in_equations = sp.Tuple(*claim.system.written.values()).free_symbols
    spare = {name: body for name, body in claim.system.definitions.items() if name not in in_equations}
    bodies = {name: body for name, body in spare.items() if not body.is_Atom and not body.has(*claim.where)}
    bodies |= claim.where
    entries, definitions = {key: part(key, entry) for key, entry in formula.entries.items()}, {}

    def define(user: Part) -> None:
        for name in names_in(user):
            if name in bodies and name not in definitions:
                define(body := part(name, bodies[name]))
                definitions[name] = body

    for key in target.wrong:
        define(entries[key])
    return Typed(entries, definitions)


def _names(target: Result, typed: Typed) -> list[sp.Symbol]:
    """The names that the formula uses or might have used. The quantity's own name would mend anything."""
    claim, quantity = target.claim, target.quantity
    used = [name for part in (*typed.entries.values(), *typed.definitions.values()) for name in names_in(part)]
    has_states = quantity.point is None or any(unabbreviated(claim, x).has(*claim.system.states) for x in used)
    states = claim.system.states if has_states and not quantity.definition.is_point else ()
    others = (name for name in (*claim.system.parameters, *states, *claim.where) if name != quantity.of)
    return list(dict.fromkeys([*others, *used]))
