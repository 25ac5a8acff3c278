"""What `analyze` finds, as the data that `--json` prints. A part that fails is null, and `unavailable` says why."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from epiaudit._commands._scenarios import ours
from epiaudit._errors import InputError, NoClosedForm
from epiaudit._model import Model
from epiaudit._paper import Paper
from epiaudit._scenario import Scenario
from epiaudit.analysis import _numeric
from epiaudit.analysis._bifurcation import Bifurcation
from epiaudit.analysis._endemic import r0_symbol
from epiaudit.analysis._infections import new_infections
from epiaudit.audit._finding import json_number
from epiaudit.audit._wording import plain
from epiaudit.model._algebra import Values, evaluate
from epiaudit.model._limits import within
from epiaudit.model._system import System

T = TypeVar("T")
Data = dict[str, Any]

# Processor seconds. R0 has the library's own limits; the rest must not keep the reader waiting for it.
EXTRA_SECONDS = 0.7
EQUILIBRIA_SECONDS = 4


class _Attempts:
    """Runs the parts of an analysis, and keeps the reason for each that fails."""

    def __init__(self) -> None:
        self.reasons: dict[str, str] = {}

    def __call__(self, key: str, work: Callable[[], T], seconds: float | None = None) -> T | None:
        try:
            return within(seconds, work) if seconds else work()
        except (InputError, NoClosedForm) as error:
            self.reasons[key] = str(error)
        except Exception as error:  # Even a fault in one part should not cost the reader the others.
            self.reasons[key] = f"the computation failed with {error!r}"
        return None


def analysis(paper: Paper) -> Data:
    models, bifurcations = {}, {}
    for name, model in paper.models.items():
        models[name], bifurcations[name] = _model(model)
    scenarios = {name: _scenario(s, bifurcations[s._system.name]) for name, s in paper.scenarios.items()}
    main = models.pop(paper.model._system.name)
    if not any(found["r0"] is not None or found["equilibria"] for found in scenarios.values()):
        _refuse_unusable(paper.model)
    return {"paper": paper.name, "title": paper.title, **main, "other_models": models, "scenarios": scenarios}


def _refuse_unusable(model: Model) -> None:
    """A file that leaves nothing to analyse, such as a closed population with no point named, is bad input."""
    try:
        model.disease_free()
    except NoClosedForm:
        return


def _model(model: Model) -> tuple[Data, Bifurcation | None]:
    attempt, system = _Attempts(), model._system

    found = {
        "states": [state.name for state in model.states],
        "infected": [state.name for state in model.infected],
        "parameters": [parameter.name for parameter in model.parameters],
        "disease_free": attempt("disease_free", lambda: _formulas(model.disease_free())),
        "new_infections": attempt("new_infections", lambda: _split(system)),
        "inferred": system.new_infections is None,
        "r0": attempt("r0", lambda: plain(model.r0())),
        "r0_symbol": r0_symbol(system).name,
        "conditions": attempt("conditions", model.threshold_conditions, EXTRA_SECONDS),
        "endemic": attempt("endemic", lambda: list(map(_formulas, model.endemic(with_r0=True))), EXTRA_SECONDS),
    }
    bifurcation = attempt("bifurcation", model.bifurcation, EXTRA_SECONDS)
    found["bifurcation"] = bifurcation and {
        "parameter": bifurcation.parameter.name,
        "critical": plain(bifurcation.critical),
        "direction": bifurcation.direction,
    }
    return found | {"unavailable": attempt.reasons}, bifurcation


def _formulas(point: Values) -> dict[str, str]:
    return {state.name: plain(value) for state, value in point.items()}


def _split(system: System) -> dict[str, str]:
    return _formulas({state: system.abbreviate(rate) for state, rate in new_infections(system).items()})


def _scenario(scenario: Scenario, bifurcation: Bifurcation | None) -> Data:
    attempt, values = _Attempts(), scenario._inputs.parameters
    found: Data = {
        "model": scenario._system.name,
        "order": scenario.order,
        "ours": ours(scenario, with_initial=False),
        "missing": list(scenario.missing),
        "r0": attempt("r0", scenario.r0),
        "equilibria": [],
        "complete": True,
        "direction": None,
    }
    for kind in ("disease_free", "endemic"):
        points, is_complete = attempt(kind, partial(_equilibria, scenario, kind), EQUILIBRIA_SECONDS) or ([], False)
        found["equilibria"] += points
        found["complete"] &= is_complete
    if bifurcation and not scenario.missing:
        found["direction"] = attempt("direction", partial(_direction, bifurcation, values), EXTRA_SECONDS)
    return found | {"unavailable": attempt.reasons}


def _equilibria(scenario: Scenario, kind: str) -> tuple[list[Data], bool]:
    system, values = scenario._system, scenario._inputs.parameters
    search = _numeric.points_of(kind, system, values)
    described = [_numeric.describe(kind, system, values, point, scenario.order) for point in search.points]
    points = [
        {"kind": kind, "state": e.state, "stable": e.stable, "eigenvalues": list(map(json_number, e.eigenvalues))}
        for e in described
    ]
    return points, search.is_complete


def _direction(bifurcation: Bifurcation, values: Values) -> str | None:
    """None also where no positive value of the parameter brings R0 to 1."""
    a = evaluate(bifurcation.a, values)
    if not evaluate(bifurcation.critical, values).is_positive:
        return None
    return "forward" if a.is_negative else "backward" if a.is_positive else None
