"""The fixed-step schemes give the textbook's numbers, at the textbook's order, or say that they are unstable."""

import numpy as np
import pytest
from pycaputo.controller import make_fixed_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.fode.caputo import PECE
from pycaputo.stepping import evolve
from scipy.special import binom, gamma

from epiaudit._errors import SolverError
from epiaudit.solvers import solve_caputo

METHODS = ["grunwald", "pece"]
START, ORDERS = np.array([1.0, 0.5, 0.2]), np.array([0.4, 1.0, 0.85])


def coupled(t, y):
    return np.array([np.sin(t) - y[0] * y[1], y[0] - y[1], y[1] - y[2] ** 2])


def direct_grunwald(steps, h):
    y = np.tile(START, (steps + 1, 1))
    for n in range(1, steps + 1):
        k = np.arange(1, n + 1)[:, None]
        history = ((-1.0) ** k * binom(ORDERS, k) * (y[n - 1 :: -1] - START)).sum(axis=0)
        y[n] = START + h**ORDERS * coupled((n - 1) * h, y[n - 1]) - history
    return y.T


def direct_pece(steps, h):
    q, y, f = ORDERS, [START], [coupled(0, START)]
    for n in range(steps):
        k = np.arange(n, -1, -1)[:, None]
        predicted = START + h**q / gamma(q + 1) * (((k + 1) ** q - k**q) * f).sum(axis=0)
        a = (k + 2) ** (q + 1) + k ** (q + 1) - 2 * (k + 1) ** (q + 1)
        a[0] = n ** (q + 1) - (n - q) * (n + 1) ** q
        y.append(START + h**q / gamma(q + 2) * (coupled((n + 1) * h, predicted) + (a * f).sum(axis=0)))
        f.append(coupled((n + 1) * h, y[-1]))
    return np.array(y).T


@pytest.mark.parametrize("steps", [1, 2, 63, 64, 65, 128, 333, 530])
@pytest.mark.parametrize(("method", "direct"), [("grunwald", direct_grunwald), ("pece", direct_pece)])
def test_fast_history_equals_the_direct_sum(method, direct, steps):
    solution = solve_caputo(coupled, (0, steps / 50), START, ORDERS, method, step=1 / 50)
    np.testing.assert_allclose(solution.y, direct(steps, 1 / 50), rtol=0, atol=1e-10)


def test_pece_agrees_with_pycaputo():
    stepper = PECE(
        ds=tuple(CaputoDerivative(order) for order in ORDERS),
        control=make_fixed_controller(1 / 64, tstart=0.0, nsteps=192),
        source=coupled,
        y0=(START,),
        corrector_iterations=1,
    )
    theirs = np.array([event.y for event in evolve(stepper, dtinit=1 / 64)]).T
    ours = solve_caputo(coupled, (0, 3), START, ORDERS, "pece", step=1 / 64)
    np.testing.assert_allclose(ours.y, theirs, rtol=0, atol=1e-10)


@pytest.mark.parametrize("order", [0.3, 0.7, 1.0])
@pytest.mark.parametrize("method", METHODS)
def test_observed_order(method, order):
    def fun(t, y):
        return 6 / gamma(4 - order) * t ** (3 - order) + (t**3 - y) / 2

    coarse, fine = (abs(solve_caputo(fun, (0, 1), [0], order, method, step=1 / n).y[0, -1] - 1) for n in (1000, 2000))
    assert np.log2(coarse / fine) == pytest.approx(1 if method == "grunwald" else 1 + order, abs=0.1)


def test_pece_is_exact_for_a_linear_forcing_after_many_steps():
    solution = solve_caputo(lambda t, y: [1 + t], (0, 2), [0], 0.6, "pece", step=1e-4)
    exact = solution.t**0.6 / gamma(1.6) + solution.t**1.6 / gamma(2.6)
    np.testing.assert_allclose(solution.y[0], exact, rtol=1e-13)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("step", "steps"), [(0.3, 4), (0.1, 10), (1 / 49, 49), (1, 1)])
def test_the_step_is_shortened_only_if_it_does_not_divide_the_span(method, step, steps):
    solution = solve_caputo(lambda t, y: -y / 9, (0, 1), [1], 0.5, method, step=step)
    np.testing.assert_array_equal(solution.t, np.linspace(0, 1, steps + 1))


@pytest.mark.parametrize("method", METHODS)
def test_outputs_between_steps_are_interpolated(method):
    grid = solve_caputo(coupled, (0, 1), START, 0.7, method, step=0.1).y
    solution = solve_caputo(coupled, (0, 1), START, 0.7, method, [0.2, 0.25], step=0.1)
    np.testing.assert_allclose(solution.y.T, [grid[:, 2], (grid[:, 2] + grid[:, 3]) / 2])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("fun", "y0", "order", "end", "step"),
    [
        pytest.param(lambda t, y: -1000 * y, [1], 0.5, 10, 0.01, id="overflows"),
        pytest.param(lambda t, y: -25 * y, [1], 1.0, 1, 0.1, id="stays finite"),
        pytest.param(lambda t, y: -5 * y, [1], 0.5, 3, 0.1, id="just past the limit"),
        pytest.param(lambda t, y: [-9 * y[1], 9 * y[0]], [1, 0], 0.99, 20, 0.1, id="oscillation"),
        pytest.param(lambda t, y: y * (1 - y), [0.1], 1.0, 230, 2.3, id="capped by a nonlinearity"),
        pytest.param(lambda t, y: y**2, [1], 0.8, 2, 0.01, id="blow-up"),
    ],
)
def test_an_unstable_run_raises(method, fun, y0, order, end, step):
    with pytest.raises(SolverError, match="shorter step"):
        solve_caputo(fun, (0, end), y0, order, method, step=step)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("fun", "y0", "order", "end", "step"),
    [
        pytest.param(lambda t, y: -y, [1], 0.5, 50, 0.5, id="coarse"),
        pytest.param(lambda t, y: y, [1], 0.7, 10, 0.02, id="true growth"),
        pytest.param(lambda t, y: 1 - np.sqrt(y), [0], 0.8, 5, 0.05, id="infinite slope at the start"),
        pytest.param(lambda t, y: np.sign(np.sin(3 * t)) - y, [0], 0.6, 10, 0.02, id="switched forcing"),
        pytest.param(lambda t, y: [-y[0] * y[1], (y[0] - 0.2) * y[1]], [0.99, 0.01], 0.9, 80, 0.25, id="epidemic"),
    ],
)
def test_a_stable_run_is_returned(method, fun, y0, order, end, step):
    solution = solve_caputo(fun, (0, end), y0, order, method, step=step)
    reference = solve_caputo(fun, (0, end), y0, order, t_eval=[end], rtol=1e-3, atol=1e-4)
    np.testing.assert_allclose(solution.y[:, -1], reference.y[:, 0], rtol=0.25)
