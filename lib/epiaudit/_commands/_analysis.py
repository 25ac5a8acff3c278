"""What `analyze` finds, as the data that `--json` prints. A part that fails is null, and `unavailable` says why."""

import time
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
from epiaudit.model._algebra import Values, evaluate, is_finite
from epiaudit.model._flows import complements
from epiaudit.model._limits import within
from epiaudit.model._system import System

T = TypeVar("T")
Data = dict[str, Any]

# Processor seconds. R0 has the library's own limits, and the optional formulas share what is left of MODEL_SECONDS.
MODEL_SECONDS = 2.5
LEAST_SECONDS = 0.3
EQUILIBRIA_SECONDS = 3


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
    models: dict[str, Data] = {}
    scenarios: dict[str, Data] = {name: {} for name in paper.scenarios}  # in the order of the file
    for name, model in paper.models.items():
        models[name], own = _model(model, [s for s in paper.scenarios.values() if s._system is model._system])
        scenarios |= own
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


def _model(model: Model, scenarios: list[Scenario]) -> tuple[Data, dict[str, Data]]:
    attempt, system, started = _Attempts(), model._system, time.process_time()
    found = {
        "states": [state.name for state in model.states],
        "infected": [state.name for state in model.infected],
        "parameters": [parameter.name for parameter in model.parameters],
        "assumptions": [f"{plain(side)} > 0" for side in (*complements(system), *system.assumptions)],
        "disease_free": attempt("disease_free", lambda: _formulas(model.disease_free())),
        "new_infections": attempt("new_infections", lambda: _split(system)),
        "inferred": system.new_infections is None,
        "r0": attempt("r0", lambda: plain(model.r0())),
        "r0_symbol": r0_symbol(system).name,
    }
    # Only the first scenario counts against the formulas' time, or a file with many tables would get none.
    numbers = {scenario.name: _scenario(scenario) for scenario in scenarios[:1]}

    def share(parts_to_come: int) -> float:
        left = started + MODEL_SECONDS - time.process_time() - parts_to_come * LEAST_SECONDS
        return max(round(left, 1), LEAST_SECONDS)

    found["conditions"] = attempt("conditions", model.threshold_conditions, share(2))
    found["endemic"] = attempt("endemic", lambda: list(map(_formulas, model.endemic(with_r0=True))), share(1))
    bifurcation = attempt("bifurcation", model.bifurcation, share(0))
    found["bifurcation"] = bifurcation and {
        "parameter": bifurcation.parameter.name,
        "critical": plain(bifurcation.critical),
        "direction": bifurcation.direction,
    }
    numbers |= {scenario.name: _scenario(scenario) for scenario in scenarios[1:]}
    for scenario in scenarios:
        numbers[scenario.name]["direction"] = bifurcation and _direction(bifurcation, scenario._inputs.parameters)
    return found | {"unavailable": attempt.reasons}, numbers


def _formulas(point: Values) -> dict[str, str]:
    return {state.name: plain(value) for state, value in point.items()}


def _split(system: System) -> dict[str, str]:
    return _formulas({state: system.abbreviate(rate) for state, rate in new_infections(system).items()})


def _scenario(scenario: Scenario) -> Data:
    attempt = _Attempts()
    found: Data = {
        "model": scenario._system.name,
        "order": scenario.order,
        "ours": ours(scenario, with_initial=False),
        "missing": list(scenario.missing),
        "r0": attempt("r0", scenario.r0),
        "equilibria": [],
        "complete": True,
    }
    for kind in ("disease_free", "endemic"):
        points, is_complete = attempt(kind, partial(_equilibria, scenario, kind), EQUILIBRIA_SECONDS) or ([], False)
        found["equilibria"] += points
        found["complete"] &= is_complete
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
    """None where values are missing, and where no positive value of the parameter brings R0 to 1."""
    a, critical = (evaluate(formula, values) for formula in (bifurcation.a, bifurcation.critical))
    if not (is_finite(a) and is_finite(critical) and critical.is_positive):
        return None
    return "forward" if a.is_negative else "backward" if a.is_positive else None
