"""A formula in its printed order, with any edit marked: in a box when typeset, and in square brackets as text."""

from typing import Any

import sympy as sp

from epiaudit._files.formulas.parts import ATOM, MARK, MINUS, OVER, POWER, PRODUCT, SUM, Part, node
from epiaudit._text.lines import plain
from epiaudit._text.tex import tex


class Marked(sp.AtomicExpr):
    """A formula that is only for showing. SymPy's printers ask it for its text and its TeX."""

    def __new__(cls, part: Part) -> "Marked":
        marked = super().__new__(cls)
        marked.part = part
        return marked

    def __getnewargs__(self) -> tuple[Part]:
        return (self.part,)

    def _hashable_content(self) -> tuple[str]:
        return (text(self.part),)

    def _sympystr(self, _: Any) -> str:
        return text(self.part)

    def _latex(self, _: Any) -> str:
        return as_tex(self.part)


def as_tex(part: Part) -> str:
    return _written(part, True)


def text(part: Part) -> str:
    return _written(part, False)


def _written(part: Part, is_tex: bool) -> str:
    if part.op == ATOM:
        number = sp.Float(part.atom) if part.atom.is_Rational and part.atom.q % 5 == 0 else part.atom
        return tex(number, 15) if is_tex else plain(number)
    if part.op == SUM:
        return " ".join(_terms(part, is_tex))
    if part.op in (PRODUCT, OVER):
        return _fraction(part.args if part.op == PRODUCT else (part,), is_tex)
    if part.op == MINUS:
        return f"-{_factor(part.args[0], is_tex)}"
    if part.op == POWER:
        base, exponent = (_factor(arg, is_tex, (SUM, MINUS, PRODUCT, OVER, POWER)) for arg in part.args)
        return f"{{{base}}}^{{{_written(part.args[1], True)}}}" if is_tex else f"{base}^{exponent}"
    inside = ", ".join(_written(arg, is_tex) for arg in part.args)
    if part.op == MARK:
        return rf"\boxed{{{inside}}}" if is_tex else f"[{inside}]"
    if not is_tex:
        return f"{part.op}({inside})"
    name = r"\Gamma" if part.op == "Gamma" else rf"\mathrm{{{part.op}}}"
    return rf"\sqrt{{{inside}}}" if part.op == "sqrt" else rf"{name}\left({inside}\right)"


def _terms(total: Part, is_tex: bool) -> list[str]:
    found = []
    for k, term in enumerate(total.args):
        is_marked = term.op == MARK and term.atom
        bare = term.args[0] if is_marked else term
        sign, bare = ("- ", bare.args[0]) if bare.op == MINUS else ("+ " * bool(k), bare)
        written = (sign if k else sign.strip()) + _factor(bare, is_tex)
        found.append((rf"\boxed{{{written}}}" if is_tex else f"[{written}]") if is_marked else written)
    return found


def _factor(part: Part, is_tex: bool, bracketed: tuple[str, ...] = (SUM, MINUS)) -> str:
    written = _written(part, is_tex)
    if part.op not in bracketed and not (is_tex and part.op == MARK and part.args[0].op in bracketed):
        return written
    return rf"\left({written}\right)" if is_tex else f"({written})"


def _fraction(factors: tuple[Part, ...], is_tex: bool) -> str:
    if is_tex and len(factors) > 2 and _has_bar(factors[-1]) and any(f.op == OVER for f in factors[:-1]):
        return f"{_fraction(factors[:-1], True)} {_written(factors[-1], True)}"  # (a/b)(c/d), with no bar above a bar
    above, below = [f for f in factors if f.op != OVER], [f.args[0] for f in factors if f.op == OVER]
    if not below:
        written = [_factor(factor, is_tex) for factor in above]
        return "*".join(written) if not is_tex else "".join(map(_joined, range(len(written)), written))
    top, bottom = node(PRODUCT, *above) if above else None, node(PRODUCT, *below)
    if is_tex:
        return rf"\frac{{{_written(top, True) if top else 1}}}{{{_written(bottom, True)}}}"
    return f"{_factor(top, False) if top else 1}/{_factor(bottom, False, (SUM, MINUS, PRODUCT, OVER))}"


def _has_bar(part: Part) -> bool:
    return part.op == PRODUCT and any(factor.op == OVER for factor in part.args)


def _joined(place: int, factor: str) -> str:
    """A number after another factor needs a dot, and a word needs a space."""
    if place and factor.startswith(r"\mathrm"):
        return rf"\, {factor}"
    is_number = factor.removeprefix(r"\boxed").lstrip("{")[:1].isdigit()
    return factor if not place else rf" \cdot {factor}" if is_number else f" {factor}"
