"""Our Markdown as HTML. Text from a paper file arrives escaped, so any markup in it is our own."""

import functools
import re
from collections.abc import Sequence

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from epiaudit.report._standalone.mathml import displayed, inline


def as_html(markdown: str) -> str:
    return str(_converter().render(markdown))


def _take_mark(tokens: Sequence[Token], k: int) -> str:
    """Remove the punctuation that follows a formula from the text after it, and return it."""
    if k + 1 == len(tokens) or tokens[k + 1].type != "text" or not (mark := re.match("[.,;:]", tokens[k + 1].content)):
        return ""
    tokens[k + 1].content = tokens[k + 1].content[1:]
    return mark[0]


@functools.cache
def _converter() -> MarkdownIt:
    converter = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin, allow_labels=False)
    converter.add_render_rule(
        "math_inline", lambda _, tokens, k, *rest: inline(tokens[k].content, _take_mark(tokens, k))
    )
    converter.add_render_rule("math_block", lambda _, tokens, k, *rest: displayed(tokens[k].content))
    converter.add_render_rule("table_open", lambda *_: '<div class="table"><table>\n')
    converter.add_render_rule("table_close", lambda *_: "</table></div>\n")
    return converter
