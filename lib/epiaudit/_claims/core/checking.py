"""Run one check: within its time limit, with a second opinion, and so that a failure costs this claim alone."""

import logging
import math
from collections.abc import Callable, Iterator

import sympy as sp

from epiaudit._algebra.evaluation import Values
from epiaudit._algebra.limits import within
from epiaudit._analysis.equilibria.disease_free import resting_point
from epiaudit._analysis.equilibria.numeric import main_disease_free
from epiaudit._analysis.reproduction.infections import new_infections
from epiaudit._analysis.reproduction.next_generation import r0
from epiaudit._analysis.reproduction.value import r0_value
from epiaudit._claims.core.claim import Claim
from epiaudit._claims.core.notation import uses_r0
from epiaudit._claims.core.outcome import EXPLAINED, REFUTED, UNDETERMINED, Outcome, floats
from epiaudit._claims.core.setting import in_its_setting
from epiaudit._claims.core.witnesses import witness
from epiaudit._errors import InputError, NoClosedForm, NoFormula, SolverError
from epiaudit._replay.checker import replay
from epiaudit._replay.witness import Threshold, Witness
from epiaudit._text.phrases import sentences

CLAIM_SECONDS = 20
LOG = logging.getLogger("epiaudit")  # It hears of each fault of our own, and the tests fail on any.
LOG.addHandler(logging.NullHandler())


def checked(claim: Claim, check: Callable[[Claim], Outcome]) -> Outcome:
    """The outcome of the check if the independent checker agrees with it, and otherwise undetermined."""
    try:
        return within(CLAIM_SECONDS, lambda: in_its_setting(claim, lambda there: replayed(there, check(there))))
    except (NoClosedForm, InputError, SolverError, ZeroDivisionError) as reason:
        cause = str(reason).removeprefix(f"{claim.system.source}: ").rstrip(".")
        return Outcome(UNDETERMINED, f"Could not be checked: {cause}.")
    except Exception as error:
        LOG.exception("internal error in the claim %s: %s", claim.id, claim.printed)
        return Outcome(UNDETERMINED, f"An internal error stopped this check, which is worth reporting: {error!r}.")


def replayed(claim: Claim, outcome: Outcome) -> Outcome:
    """The outcome itself if every witness passes the independent checker, and otherwise an undetermined one."""
    if (fault := next(filter(None, _faults(claim, outcome)), None)) is None:
        return outcome
    LOG.error("the independent check disagrees on the claim %s (%s): %s", claim.id, claim.printed, fault)
    summary = f"The independent check disagrees with our first result, so we give no verdict: {fault}."
    return Outcome(
        UNDETERMINED, summary, evidence=((sentences(f"The first result was {outcome.verdict}.", outcome.summary),),)
    )


def _faults(claim: Claim, outcome: Outcome) -> Iterator[str | None]:
    yield from map(replay, outcome.witnesses)
    if outcome.verdict not in (REFUTED, EXPLAINED):
        return
    if not outcome.witnesses:
        yield "it was given no witness"
        return
    first = outcome.witnesses[0]
    held = floats({**first.values, **first.point}) | {f"{state}(0)": float(x) for state, x in first.point.items()}
    if any(not math.isclose(held.get(name, math.nan), x) for name, x in (outcome.counterexample or {}).items()):
        yield "the counterexample is not the one in the witness"
    if any(uses_r0(claim, part) for part in claim.statement.expressions):
        yield replay(r0_witness(claim, first.values))


def r0_witness(claim: Claim, values: Values) -> Witness:
    """A witness that, at these values, our R0 lies on the side of 1 that the Jacobian says."""
    system, values = claim.system, {symbol: x for symbol, x in values.items() if symbol not in claim.system.states}
    try:
        number, point = r0(system), resting_point(system)
    except NoFormula:
        values = {**claim.given, **values}
        number, point = sp.Rational(r0_value(system, values)), main_disease_free(system, values)
    return witness(claim, values, [Threshold(number, tuple(new_infections(system)), True)], point, "disease_free")
