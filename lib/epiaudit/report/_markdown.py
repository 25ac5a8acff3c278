"""Markdown that reads the same in Jupyter and in the book. Text from a paper file is always escaped."""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

LINE_WIDTH = 46  # roughly, in symbols


class Markdown(str):
    """Text that is already Markdown, and so is not escaped again."""

    def _repr_markdown_(self) -> str:
        return str(self)


def escape(text: str) -> Markdown:
    """Text as it stands, whatever it would mean to Markdown, MyST, HTML or MathJax."""
    if isinstance(text, Markdown):
        return text
    plain = html.escape(" ".join(text.split()), quote=False)
    plain = re.sub(
        r"[\\`*_{}\[\]|~#!@^]|:(?=//|:)|(?<=www)\.|^[-+=%:(]|(?<=^\d)[.)](?!\d)", lambda m: f"&#{ord(m[0])};", plain
    )
    # MathJax looks for its delimiters within one element, so a span of their own disarms them.
    return Markdown(plain.replace("$", "<span>&#36;</span>").replace("&#92;", "<span>&#92;</span>"))


def html_text(text: str) -> str:
    """The same inside a block of HTML, where Markdown means nothing."""
    plain = html.escape(" ".join(text.split()), quote=False)
    return plain.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


class _Capital(sp.Symbol):
    """Sorts after every other factor."""

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        return 9, 0, "Capital"


def _capitals_last(factor: sp.Expr) -> sp.Expr:
    base, power = factor.as_base_exp()
    is_capital = base.is_Symbol and re.fullmatch(r"[A-Z](\d+|[_^].+)?", base.name)
    return _Capital(base.name) ** power if is_capital else factor


class _Printer(LatexPrinter):
    def _print_Mul(self, expr: sp.Expr) -> str:
        # Papers write βSI, where SymPy's alphabet gives ISβ.
        if expr.is_Mul:
            expr = sp.Mul(*map(_capitals_last, expr.args), evaluate=False)
        return str(super()._print_Mul(expr))

    def _print_Float(self, number: sp.Float) -> str:
        mantissa, _, exponent = f"{float(number):.{self._settings['digits']}g}".partition("e")
        return mantissa + (rf" \times 10^{{{int(exponent)}}}" if exponent else "")

    def _print_Add(self, expr: sp.Expr, order: str | None = None) -> str:
        # 1 - c reads better than -c + 1.
        terms = sorted(self._as_ordered_terms(expr, order=order), key=lambda term: term.could_extract_minus_sign())
        return super()._print_Add(sp.Add(*terms, evaluate=False), order="none")

    def _print_Derivative(self, expr: sp.Expr) -> str:
        # Always partial: a paper may have a parameter called t.
        if expr.derivative_count != 1 or not expr.expr.is_Symbol:
            return str(super()._print_Derivative(expr))
        return rf"\frac{{\partial {self._print(expr.expr)}}}{{\partial {self._print(expr.variables[0])}}}"

    def _print_Function(self, expr: sp.Expr, exp: str | None = None) -> str:
        return str(super()._print_Function(expr, exp)).replace(r"\operatorname", r"\mathrm")

    _default_settings = LatexPrinter._default_settings | {"digits": 7}


def tex(item: Any, digits: int = 7) -> str:
    """TeX for an expression, a matrix or a number."""
    return str(_Printer({"digits": digits}).doprint(sp.sympify(item, strict=True)))


def math(item: Any, digits: int = 7) -> Markdown:
    """An expression or a number as inline mathematics, for use in `say` and `table`."""
    return Markdown(f"${tex(item, digits)}$")


def width(text: str) -> int:
    return len(re.sub(r"\\frac|\\left|\\right|[{}^_ ]", "", re.sub(r"\\(?!frac|left|right)[A-Za-z]+", "x", text)))


def broken(expr: Any) -> str:
    """A long sum over several lines of an `aligned` block."""
    whole = tex(expr)
    if not isinstance(expr, sp.Expr) or isinstance(expr, sp.MatrixBase) or width(whole) <= LINE_WIDTH:
        return whole
    if not expr.is_Add:
        longest = max(sp.Mul.make_args(expr), key=lambda factor: width(tex(factor)))
        if not (longest.is_Add and width(tex(longest)) > LINE_WIDTH):
            return whole
        return rf"{tex(expr / longest)} \times \\ &\quad \bigl({broken(longest)}\bigr)"
    lines = [""]
    for term in sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign()):
        piece = tex(term)
        piece = piece if piece.startswith("-") or lines == [""] else f"+ {piece}"
        if lines[-1] and width(lines[-1] + piece) > LINE_WIDTH:
            lines.append("")
        lines[-1] += f" {piece}"
    return r" \\ &\quad ".join(lines)


def aligned(rows: Iterable[tuple[Any, Any]]) -> Markdown:
    """Equations, one under the other. A left side may be a string of TeX."""
    lines = [f"{left if isinstance(left, str) else tex(left)} &= {broken(right)}" for left, right in rows]
    return Markdown("$$\n\\begin{aligned}\n" + " \\\\[4pt]\n".join(lines) + "\n\\end{aligned}\n$$")


def cell(item: Any) -> Markdown:
    if isinstance(item, str):
        return escape(item)
    if isinstance(item, bool) or item is None:
        return Markdown({True: "yes", False: "no", None: "—"}[item])
    if isinstance(item, int):
        return Markdown(str(item))
    if isinstance(item, complex) and item.imag == 0:
        item = item.real
    typeset = tex(item).replace("|", r"\vert ")
    return Markdown(rf"$\displaystyle {typeset}$" if r"\frac" in typeset else f"${typeset}$")


def pipe_table(headers: Sequence[Any], rows: Iterable[Sequence[Any]]) -> Markdown:
    lines: list[Sequence[str]] = [
        [cell(header) for header in headers],
        [":--"] * len(headers),
        *([cell(item) for item in row] for row in rows),
    ]
    return Markdown("\n".join(f"| {' | '.join(line)} |" for line in lines))


def upright(expr: Any) -> Any:
    """The same expression with its minus signs moved so that brackets read as mostly positive: -(c - 1) as 1 - c."""

    def turn(product: sp.Expr) -> sp.Expr:
        coefficient, factors = product.as_coeff_mul()
        turned = []
        for base, power in (factor.as_base_exp() for factor in factors):
            excess = sum(1 if term.could_extract_minus_sign() else -1 for term in base.args) if base.is_Add else -1
            if power.is_odd and (excess > 0 or (excess == 0 and coefficient < 0 and product == expr)):
                base, coefficient = -base, -coefficient
            turned.append(base**power)
        return sp.Mul(coefficient, *turned)

    return expr.replace(lambda part: part.is_Mul, turn) if isinstance(expr, sp.Basic | sp.MatrixBase) else expr


def show(markdown: str) -> None:
    from IPython.display import display

    display({"text/markdown": str(markdown)}, raw=True)


def say(markdown: str) -> None:
    """Show prose with computed values in it. The text is Markdown; pass a paper file's text through `escape`."""
    show(markdown)


def table(headers: Sequence[Any], rows: Iterable[Sequence[Any]]) -> None:
    """Show a table. Strings stay text; numbers and SymPy expressions are typeset."""
    show(pipe_table(headers, rows))


def equations(rows: Mapping[Any, Any], pattern: str = "{}") -> None:
    """Show `left = right` for each item. A left side is a symbol or a string of TeX, and replaces {} in `pattern`."""
    lefts = [pattern.replace("{}", left if isinstance(left, str) else tex(left)) for left in rows]
    show(aligned(zip(lefts, map(upright, rows.values()), strict=True)))
