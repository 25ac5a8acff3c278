"""The statement that the first terms of the Laplace-Adomian series follow the solution."""

from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from epiaudit._analysis.series import partial_sums
from epiaudit._claims.core.claim import Claim
from epiaudit._claims.core.outcome import Outcome
from epiaudit._claims.core.source import Source, read_count
from epiaudit._claims.core.witnesses import witness
from epiaudit._claims.quantities.declaring import MAX_TERM
from epiaudit._claims.trajectories.declaring import behaviour_kind
from epiaudit._claims.trajectories.judgement import Judgement, Mark, Trajectory, run_of
from epiaudit._claims.trajectories.long_run import FAR, NEAR
from epiaudit._model.scenarios import Inputs
from epiaudit._model.system import System
from epiaudit._replay.measures import SeriesTerm
from epiaudit._replay.witness import Course, Match, Witness
from epiaudit._text.phrases import phrase


@dataclass(frozen=True)
class Truncation(Trajectory):
    terms: int = 1


def _judge(system: System, inputs: Inputs, statement: Trajectory) -> Judgement:
    """The error of each state is measured against its largest value, which is the height of its plot."""
    assert isinstance(statement, Truncation)
    run = run_of(system, inputs, statement)
    sums = partial_sums(system.at(inputs.parameters), inputs.initial, statement.terms, run.order, run.t)
    rows = [system.states.index(state) for state in statement.states]
    heights = np.maximum(np.abs(run.y[rows]).max(axis=1, keepdims=True), 1e-9 * np.abs(run.y).max() + 1e-300)
    errors = np.abs(sums[rows] - run.y[rows]) / heights
    if errors.max() <= NEAR:
        return Judgement(True, f"the series stays within {NEAR:.0%} of the height of each plot")
    leaves = int((~(errors <= NEAR)).any(axis=0).argmax())
    row, column = np.unravel_index(np.nan_to_num(errors).argmax(), errors.shape)
    state = statement.states[row]
    clause = (
        f"the series gives {state} = {sums[rows[row], column]:.4g} at t = {run.t[column]:.3g}, "
        f"where the solution has {run.y[rows[row], column]:.4g}"
    )
    return Judgement(
        False if errors[row, column] > FAR else None,  # A plot would hardly show a smaller gap.
        clause,
        f"we count an error of less than {NEAR:.0%} of the plot's height as following the solution",
        holds_until=float(run.t[leaves - 1]) if leaves else None,
        marks=(Mark(inputs, run, state, [int(column)]),),
    )


def _read(source: Source) -> tuple[Truncation, str]:
    statement, text = _KIND.read(source)
    terms = read_count(source.fields["terms"], 1, MAX_TERM)
    return Truncation(**vars(statement), terms=terms), phrase(f"with {terms} terms, ", text)


def _check(claim: Claim, statement: Truncation) -> Outcome:
    outcome = _KIND.check(claim, statement)
    sums = [_terms_witness(claim, statement, solution) for solution in outcome.witnesses]
    return replace(outcome, witnesses=(*outcome.witnesses, *sums))


def _terms_witness(claim: Claim, statement: Truncation, solution: Witness) -> Witness:
    """The value of each term, at the time and for the state at which `solution` gives the true value."""
    (course,) = solution.facts
    assert isinstance(course, Course) and not isinstance(course.order, tuple)
    values = {parameter: solution.values[parameter] for parameter in claim.system.parameters}
    system, time, order = claim.system.at(values), sp.Dummy("t"), sp.Dummy("q")
    row, times = system.states.index(course.state), np.array(course.times)
    sums = [partial_sums(system, solution.point, k + 1, course.order, times)[row, 0] for k in range(statement.terms)]
    facts = [
        Match(SeriesTerm(course.state, k, solution.point, time, order), sp.Rational(term), True, tolerance=1e-6)
        for k, term in enumerate(np.diff([0.0, *sums]).tolist())
        if abs(term) > 1e-6 * np.abs(sums).max()  # A smaller one is lost in the rounding of the sums.
    ]
    return witness(claim, {**values, time: sp.Rational(times[0]), order: sp.Rational(course.order)}, facts)


_KIND = behaviour_kind("series_follows", "the series for {states} follows the solution", _judge)
KINDS = (replace(_KIND, read=_read, check=_check, required=("terms",)),)
