"""Simulations and the Laplace-Adomian series, against closed forms."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq
from scipy.special import erfcx

from epiaudit import InputError

t, q = sp.symbols("t q")


@pytest.fixture
def single(load):
    """A scenario with the one equation y' = rate."""

    def single(rate, start=1, order=1):
        model = f"model: {{equations: {{y: {rate}}}, infected: [y]}}"
        return load(f"format: 1\n{model}\nscenarios: {{a: {{initial: {{y: {start}}}, order: {order}}}}}").scenarios["a"]

    return single


def test_the_final_size_of_an_epidemic(table):
    run = table("closed-sir").simulate(200)
    spared = brentq(lambda s: math.log(s / 999) + 0.003 * (1000 - s), 1, 300)
    assert (run.t[0], run.t[-1], run.states) == (0, 200, ("S", "I", "R"))
    assert run["S"][-1] == pytest.approx(spared, rel=1e-6)
    assert run.y.sum(axis=0) == pytest.approx(1000)


def test_half_order_decay_far_into_its_tail(single):
    times = np.array([0.01, 1, 28**2])
    assert single("-y", order=0.5).simulate(28**2, t_eval=times)["y"] == pytest.approx(erfcx(times**0.5), rel=1e-6)


def test_a_constant_stays_constant_under_grunwald(single):
    assert single("0", start=5, order=0.5).simulate(10, method="grunwald", step=0.1)["y"] == pytest.approx(5)


def test_a_seed_of_one_in_a_trillion_is_followed(single):
    run = single("y*(1 - y)", start="1e-12").simulate(30, t_eval=[math.log(1e12 - 1)])
    assert run["y"][0] == pytest.approx(0.5, rel=1e-5)


def test_linear_decay_gives_the_mittag_leffler_series(single):
    terms = single("-2*y", start=3).series(5).terms["y"]
    assert [sp.simplify(term * sp.gamma(k * q + 1) / t ** (k * q)) for k, term in enumerate(terms)] == [
        3,
        -6,
        12,
        -24,
        48,
    ]
    times = np.array([0, 0.1, 1])
    assert single("-y").series(60).evaluate(times, order=0.5)["y"] == pytest.approx(erfcx(times**0.5), rel=1e-12)


def test_a_product_of_states_brings_in_gamma_ratios(single):
    terms = single("y^2").series(4).terms["y"]
    expected = (4 + sp.gamma(2 * q + 1) / sp.gamma(q + 1) ** 2) * t ** (3 * q) / sp.gamma(3 * q + 1)
    assert sp.simplify(terms[3] - expected) == 0
    assert [term.subs(q, 1).doit() for term in terms] == [1, t, t**2, t**3]  # 1/(1 - t)


def test_a_source_joins_the_first_term(single):
    series = single("1 + y^2", start=0).series(3)
    assert [term.subs(q, 1).doit() for term in series.terms["y"]] == [t, t**3 / 3, 2 * t**5 / 15]  # tan t


@pytest.mark.parametrize("order", [0.6, 1])
def test_the_series_of_a_system_converges_to_its_solution(table, order):
    scenario = table("closed-sir", order=order)
    assert scenario.series(25).evaluate([0.05]).y == pytest.approx(scenario.simulate(1, t_eval=[0.05]).y, rel=1e-6)
    short = scenario.series(4)
    assert float(sum(short.terms["I"]).subs({t: 0.3, q: order})) == pytest.approx(short.evaluate(0.3)["I"][0])


@pytest.mark.parametrize(("rate", "tolerance"), [(1, 0.01), (1, 1e-4), (1e-4, 0.01), (1e5, 0.01)])
def test_the_trusted_interval_ends_where_the_error_reaches_the_tolerance(single, rate, tolerance):
    end = brentq(lambda x: (1 - x + x**2 / 2) * math.exp(x) - 1 - tolerance, 0, 2) / rate
    assert 0.97 * end < single(f"-{rate}*y").series(3).trusted_until(tolerance=tolerance) <= end


def test_the_trusted_interval_at_half_order(single):
    end = brentq(lambda x: abs((1 - 2 * math.sqrt(x / math.pi) + x) / erfcx(x**0.5) - 1) - 0.01, 1e-6, 1)
    assert 0.97 * end < single("-y").series(3).trusted_until(order=0.5) <= end


def test_the_trusted_interval_before_a_blow_up(single):
    """The relative error of 1 + t + t² against 1/(1 - t) is t³, and the solution ends at t = 1."""
    assert single("y^2").series(3).trusted_until() == pytest.approx(0.01 ** (1 / 3), rel=0.02)


def test_an_exact_series_is_trusted_for_ever(single):
    assert single("2").series(1).trusted_until() == math.inf


def test_the_trusted_interval_of_some_states(table):
    series = table("closed-sir").series(3)
    assert series.trusted_until(states=["S"]) > 2 * series.trusted_until()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.series(0), "whole number of terms"),
        (lambda s: s.series(2.5), "whole number of terms"),
        (lambda s: s.series(10**9), "whole number of terms"),
        (lambda s: s.series().evaluate([-1]), "times from 0"),
        (lambda s: s.series().trusted_until(states=["i"]), "did you mean 'I'"),
        (lambda s: s.series().trusted_until(tolerance=0), "tolerance"),
        (lambda s: s.simulate(math.inf), "end time"),
        (lambda s: s.simulate(1, t_eval=[2]), "t_eval"),
        (lambda s: s.simulate(1, t_eval=[]), "times from 0"),
    ],
)
def test_bad_arguments_are_refused(table, call, message):
    with pytest.raises(InputError, match=message):
        call(table("closed-sir"))


def test_what_a_series_or_a_run_lacks_is_named(table):
    with pytest.raises(InputError, match="polynomial"):
        table("seir").series()
    with pytest.raises(InputError, match="no initial value is given for I, R"):
        table("saturating", S=1).simulate(1)
