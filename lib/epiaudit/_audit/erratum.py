"""Which of a paper's conclusions stand, and the few corrections that its failed claims come down to.

The terminal and the pages of a report all show this one summary.
"""

import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from epiaudit._algebra.trees import size
from epiaudit._audit.finding import Finding
from epiaudit._claims.core.claim import Claim, Document
from epiaudit._claims.core.outcome import CONFIRMED, EXPLAINED, REFUTED, UNDETERMINED
from epiaudit._text.lines import Line, counted, series

FAILED = (EXPLAINED, REFUTED)
CARRIED = "carried forward"
NAMED_ENTRIES, SHOWN_SIZE = 4, 60
SHORTEST_RUN = 4


@dataclass(frozen=True)
class Correction:
    """One item of an erratum.

    Attributes
    ----------
    number, at : its place in the erratum, from 1, and in the paper.
    slips : the findings with an error of their own. There are several if they are parts of one printed result.
    consequences : the findings that only carry those errors forward.
    """

    number: int
    at: str
    slips: tuple[Finding, ...]
    consequences: tuple[Finding, ...]


@dataclass(frozen=True)
class Erratum:
    """The findings on a paper's main `conclusions`, and its `corrections` in the order of the file."""

    conclusions: tuple[Finding, ...]
    corrections: tuple[Correction, ...]

    @property
    def consequences(self) -> tuple[Finding, ...]:
        """Every finding that only carries an error forward, each once."""
        return tuple({f.id: f for correction in self.corrections for f in correction.consequences}.values())

    @property
    def summary(self) -> str:
        """The outcome in one or two sentences."""
        return " ".join(filter(None, [self._standing(), self._size()]))

    def _standing(self) -> str:
        verdicts = [finding.verdict for finding in self.conclusions]
        total, stand, still_open = len(verdicts), verdicts.count(CONFIRMED), verdicts.count(UNDETERMINED)
        if not total:
            return ""
        if total == 1:
            fate = "stands" if stand else "could not be decided" if still_open else "needs correcting"
            return f"The main conclusion {fate}."
        if stand == total:
            return "Both main conclusions stand." if total == 2 else f"All {total} main conclusions stand."
        failed = total - stand - still_open
        parts = [f"{stand} stand{'s' * (stand == 1)}"] if stand else []
        parts += [f"{failed} need{'s' * (failed == 1)} correcting"] if failed else []
        parts += [f"{still_open} could not be decided"] if still_open else []
        return f"Of {total} main conclusions, {series(parts)}."

    def _size(self) -> str:
        if not self.corrections:
            return "We found nothing to correct."
        carried = len(self.consequences)
        failed = carried + sum(len(correction.slips) for correction in self.corrections)
        sentence = f"We suggest {counted(len(self.corrections), 'correction')}"
        if failed > len(self.corrections):
            sentence += f" for {failed} claims"
        if carried:
            sentence += f", of which {carried} only {'carries' if carried == 1 else 'carry'} an earlier slip forward"
        return f"{sentence}."


def erratum_of(document: Document, findings: Sequence[Finding]) -> Erratum:
    """Sum up the findings on all the claims of a document."""
    claims = {claim.id: claim for claim in document.claims}
    failed = {finding.id: finding for finding in findings if finding.verdict in FAILED}
    groups: dict[Hashable, list[Finding]] = {}
    for finding in failed.values():
        if not is_consequence(finding):
            groups.setdefault(_printed_result(claims[finding.id], finding), []).append(finding)
    origins = _origins(failed)
    corrections = []
    for number, slips in enumerate(groups.values(), 1):
        ids = {slip.id for slip in slips}
        carried = tuple(f for f in failed.values() if is_consequence(f) and origins[f.id] & ids)
        places = "; ".join(dict.fromkeys(slip.at for slip in slips if slip.at))
        corrections.append(Correction(number, places, tuple(slips), carried))
    return Erratum(tuple(f for f in findings if claims[f.id].is_conclusion), tuple(corrections))


def is_consequence(finding: Finding) -> bool:
    """Whether a claim fails only through earlier ones. If it needs a repair besides, it has a slip of its own."""
    return bool(finding.follows_from) and finding.repair is None


def standing(finding: Finding) -> str:
    """The verdict, or `CARRIED` for an error that is only carried forward, so that counts keep the two apart."""
    return CARRIED if is_consequence(finding) else finding.verdict


def _origins(failed: Mapping[str, Finding]) -> dict[str, set[str]]:
    """For each failed claim, the slips that it goes back to."""
    origins: dict[str, set[str]] = {}
    for name, finding in (*failed.items(), *failed.items()):  # A number may be quoted before its formula.
        sources = (origins.get(source, {source}) for source in finding.follows_from)
        origins[name] = set().union(*sources) if is_consequence(finding) else {name}
    return origins


def _printed_result(claim: Claim, finding: Finding) -> Hashable:
    """What slips must share to make one correction: a change of inputs or equations, or a quantity and its place."""
    if finding.explanation:
        return claim.system.name, frozenset(claim.given.items()), frozenset(finding.explanation["parameters"].items())
    if finding._outcome.model_slip:
        return claim.system.name, finding._outcome.model_slip
    if claim.at and claim.kind.family == "quantity" and "of" not in claim.kind.required:
        return claim.system.name, claim.scenario, claim.kind.name, claim.at
    return claim.id


def remedy(finding: Finding) -> tuple[Line, ...]:
    """What an author should change: the smallest edit if one was found, or the right result if it is short.

    Failing those, it is the reason for the verdict, with the file's note.
    """
    outcome = finding._outcome
    if outcome.model_slip:
        return (("The slip is in the printed model: ", outcome.model_slip, "."),)
    if outcome.repair:
        if finding.follows_from:
            return (("Besides the error that it carries forward, its slip is ", outcome.repair, "."),)
        return (("The slip is ", outcome.repair, "."), *outcome.repaired)
    wrong = [c for c in outcome.comparisons if c.agrees is False]
    are_short = all(isinstance(c.computed, sp.Expr) and size(c.computed) <= SHOWN_SIZE for c in wrong)
    if outcome.verdict == REFUTED and are_short and 0 < len(wrong) <= NAMED_ENTRIES:
        if len(outcome.comparisons) == 1:
            return (("It should read ", wrong[0].computed, "."),)
        return tuple((f"For {c.label}, read ", c.computed, ".") for c in wrong)
    return tuple((text,) for text in (outcome.summary, finding.note) if text)


def runs(findings: Iterable[Finding]) -> list[list[Finding]]:
    """The findings in order, each in a list of its own, but with a long run of like ones in one list.

    Findings are alike if they have the same place, verdict and reason. Those that fail are never folded away.
    """
    found: list[list[Finding]] = []
    for (_, verdict, _), alike in itertools.groupby(findings, lambda f: (f.at, f.verdict, f.summary)):
        run = list(alike)
        found += [run] if len(run) >= SHORTEST_RUN and verdict not in FAILED else [[finding] for finding in run]
    return found
