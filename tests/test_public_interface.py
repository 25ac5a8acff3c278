"""Programs rely on these names. Add to the lists, but never take anything off them."""

import inspect

import pytest

import epiaudit
from epiaudit import report
from tools.contents import ROOT

RELEASED = {
    epiaudit: "Finding Findings InputError Model NoClosedForm Paper Scenario SolverError load solve_caputo",
    report: "bifurcation_diagram calculator canvas certificate curves elasticity_chart equations escape evidence figure"
    " flow_diagram inputs ledger math order_slider say scoreboard table trajectories verdicts",
    epiaudit.Paper: "audit",
    epiaudit.Findings: "counts",
    epiaudit.Model: "bifurcation characteristic_factors disease_free elasticities endemic equations infected jacobian"
    " meanings next_generation parameters r0 states threshold_conditions",
    epiaudit.Scenario: "equilibria evaluate initial missing model name order ours parameters r0 series simulate"
    " with_values",
}


def public_names(owner):
    return set(owner.__all__) if inspect.ismodule(owner) else {name for name in vars(owner) if name[0] != "_"}


@pytest.mark.parametrize("owner", RELEASED, ids=lambda owner: owner.__name__)
def test_the_public_names_are_the_released_ones_and_are_documented(owner):
    names = RELEASED[owner].split()
    assert public_names(owner) == set(names)
    assert all(hasattr(owner, name) for name in names)
    guide = (ROOT / "book" / "guide" / "api.md").read_text("utf-8")
    assert [name for name in names if f"`{name}" not in guide and f".{name}(" not in guide] == []
