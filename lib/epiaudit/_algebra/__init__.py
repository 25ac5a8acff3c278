"""Exact algebra that knows nothing of epidemics.

`polynomials` wraps FLINT. `formulas` carries SymPy expressions to it and back, with `generators` for powers such as
beta^alpha, and `identities` proves that a formula is zero. `evaluation`, `powers`, `derivatives`, `switches` and
`compiled` put values in, and `trees` measures a formula and finds its symbols. `characteristic` deals with eigenvalues,
and `graphs` with the pattern of a matrix. The folders are `equations` and `inequalities`, and `limits` bounds all this
work.
"""
