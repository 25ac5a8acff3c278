"""A statement about a trajectory, and the judgement on it from one set of inputs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from epiaudit._analysis.simulation import Run, converged_run
from epiaudit._model.scenarios import Inputs
from epiaudit._model.system import System
from epiaudit._text.lines import series

NOISE = 1e-6  # of a state's largest value: a hundred times the solver's tolerance


@dataclass(frozen=True)
class Trajectory:
    behaviour: str
    states: tuple[sp.Symbol, ...]
    start: float = 0.0
    until: float | None = None
    orders: tuple[float, ...] = ()
    vary: str | None = None  # "order" or a parameter
    values: tuple[float, ...] = ()
    ours: frozenset[str] = frozenset()  # which of the settings the paper does not print
    subjects: Sequence[sp.Basic] = ()  # the states, unless it speaks of the infection as a whole
    expressions: Sequence[sp.Basic] = ()
    point: None = None


@dataclass(frozen=True)
class Mark:
    """The values of one state, at some of a run's times, on which a judgement rests."""

    inputs: Inputs
    run: Run
    state: sp.Symbol
    columns: Sequence[int]
    tolerance: float = 1e-4  # of the state's largest value


@dataclass(frozen=True)
class Judgement:
    holds: bool | None
    clause: str  # what happens
    detail: str = ""
    holds_until: float | None = None  # if it fails only after this time
    holds_from: float | None = None  # if it fails only before this time
    depends_on_span: bool = False  # whether another end of the time span could reverse it
    marks: tuple[Mark, ...] = ()


Judge = Callable[[System, Inputs, Trajectory], Judgement]


def overall(parts: Sequence[Judgement]) -> Judgement:
    """The judgement that all the parts hold, in the words of those that decide it."""
    found = {part.holds for part in parts}
    holds = False if False in found else None if None in found else True
    deciding = [part for part in parts if part.holds is holds]
    untils = [part.holds_until for part in deciding if part.holds_until is not None]
    froms = [part.holds_from for part in deciding if part.holds_from is not None]
    return Judgement(
        holds,
        "; ".join(part.clause for part in deciding),
        holds_until=min(untils) if len(untils) == len(deciding) else None,
        holds_from=max(froms) if len(froms) == len(deciding) else None,
        depends_on_span=all(part.depends_on_span or part.holds_until is not None for part in deciding),
        marks=tuple(mark for part in deciding for mark in part.marks),
    )


def numbers(values: Iterable[float], digits: int = 6) -> str:
    return series(f"{value:.{digits}g}" for value in values)


def run_of(system: System, inputs: Inputs, statement: Trajectory) -> Run:
    assert statement.until is not None
    return converged_run(system, inputs, statement.start, statement.until, in_detail=True)
