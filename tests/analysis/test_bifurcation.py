"""The direction of the bifurcation at R0 = 1, against textbook conditions and against the equilibria themselves."""

import pytest
import sympy as sp

from epiaudit import NoClosedForm

FORWARD = [
    "absorbed-virus",
    "balanced-births",
    "capacity",
    "cholera",
    "closed-sirs",
    "exponential",
    "infected-births",
    "latent-births",
    "logistic",
    "poisson",
    "relapse",
    "ross-macdonald",
    "saturating",
    "seir",
    "stages",
    "three-hosts",
    "virus",
]


@pytest.mark.parametrize("name", FORWARD)
def test_forward_is_proved(table, name):
    assert table(name).model.bifurcation().direction == "forward"


@pytest.mark.parametrize(
    ("name", "values", "is_backward"),
    [
        *((name, {}, False) for name in FORWARD if name != "stages"),
        ("stages", {"b2": 0.01, "b3": 0.05}, False),
        ("reinfection", {"kappa": 1.2}, False),  # The edge is kappa = 1 + mu/gamma = 1.25.
        ("reinfection", {"kappa": 1.3}, True),
        ("treatment", {"k": 1.3}, False),  # The edge is k = (mu + r)²/(r·Lambda) = 1.41.
        ("treatment", {"k": 1.5}, True),
        ("leaky-vaccine", {}, True),
        ("leaky-vaccine", {"sigma": 0.9}, False),
        ("dengue", {}, False),
        ("dengue", {"d": 0.5}, True),
        ("tuberculosis", {}, False),
        ("tuberculosis", {"c": 100}, True),
    ],
)
def test_the_normal_form_predicts_the_small_equilibrium(table, name, values, is_backward):
    scenario = table(name, **values)
    found = scenario.model.bifurcation()
    critical, a, b = map(scenario.evaluate, (found.critical, found.a, found.b))
    assert scenario.with_values({found.parameter: critical}).r0() == pytest.approx(1)
    assert b > 0
    assert (a > 0) is is_backward

    step = critical * (-1e-7 if is_backward else 1e-7)
    smallest = next(
        e for e in scenario.with_values({found.parameter: critical + step}).equilibria() if e.kind == "endemic"
    )
    assert smallest.state[scenario.model.infected[0].name] == pytest.approx(-2 * b * step / a, rel=1e-3, abs=0)
    assert smallest.stable is not is_backward


@pytest.mark.parametrize("name", ["dengue", "leaky-vaccine", "reinfection", "treatment", "tuberculosis"])
def test_no_direction_is_claimed_where_both_occur(table, name):
    assert table(name).model.bifurcation().direction is None


def test_an_assumption_can_settle_the_direction(edited):
    model = edited("reinfection", "  infected:", "  assume: [kappa > 1 + mu/gamma]\n  infected:").model
    assert model.bifurcation().direction == "backward"
    assert model.bifurcation().critical == sp.Symbol("gamma") + sp.Symbol("mu")


def test_the_first_infected_state_need_not_transmit(edited):
    assert edited("saturating", "infected: [I]", "infected: [R, I]").model.bifurcation().direction == "forward"


@pytest.mark.parametrize("name", ["closed-sir", "squared", "strains"])
def test_without_a_simple_bifurcation_none_is_given(table, name):
    with pytest.raises(NoClosedForm):
        table(name).model.bifurcation()
