"""Questions about directed graphs, given as a square matrix whose non-zero entry (i, j) is an edge from i to j."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp


def components(rows: Sequence[Sequence[Any]], *, strong: bool) -> list[list[int]]:
    """The connected components, as sorted lists of nodes. In a `strong` one, each node can reach each other."""
    edges = _edges(rows)
    paths = _paths(edges if strong else edges | edges.T)
    return sorted(map(list, {tuple(np.flatnonzero(row).tolist()) for row in paths & paths.T}))


def reachable(rows: Sequence[Sequence[Any]], start: int) -> set[int]:
    """The nodes to which a path leads from `start`, including `start` itself."""
    return set(np.flatnonzero(_paths(_edges(rows))[start]).tolist())


def blocks(matrix: sp.MatrixBase) -> list[list[int]]:
    """The rows of each irreducible diagonal block. The eigenvalues of the blocks together are the matrix's."""
    return components(matrix.tolist(), strong=True)


def _paths(edges: np.ndarray) -> np.ndarray:
    """Each squaring doubles the length of the paths found. SciPy's graph routines take half a second to load."""
    for _ in range(len(edges).bit_length()):
        edges = edges @ edges
    return edges


def _edges(rows: Sequence[Sequence[Any]]) -> np.ndarray:
    return np.array([[i == j or entry != 0 for j, entry in enumerate(row)] for i, row in enumerate(rows)], dtype=bool)
