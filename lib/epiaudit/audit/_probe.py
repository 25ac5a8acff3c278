"""All the printed numbers of one scenario, as a fast function of its parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp
from scipy.optimize import linear_sum_assignment

from epiaudit._errors import NoClosedForm
from epiaudit.analysis._compiled import Array, compile_array
from epiaudit.analysis._quick import locator
from epiaudit.analysis._reproduction import next_generation
from epiaudit.audit._quantities import entries_of, matrix_of
from epiaudit.audit._values import slip
from epiaudit.model._claims import Claim, Value
from epiaudit.model._numbers import Printed


@dataclass(frozen=True)
class Probe:
    """`printed[k]` belongs to the claim numbered `owner[k]`. Parameters are an array in the model's order."""

    printed: tuple[Printed, ...]
    owner: Array
    stated: Array  # NaN where the paper gives no value
    parts: tuple[Callable[[Array], Array], ...]

    def __call__(self, x: Array, claims: Sequence[int] | None = None) -> Array:
        return np.concatenate([self.parts[k](x) for k in (range(len(self.parts)) if claims is None else claims)])

    def agreeing(self, computed: Array) -> Array:
        return np.array([printed.agrees(z) for printed, z in zip(self.printed, computed, strict=True)])

    def slipped(self, computed: Array) -> Array:
        """The factor that mends each number's decimal point, and 1 where none does or none is needed."""
        pairs = zip(self.printed, computed, strict=True)
        return np.array([1.0 if printed.agrees(z) else 10.0 ** (slip(printed, z) or 0) for printed, z in pairs])


def build_probe(claims: Sequence[tuple[Claim, Value]]) -> Probe:
    system, given = claims[0][0].system, claims[0][0].given
    stated = np.array([float(given.get(parameter, sp.nan)) for parameter in system.parameters])
    printed = tuple(number for _, value in claims for number in value.entries.values())
    owner = np.array([k for k, (_, value) in enumerate(claims) for _ in value.entries])
    return Probe(printed, owner, stated, tuple(_part(claim, value) for claim, value in claims))


def _part(claim: Claim, value: Value) -> Callable[[Array], Array]:
    system, quantity = claim.system, value.quantity
    symbols = (*system.parameters, *system.states)
    free = {state: state for state in system.states}
    target = np.array([number.value for number in value.entries.values()])
    nothing = np.full(len(target), np.nan, dtype=complex)
    if quantity.name == "R0" or quantity.point is None:
        try:
            formula = compile_array([entries_of(claim, quantity, system, {})[""]], system.parameters)
        except NoClosedForm:
            return _spectral_radius(claim)
        return formula
    locate = locator(system, quantity.point, claim.given)
    if quantity.shape == "spectrum":
        entries = compile_array(list(matrix_of(quantity, system, free)), symbols)
        shifted = target[:, None, None] * np.array([1, 0.1, 10])
        penalty = np.array([0, 0.1, 0.1]) * np.sqrt(np.abs(shifted))  # A slipped point is the last resort.

        def read(z: Array) -> Array:
            matrix = entries(z).reshape(len(quantity.states), -1)
            if not np.isfinite(matrix).all():
                return nothing
            roots = np.linalg.eigvals(matrix)
            return roots[linear_sum_assignment((np.sqrt(np.abs(shifted - roots[:, None])) + penalty).min(axis=2))[1]]
    else:
        true = entries_of(claim, quantity, system, free)
        read = compile_array([true[key] for key in value.entries], symbols)  # type: ignore[assignment]

    def part(x: Array) -> Array:
        found = [read(np.concatenate([x, y])) for y in locate(x)]
        return found[0] if len(found) == 1 else min(found, key=lambda z: np.abs(z - target).sum(), default=nothing)

    return part


def _spectral_radius(claim: Claim) -> Callable[[Array], Array]:
    split = next_generation(claim.system)
    entries = compile_array([*split.F, *split.V], claim.system.parameters)

    def part(x: Array) -> Array:
        F, V = entries(x).reshape(2, split.F.rows, -1)
        try:
            return np.abs(np.linalg.eigvals(np.linalg.solve(V, F))).max(keepdims=True)
        except np.linalg.LinAlgError:
            return np.array([np.nan])

    return part
