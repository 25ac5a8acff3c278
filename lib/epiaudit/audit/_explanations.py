"""The search for a small change to the inputs from which wrong numbers follow, and the test against chance."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp

from epiaudit.analysis._compiled import Array
from epiaudit.audit._changes import FIT, KINDS, SWAP, TABLE, Change, Fitter, digits, listed_changes, roundings
from epiaudit.audit._finding import CONFIRMED, EXPLAINED, REFUTED, Line, Outcome, equation, listed, plain, words
from epiaudit.audit._probe import Probe, build_probe
from epiaudit.audit._quantities import label
from epiaudit.audit._values import slip_line
from epiaudit.model._claims import Claim, Value
from epiaudit.model._system import Scenario

# The largest accepted chance of a coincidence. A value that the paper itself gives the parameter is likelier a priori.
LEVEL = {TABLE: 0.05} | dict.fromkeys(KINDS[1:], 0.01)
MAX_FITTED_PARAMETERS = 30


@dataclass(frozen=True)
class _Trial:
    change: Change
    computed: Array
    right: Array  # which printed numbers it gives
    slips: Array  # the factor by which each is off, where only its decimal point is wrong


class _Search:
    def __init__(self, probe: Probe, wrong: Sequence[int], tables: Mapping[str, Array]) -> None:
        self.probe, self.wrong = probe, list(wrong)
        self.base = self.trial(Change(FIT, ()))
        self.open = ~self.base.right & (self.base.slips == 1)
        self.given = [int(k) for k in np.flatnonzero(np.isfinite(probe.stated))]
        self.fits_tried = 0
        self.trials = [self.trial(change) for change in listed_changes(probe.stated, tables)]

    def trial(self, change: Change) -> _Trial:
        computed = self.probe(change.applied(self.probe.stated))
        return _Trial(change, computed, self.probe.agreeing(computed), self.probe.slipped(computed))

    def gives(self, trial: _Trial, claim: int) -> bool:
        """Whether the claim's numbers follow. Among three or more, one may have a slipped decimal point."""
        rows = self.probe.owner == claim
        slipped = int((trial.slips[rows] != 1).sum())
        allowed = int((trial.right & ~self.base.right)[rows].sum() >= 2)
        return slipped <= allowed and int(trial.right[rows].sum()) + slipped == rows.sum()

    def sensitivity(self, x: Array) -> Array:
        """How each number responds to each parameter, with rows of unit length."""
        columns = []
        for k in self.given:
            step = np.zeros(len(x))
            step[k] = 1e-5 * (x[k] or self.probe.stated[k] or 1e-2)
            columns.append((self.probe(x + step) - self.probe(x - step)).real)
        matrix = np.array(columns).T
        matrix[np.abs(matrix) < 1e-11 * np.abs(self.probe(x))[:, None]] = 0
        return matrix / np.maximum(np.linalg.norm(matrix, axis=1, keepdims=True), 1e-300)

    def add_fits(self, count: int) -> None:
        """Fit `count` parameters to all the numbers, to all but one claim's, and to each claim's alone."""
        right = [k for k in range(len(self.probe.parts)) if k not in self.wrong]
        groups = [self.wrong, *([j for j in self.wrong if j != k] for k in self.wrong), *([k] for k in self.wrong)]
        moves = self.sensitivity(self.probe.stated) != 0  # True for NaN, where the stated inputs give no equilibrium
        factors = (1.0, 0.3, 3.0, 10.0) if count == 1 or np.isnan(self.base.computed).any() else (1.0,)
        for group in dict.fromkeys(map(tuple, groups)):
            rows = np.isin(self.probe.owner, group) & self.open
            if rows.sum() <= count:
                continue
            fitter = Fitter(self.probe, [*group, *right], self.base.slips)
            for columns in itertools.combinations(range(min(len(self.given), MAX_FITTED_PARAMETERS)), count):
                if not moves[rows][:, columns].any(axis=1).all():
                    continue
                self.fits_tried += 1
                fitted = fitter.fit(tuple(self.given[c] for c in columns), factors)
                if fitter.misfit(fitted.applied(self.probe.stated)) < 1:
                    self.trials += self._roundest(fitted, group)

    def _roundest(self, fitted: Change, group: Sequence[int]) -> list[_Trial]:
        for trial in map(self.trial, roundings(fitted)):
            if all(self.gives(trial, claim) for claim in group) and trial.right[self.base.right].all():
                return [trial]
        return []

    def support(self, trial: _Trial) -> tuple[int, float]:
        """How many independent numbers the change mends, and the chance of doing as well by coincidence."""
        mended = np.flatnonzero(trial.right & ~self.base.right)
        odds = {int(k): self._odds(k) for k in mended}
        rows = np.nan_to_num(self.sensitivity(trial.change.applied(self.probe.stated)))
        kept, independent = list(np.flatnonzero(trial.right & self.base.right)), []
        for k in sorted(odds, key=odds.__getitem__):
            if _rank(rows[[*kept, k]]) > _rank(rows[kept]):
                kept.append(k)
                independent.append(odds[k])
        if trial.change.kind == FIT:  # Each fitted parameter can buy one number, at worst the most precise.
            return len(independent), self.fits_tried * math.prod(independent[len(trial.change.values) :])
        simpler = KINDS[: KINDS.index(trial.change.kind) + 1]
        outcomes = {
            tuple(np.round(t.computed[mended] / trial.computed[mended], 9))
            for t in self.trials
            if t.change.kind in simpler
        }
        outcomes.discard(tuple(np.round(self.base.computed[mended] / trial.computed[mended], 9)))
        return len(independent), len(outcomes) * math.prod(independent)

    def _odds(self, k: int) -> float:
        """The chance that a blind value, up to twice as far off as the stated inputs' own, shows the printed digits."""
        printed = self.probe.printed[k]
        spread = np.fmin(4 * abs(printed.value - self.base.computed[k]), 2 * abs(printed.value))
        return min(1.0, 1.5 * max(printed.unit, 1e-3 * spread * (printed.unit == 0)) / spread) if spread else 1.0

    def candidates(self, claim: int) -> Iterator[_Trial]:
        def merit(trial: _Trial) -> tuple[int, ...]:
            change = trial.change
            return -int(trial.right.sum()), KINDS.index(change.kind), len(change.values), digits(change)

        return iter(sorted((trial for trial in self.trials if self.gives(trial, claim)), key=merit))

    def best(self, claim: int) -> _Trial | None:
        for trial in self.candidates(claim):
            count, chance = self.support(trial)
            is_printed = trial.change.kind in (TABLE, SWAP)
            if (is_printed or count > len(trial.change.values)) and chance <= LEVEL[trial.change.kind]:
                return trial
        return None

    def next_best(self, trial: _Trial) -> tuple[Change, float] | None:
        """The rival that changes other parameters and comes closest, and how many times larger its error is."""
        claims = [k for k in range(len(self.probe.parts)) if self.gives(trial, k)]
        fitter, mine = Fitter(self.probe, claims, trial.slips), set(trial.change.positions)
        rivals = [other.change for other in self.trials]
        if trial.change.kind == FIT:
            subsets = (
                s
                for n in range(1, len(mine) + 1)
                for s in itertools.combinations(self.given[:MAX_FITTED_PARAMETERS], n)
            )
            rivals += [fitter.fit(subset) for subset in subsets if set(subset) != mine]
        errors = [(fitter.misfit(r.applied(self.probe.stated)), r) for r in rivals if not mine <= set(r.positions)]
        if not errors:
            return None
        error, rival = min(errors, key=lambda pair: pair[0])
        return rival, error / max(fitter.misfit(trial.change.applied(self.probe.stated)), 0.25)


def _rank(rows: Array) -> int:
    return int(np.linalg.matrix_rank(rows, tol=1e-4)) if len(rows) else 0


def explain(checked: Sequence[tuple[Claim, Outcome]], scenarios: Sequence[Scenario]) -> dict[str, Outcome]:
    """New outcomes for the refuted ones among the value claims of one scenario."""
    # A number that follows another convention for R0 is right, but not as the probe computes it.
    checked = [
        (c, o)
        for c, o in checked
        if o.verdict == REFUTED or (o.verdict == CONFIRMED and all(r.agrees for r in o.comparisons))
    ]
    claims = [(claim, claim.statement) for claim, _ in checked if isinstance(claim.statement, Value)]
    wrong = [k for k, (_, outcome) in enumerate(checked) if outcome.verdict == REFUTED]
    parameters = claims[0][0].system.parameters
    tables = {s.name: np.array([float(s.printed.parameters.get(p, sp.nan)) for p in parameters]) for s in scenarios}
    with np.errstate(all="ignore"):
        search = _Search(build_probe(claims), wrong, tables)
        for count in (1, 2):
            if not all(search.best(claim) for claim in wrong):
                search.add_fits(count)
        rivals: dict[Change, tuple[Change, float] | None] = {}
        outcomes = {}
        for k in wrong:
            (claim, value), outcome = claims[k], checked[k][1]
            if trial := search.best(k):
                if trial.change not in rivals:
                    rivals[trial.change] = search.next_best(trial)
                outcomes[claim.id] = _explained(outcome, search, trial, rivals[trial.change], k, claim, value)
            elif hint := next((t for t in search.candidates(k) if t.change.kind != FIT), None):
                line = (
                    "A hint only, since chance could give such a match: ",
                    *_described(hint.change, claim),
                    " gives the printed digits.",
                )
                outcomes[claim.id] = replace(outcome, evidence=(*outcome.evidence, line))
    return outcomes


def _described(change: Change, claim: Claim) -> Line:
    settings = listed(
        equation(claim.system.parameters[k], sp.Float(value) if value else 0) for k, value in change.values
    )
    origin = {TABLE: f" (as in {change.source})", SWAP: " (swapped)", FIT: ""}.get(
        change.kind, " (a slipped decimal point)"
    )
    return (*settings, origin)


def _explained(
    outcome: Outcome,
    search: _Search,
    trial: _Trial,
    rival: tuple[Change, float] | None,
    index: int,
    claim: Claim,
    value: Value,
) -> Outcome:
    def named(change: Change) -> dict[str, float]:
        return {claim.system.parameters[k].name: number for k, number in change.values}

    change, rows = trial.change, np.flatnonzero(search.probe.owner == index)
    count, chance = search.support(trial)
    results = "; ".join(
        f"{label(value, key)} = {plain(complex(trial.computed[k]))}" for key, k in zip(value.entries, rows, strict=True)
    )
    evidence: list[Line] = [
        *outcome.evidence[:1],
        ("With ", *_described(change, claim), f" instead: {results}."),
        *(slip_line(search.probe.printed[k], complex(trial.computed[k])) for k in rows if trial.slips[k] != 1),
        (
            f"The change alters {len(change.values)} of the inputs and mends {count} independent printed "
            f"number{'s' * (count != 1)}. The chance of such a coincidence among the changes tried is "
            + ("below one in a million." if chance < 1e-6 else f"about {chance:.1g}."),
        ),
    ]
    explanation: dict[str, Any] = {"parameters": named(change), "kind": change.kind, "next_best": None}
    if rival:
        ratio = float(f"{rival[1]:.2g}")
        explanation["next_best"] = {
            "parameters": {n: float(f"{x:.4g}") for n, x in named(rival[0]).items()},
            "times_worse": ratio,
        }
        names = listed(claim.system.parameters[k] for k in rival[0].positions)
        verdict = (
            f"fits {ratio:g} times worse."
            if ratio > 2
            else "fits about as well, so the numbers do not single this one out."
        )
        evidence.append(("The next best change, of ", *names, f", {verdict}"))
    summary = f"Does not follow from the stated inputs, but does from {words(_described(change, claim))}."
    if (trial.slips[rows] != 1).any():
        summary += " One number also has a slipped decimal point."
    return replace(
        outcome,
        verdict=EXPLAINED,
        summary=summary,
        evidence=tuple(evidence),
        explanation=explanation,
        counterexample=None,
    )
