"""Mathematics as people type it.

`parser` builds expressions from `tokens`, `numbers` reads digits, `vocabulary` resolves names, and `pasted` refuses
text that was damaged on its way out of a PDF. `parts` holds a formula in its printed order, `typeset` shows it so, and
`quoting` does both for a text that a page quotes.
"""
