"""The small changes to a table of inputs that the search for explanations tries."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import leastsq

from epiaudit.analysis._compiled import Array
from epiaudit.audit._probe import Probe

KINDS = TABLE, SWAP, DECIMAL, FIT = ("other table", "swap", "decimal point", "fit")
MAX_DIGITS = 6
CLOSE = 0.25


@dataclass(frozen=True)
class Change:
    kind: str
    values: tuple[tuple[int, float], ...]  # (the parameter's position, its new value)
    source: str = ""  # the other table

    @property
    def positions(self) -> tuple[int, ...]:
        return tuple(position for position, _ in self.values)

    def applied(self, stated: Array) -> Array:
        x = stated.copy()
        x[list(self.positions)] = [value for _, value in self.values]
        return x


def listed_changes(stated: Array, tables: Mapping[str, Array]) -> Iterator[Change]:
    """Values from the other tables, swapped values, and slipped decimal points."""
    given = [int(k) for k in np.flatnonzero(np.isfinite(stated))]
    for name, table in tables.items():
        differing = [(k, float(table[k])) for k in given if np.isfinite(table[k]) and table[k] != stated[k]]
        subsets = [*itertools.combinations(differing, 1), *itertools.combinations(differing, 2)]
        yield from (Change(TABLE, subset, name) for subset in subsets + [tuple(differing)] * (len(differing) > 2))
    for j, k in itertools.combinations(given, 2):
        if stated[j] != stated[k]:
            yield Change(SWAP, ((j, float(stated[k])), (k, float(stated[j]))))
    for k, places in itertools.product(given, (-1, 1, -2, 2, -3, 3)):
        if stated[k]:
            yield Change(DECIMAL, ((k, float(f"{stated[k] * 10.0**places:.14g}")),))


class Fitter:
    """Least squares on the numbers of some claims together."""

    def __init__(self, probe: Probe, claims: Sequence[int], slips: Array) -> None:
        self.probe, self.claims = probe, sorted(claims)
        self.rows = np.isin(probe.owner, claims)
        self.printed = [printed for printed, row in zip(probe.printed, self.rows, strict=True) if row]
        value = np.array([printed.value for printed in self.printed]) * slips[self.rows]
        self.unit = np.array([p.unit or 1e-9 * abs(p.value) or 1e-12 for p in self.printed]) * slips[self.rows]
        # Rounding and truncation together accept from half a unit below the printed number to one above.
        self.target = value + np.sign(value.real) * self.unit * np.array([0.25 if p.unit else 0 for p in self.printed])
        self.size = np.maximum(np.abs(value), 100 * self.unit)

    def residual(self, x: Array, scale: Array) -> Array:
        gaps = (self.probe(x, self.claims) - self.target) / scale
        gaps[~np.isfinite(gaps)] = 1e6
        return np.concatenate([gaps.real, gaps.imag])

    def misfit(self, x: Array) -> float:
        """The root mean square error, in units of the last printed digits."""
        return float(np.linalg.norm(self.residual(x, self.unit)) / math.sqrt(len(self.unit)))

    def fit(self, positions: tuple[int, ...], factors: Sequence[float] = (1.0,)) -> Change:
        """Start from the stated values times each factor. Squares keep the values from turning negative.

        Relative errors lead towards a solution. Only a close one is refined against the printed digits.
        """
        base = np.array([self.probe.stated[k] or 0.01 for k in positions])

        def change(z: Array) -> Change:
            return Change(FIT, tuple(zip(positions, (base * z * z).tolist(), strict=True)))

        def solve(z: Array, scale: Array) -> Array:
            def residual(z: Array) -> Array:
                return self.residual(change(z).applied(self.probe.stated), scale)

            return leastsq(residual, z, full_output=True, ftol=1e-2, xtol=1e-10, maxfev=40 * len(z))[0]

        found = []
        for factor in factors:
            z = solve(np.full(len(positions), math.sqrt(factor)), self.size)
            is_close = np.abs(self.residual(change(z).applied(self.probe.stated), self.size)).max() < CLOSE
            found.append(change(solve(z, self.unit) if is_close else z))
            if self.misfit(found[-1].applied(self.probe.stated)) < 1:
                break
        return min(found, key=lambda option: self.misfit(option.applied(self.probe.stated)))


def roundings(change: Change) -> Iterator[Change]:
    """The fitted values with ever more digits, starting from plain zeros."""
    counts = sorted(itertools.product(range(MAX_DIGITS + 1), repeat=len(change.values)), key=sum)
    for digits in counts:
        pairs = zip(change.values, digits, strict=True)
        yield Change(FIT, tuple((k, float(f"{value:.{count}g}") if count else 0.0) for (k, value), count in pairs))
    yield change


def digits(change: Change) -> int:
    return sum(len(f"{value:.12e}".partition("e")[0].replace(".", "").strip("-0")) for _, value in change.values)
