"""Re-derive and check published epidemic models.

The names below and those in `epiaudit.report` are the public interface. Everything else is internal.
"""

from epiaudit._errors import InputError, NoClosedForm, SolverError
from epiaudit._model import Model
from epiaudit._paper import Findings, Paper, load
from epiaudit._scenario import Scenario
from epiaudit.audit._finding import Finding
from epiaudit.solvers import solve_caputo

__all__ = [
    "Finding",
    "Findings",
    "InputError",
    "Model",
    "NoClosedForm",
    "Paper",
    "Scenario",
    "SolverError",
    "load",
    "solve_caputo",
]
