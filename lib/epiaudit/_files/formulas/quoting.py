"""A formula or an inequality of a paper file, quoted as it is typed."""

from typing import Any

import sympy as sp

from epiaudit._files.formulas.parser import sides_and_signs, tokens_of
from epiaudit._files.formulas.parts import from_tokens
from epiaudit._files.formulas.typeset import as_tex
from epiaudit._files.formulas.vocabulary import Vocabulary
from epiaudit._text.phrases import Phrase

_SIGNS = {"<=": r"\leq", ">=": r"\geq", "==": "="}


def quoted(text: str, vocabulary: Vocabulary) -> Phrase:
    """The text must be one that the parser accepts with this vocabulary."""
    return Phrase(text, (_Quotation(text, vocabulary),))


class _Quotation(sp.AtomicExpr):
    """It is read only when a page asks for its TeX. That is made from its tokens, so the text itself is never TeX."""

    def __new__(cls, text: str, vocabulary: Vocabulary) -> "_Quotation":
        quotation = super().__new__(cls)
        quotation.text, quotation.vocabulary = text, vocabulary
        return quotation

    def __getnewargs__(self) -> tuple[str, Vocabulary]:
        return self.text, self.vocabulary

    def _hashable_content(self) -> tuple[str]:
        return (self.text,)

    def _sympystr(self, _: Any) -> str:
        return str(self.text)

    def _latex(self, _: Any) -> str:
        pieces = sides_and_signs(self.text)
        pieces[::2] = (as_tex(from_tokens(tokens_of(side, self.vocabulary))) for side in pieces[::2])
        return " ".join(_SIGNS.get(piece, piece) for piece in pieces)
