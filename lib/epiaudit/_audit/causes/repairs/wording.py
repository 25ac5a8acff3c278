"""An edit in words. They say what the paper has, as in "δ for α in the last factor"."""

import sympy as sp

from epiaudit._audit.causes.repairs import edits
from epiaudit._audit.causes.repairs.edits import Edit
from epiaudit._files.formulas.parts import ATOM, MINUS, OVER, PRODUCT, SUM, Part, Path, leaf
from epiaudit._files.formulas.typeset import Marked, text
from epiaudit._text.letters import lettered
from epiaudit._text.phrases import Phrase, joined, phrase, reworded

ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
QUOTED_LENGTH = 40
FOR = Phrase(" for ", (" in place of ",))  # A page is for readers who may not know the idiom of errata.


def described(edit: Edit, entry: str = "") -> str:
    """`entry` names the entry that is edited, if the claim has several."""
    places = [_place(edit.body, edit.path), entry]
    if isinstance(edit.scope, sp.Symbol):
        places[1] = phrase("the definition of ", edit.scope)
    elif isinstance(edit.scope, Part):
        places = [phrase("every bracket ", _quoted(edit.scope)) if edit.scope.op == SUM else ""]
    where = joined(" of ", places)
    ending = phrase(" in ", where) if where else " throughout" * isinstance(edit.scope, Part)
    return reworded(phrase(_slip(edit), ending), lettered)


def quotes_result(edit: Edit) -> bool:
    """Whether the description already gives the whole of the edited formula."""
    return isinstance(edit.scope, str) and not edit.path and _slip(edit).endswith(FOR + _quoted(edit.option))


def _slip(edit: Edit) -> str:
    old, new = edit.old, edit.option
    if edit.kind == edits.SIGN:
        term = _quoted(old.args[0] if old.op == MINUS else old, "a term")
        return phrase("the wrong sign of ", term) if edit.path else "the wrong sign"
    if edit.kind == edits.EXTRA and edit.path:
        return joined(" ", ["an extra", "term" if new == leaf(0) else "factor", _quoted(old, "")])
    if edit.kind == edits.MISSING_FACTOR:
        term = phrase(" of the term ", _quoted(old)) if edit.path and len(text(old)) <= QUOTED_LENGTH else ""
        return phrase("a missing factor ", _quoted(new), term)
    if edit.kind == edits.MISSING_TERM and old != leaf(0):
        beside = phrase(" beside ", Marked(old)) if old.op == ATOM and edit.path else ""
        return phrase("a missing term ", Marked(new), beside)
    if edit.kind == edits.SIDE:
        factor = _quoted(old.args[0] if old.op == OVER else old, "a factor")
        return phrase(factor, " on the wrong side of the fraction bar")
    if edit.kind == edits.ROOT:
        return "a missing square root" if new.op == "sqrt" else "an extra square root"
    return phrase(_quoted(old, "a bracket" if edit.path else "a formula"), FOR, _quoted(new))


def _quoted(part: Part, otherwise: str | None = None) -> str:
    written = phrase(Marked(Part(PRODUCT, (part,)) if part.op == SUM else part))  # A factor gets brackets.
    return otherwise if otherwise is not None and len(written) > QUOTED_LENGTH else written


def _place(body: Part, path: Path) -> str:
    """The term or the factor of the whole formula that holds the edit."""
    if body.op == MINUS and path:
        return _place(body.args[0], path[1:])
    if not path or body.op not in (SUM, PRODUCT):
        return ""
    chosen = body.args[path[0]]
    if body.op == SUM:
        is_evident = len(path) <= 1 + (chosen.op == MINUS) and len(text(chosen)) <= QUOTED_LENGTH
        return "" if is_evident else _numbered("term", path[0], len(body.args))
    has_bar = any(factor.op == OVER for factor in body.args)
    side = "the denominator" if chosen.op == OVER else "the numerator" * has_bar
    inner, rest = (chosen.args[0], path[2:]) if chosen.op == OVER else (chosen, path[1:])
    beside = [k for k, factor in enumerate(body.args) if (factor.op == OVER) == (chosen.op == OVER)]
    if len(beside) > 1:
        position, count = beside.index(path[0]), len(beside)
    elif inner.op == PRODUCT and rest:
        position, count, rest = rest[0], len(inner.args), rest[1:]
        inner = inner.args[position]
    else:
        return side
    if inner.op == ATOM:
        return side
    if position == count - 1 and path[0] == len(body.args) - 1:
        return "the last factor"
    return " of ".join(filter(None, [_numbered("factor", position, count), side]))


def _numbered(noun: str, position: int, count: int) -> str:
    if position == count - 1:
        return f"the last {noun}"
    return f"the {ORDINALS[position]} {noun}" if position < len(ORDINALS) else f"{noun} {position + 1}"
