"""The adaptive method against closed forms: its true error stays within ten times the tolerance."""

import numpy as np
import pytest
from pymittagleffler import mittag_leffler
from scipy.integrate import solve_ivp
from scipy.special import erfcx, gamma

from epiaudit.solvers import solve_caputo

ORDERS = [0.1, 0.5, 0.8, 0.999, 1.0]


def relaxation(rate, t, order):
    """The solution of D^α y = rate · y with y(0) = 1."""
    return mittag_leffler(rate * np.maximum(t, 0.0) ** order, order, 1.0).real


def assert_within_promise(y, exact, rtol=1e-8, atol=1e-10):
    assert np.max(np.abs(y - exact) / (atol + rtol * np.abs(exact))) <= 10


def mseicr(t, y):
    M, S, E, I, C, R = y
    infections = 0.5 * (I + 0.5 * C) * S
    return [
        0.00121 - 0.0136 * M,
        0.01089 + 0.0015 * M - 0.1021 * S - infections + 0.6 * R,
        infections - 0.6121 * E,
        0.6 * E - 0.8121 * I,
        0.08 * I - 0.0371 * C,
        0.025 * C + 0.72 * I + 0.09 * S - 0.6121 * R,
    ]


def sveiqr(t, y):
    S, V, E, I, Q, R = y
    return [
        0.32 - 0.001 * S * I - 0.8 * S,
        0.6 * S - 0.2 * V,
        0.001 * S * I - 0.46 * E,
        0.01 * E - 0.9 * I,
        0.5 * I - 0.4 * Q,
        0.2 * I + 0.25 * E + 0.2 * Q - 0.2 * R,
    ]


def robertson(t, y):
    slow, medium, fast = 0.04 * y[0], 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
    return [medium - slow, slow - medium - fast, fast]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("rtol", [1e-3, 1e-7, 1e-11])
@pytest.mark.parametrize(("rate", "end"), [(1, 10), (1e6, 1), (1e-2, 1e6)], ids=["mild", "stiff", "long"])
def test_mittag_leffler_decay(order, rtol, rate, end):
    t = end * np.logspace(-9, 0, 40)
    solution = solve_caputo(lambda t, y: -rate * y, (0, end), [1], order, t_eval=t, rtol=rtol, atol=rtol / 1e3)
    assert_within_promise(solution.y[0], relaxation(-rate, t, order), rtol, rtol / 1e3)


def test_half_order_decay_is_erfcx_at_the_solvers_own_times():
    solution = solve_caputo(lambda t, y: -y, (0, 1000), [1], 0.5)
    assert_within_promise(solution.y[0], erfcx(np.sqrt(solution.t)))


@pytest.mark.parametrize("q", ORDERS)
def test_diethelm_ford_freed_equation(q):
    def fun(t, y):
        powers = 40320 / gamma(9 - q) * t ** (8 - q) - 3 * gamma(5 + q / 2) / gamma(5 - q / 2) * t ** (4 - q / 2)
        return powers + 2.25 * gamma(q + 1) + (1.5 * t ** (q / 2) - t**4) ** 3 - y**1.5

    t = np.linspace(0, 1, 51)
    assert_within_promise(solve_caputo(fun, (0, 1), [0], q, t_eval=t).y[0], t**8 - 3 * t ** (4 + q / 2) + 2.25 * t**q)


def test_manufactured_solution_with_mixed_orders_and_scales():
    orders, powers, scales = np.array([0.3, 1.0, 0.75]), np.array([0.6, 2.0, 1.3]), np.array([1e-9, 1.0, 1e9])

    def exact(t):
        return scales * (1 + t**powers)

    def fun(t, y):
        derivative = gamma(powers + 1) / gamma(powers + 1 - orders) * t ** (powers - orders)
        return scales * (derivative + np.roll(np.sin((y - exact(t)) / scales), 1) - 2 * (y - exact(t)) / scales)

    t = np.linspace(0, 5, 26)
    solution = solve_caputo(fun, (0, 5), scales, orders, t_eval=t, atol=1e-10 * scales)
    assert_within_promise(solution.y.T, exact(t[:, None]), atol=1e-10 * scales)


@pytest.mark.parametrize("order", [0.5, 0.8, 1.0])
def test_mseicr_immunised_class_has_a_closed_form(order):
    solution = solve_caputo(mseicr, (0, 500), [0.2, 0.94, 0.8, 0.5, 0.9, 0], order)
    limit = 0.00121 / 0.0136
    assert_within_promise(solution.y[0], limit + (0.2 - limit) * relaxation(-0.0136, solution.t, order))


def test_mseicr_final_state_and_its_cost():
    solution = solve_caputo(mseicr, (0, 500), [0.2, 0.94, 0.8, 0.5, 0.9, 0], 0.8)
    expected = [0.11053693, 0.66287573, 0.13445844, 0.10074758, 0.28475683, 0.22815472]
    np.testing.assert_allclose(solution.y[:, -1], expected, rtol=0, atol=1e-8)
    assert solution.nfev < 1000


@pytest.mark.parametrize("order", [0.5, 0.9, 1.0])
def test_sveiqr_population_has_a_closed_form(order):
    solution = solve_caputo(sveiqr, (0, 100), [600, 0, 250, 100, 0, 50], order)
    assert_within_promise(solution.y.sum(axis=0), 1.6 + 998.4 * relaxation(-0.2, solution.t, order))


def test_many_oscillations():
    t = np.linspace(0, 20, 201)
    solution = solve_caputo(lambda t, y: [-10 * y[1], 10 * y[0]], (0, 20), [1, 0], 0.99, t_eval=t)
    exact = mittag_leffler(10j * t**0.99, 0.99, 1.0)
    assert_within_promise(solution.y, np.array([exact.real, exact.imag]))


@pytest.mark.parametrize("order", [0.1, 0.6, 0.999, 1.0])
@pytest.mark.parametrize("jump", [1.0, 2.345, 4.0], ids=["at an output", "between outputs", "at the end"])
def test_forcing_that_jumps(order, jump):
    t = np.linspace(0, 4, 17)
    solution = solve_caputo(lambda t, y: (t >= jump) - y, (0, 4), [1], order, t_eval=t, rtol=1e-6, atol=1e-9)
    assert_within_promise(solution.y[0], relaxation(-1, t, order) + 1 - relaxation(-1, t - jump, order), 1e-6, 1e-9)


@pytest.mark.parametrize("order", [0.9, 1.0])
def test_a_rate_that_switches_with_the_state(order):
    t, switch = np.linspace(0, 3, 8), gamma(order + 1) ** (1 / order)
    solution = solve_caputo(lambda t, y: 1.0 + (y >= 1), (0, 3), [0], order, t_eval=t)
    exact = (t**order + np.maximum(t - switch, 0) ** order) / gamma(order + 1)
    assert_within_promise(solution.y[0], exact)


@pytest.mark.parametrize("order", [0.7, 1.0])
@pytest.mark.parametrize(
    "hint", [{"t_eval": np.arange(101.0)}, {"t_eval": [60, 100], "step": 1}], ids=["t_eval", "step"]
)
def test_a_short_pulse_is_not_stepped_over(order, hint):
    solution = solve_caputo(lambda t, y: (50.5 < t < 51.7) - y / 10, (0, 100), [0], order, rtol=1e-5, atol=1e-7, **hint)
    exact = 10 * (relaxation(-0.1, solution.t - 51.7, order) - relaxation(-0.1, solution.t - 50.5, order))
    assert_within_promise(solution.y[0], exact, 1e-5, 1e-7)


@pytest.mark.parametrize("order", [0.3, 0.9, 1.0])
@pytest.mark.parametrize("seed", [1e-9, 1e-30, 1e-120])
def test_growth_from_a_seed_below_atol(order, seed):
    t = np.linspace(0, -np.log(seed), 12)
    solution = solve_caputo(lambda t, y: y, (0, t[-1]), [seed], order, t_eval=t, rtol=1e-5, atol=1e-6)
    assert_within_promise(solution.y[0], seed * relaxation(1, t, order), 1e-5, 1e-6)


def test_a_small_departure_from_an_unstable_equilibrium_grows():
    t = np.linspace(0, 300, 31)
    shifted = solve_caputo(lambda t, y: (y - 1) * (2 - y), (0, 300), [1 + 2.0**-30], 0.8, t_eval=t, rtol=1e-4)
    centred = solve_caputo(lambda t, y: y * (1 - y), (0, 300), [2.0**-30], 0.8, t_eval=t, atol=0)
    assert centred.y[0, -1] > 0.99
    assert_within_promise(shifted.y, 1 + centred.y, rtol=1e-4)


def test_an_epidemic_returns_from_a_trough_far_below_atol():
    def in_logarithms(t, z):
        return [2e-4 * (1 - z[0]) - 0.6 * z[0] * np.exp(z[1]), 0.6 * z[0] - 0.2002]

    def sir(t, y):
        return [2e-4 * (1 - y[0]) - 0.6 * y[0] * y[1], (0.6 * y[0] - 0.2002) * y[1]]

    t = np.linspace(0, 5000, 51)
    start = [0.99, np.log(0.01)]
    S, log_I = solve_ivp(in_logarithms, (0, 5000), start, "DOP853", t, rtol=1e-12, atol=1e-13, max_step=20).y
    assert log_I.min() < -100 and log_I[20:].max() > -10
    solution = solve_caputo(sir, (0, 5000), [0.99, 0.01], 1, t_eval=t, rtol=1e-6)
    assert_within_promise(solution.y, np.array([S, np.exp(log_I)]), rtol=1e-6)


@pytest.mark.parametrize("order", [0.8, 1.0])
def test_no_infection_stays_none_although_it_would_spread(order):
    def sir(t, y):
        return [0.1 * (1 - y[0]) - 30 * y[0] * y[1], (30 * y[0] - 1) * y[1]]

    solution = solve_caputo(sir, (0, 1e4), [0.2, 0], order)
    assert not solution.y[1].any()
    assert_within_promise(solution.y[0], 1 - 0.8 * relaxation(-0.1, solution.t, order))


@pytest.mark.parametrize("order", [0.4, 0.9])
def test_right_hand_side_that_is_not_lipschitz_at_the_start(order):
    solution = solve_caputo(lambda t, y: gamma(order + 1) + t ** (order / 2) - np.sqrt(y), (0, 3), [0], order)
    assert_within_promise(solution.y[0], solution.t**order)


@pytest.mark.parametrize(
    ("states", "orders"), [(60, 0.7), (4, np.array([0.2, 0.6, 0.999, 1.0]))], ids=["many", "mixed"]
)
def test_stiff_linear_systems(states, orders):
    rates, t = -np.logspace(-1, 4, states), np.linspace(0, 10, 11)
    # Only states of one order can be mixed by a change of basis.
    basis = (
        np.eye(states) if np.ndim(orders) else np.linalg.qr(np.random.default_rng(1).normal(size=(states, states)))[0]
    )
    matrix = basis * rates @ basis.T
    solution = solve_caputo(lambda t, y: matrix @ y, (0, 10), basis.sum(axis=1), orders, t_eval=t)
    modes = [relaxation(rate, t, order) for rate, order in zip(*np.broadcast_arrays(rates, orders), strict=True)]
    assert_within_promise(solution.y, basis @ modes)


@pytest.mark.parametrize(
    ("fun", "y0", "end"),
    [
        (lambda t, y: [y[1], 2 * (1 - y[0] ** 2) * y[1] - y[0]], [2, 0], 8),
        (lambda t, y: [1 - 4 * y[0] + y[0] ** 2 * y[1], 3 * y[0] - y[0] ** 2 * y[1]], [1.2, 2.8], 12),
    ],
    ids=["van der Pol", "Brusselator"],
)
def test_nonlinear_oscillators_against_a_fine_fixed_step(fun, y0, end):
    t = np.linspace(0, end, 41)
    reference = solve_caputo(fun, (0, end), y0, 0.9, "pece", t, step=end / 8000)
    solution = solve_caputo(fun, (0, end), y0, 0.9, t_eval=t, rtol=1e-4, atol=1e-4)
    assert_within_promise(solution.y, reference.y, 1e-4, 1e-4)


@pytest.mark.parametrize("order", [1.0, 1 - 1e-12], ids=["SciPy", "collocation"])
def test_stiff_kinetics_at_order_one_agree_with_scipy(order):
    t = np.logspace(-4, 4, 17)
    reference = solve_ivp(robertson, (0, 1e4), [1, 0, 0], "Radau", t, rtol=1e-9, atol=1e-15)
    solution = solve_caputo(robertson, (0, 1e4), [1, 0, 0], order, t_eval=t, rtol=1e-6, atol=1e-12)
    assert_within_promise(solution.y, reference.y, 1e-6, 1e-12)


def test_order_one_at_a_tolerance_beyond_lsoda():
    t = np.linspace(0, 60, 31)
    solution = solve_caputo(lambda t, y: [-y[1], y[0]], (0, 60), [1, 0], 1, t_eval=t, rtol=1e-13, atol=1e-13)
    assert_within_promise(solution.y, np.array([np.cos(t), np.sin(t)]), 1e-13, 1e-13)


def test_work_grows_in_proportion_to_the_horizon():
    short, long = (solve_caputo(lambda t, y: np.cos(t) - y, (0, end), [0], 0.7, atol=1e-8) for end in (50, 500))
    assert long.nfev < 12 * short.nfev
    # The transient fades, and leaves the response that the transfer function 1 / (s^α + 1) gives.
    assert long.y[0, -1] == pytest.approx((np.exp(500j) / (1j**0.7 + 1)).real, abs=1e-6)


@pytest.mark.parametrize("start", [-3.3, 0.0, 1e3])
def test_order_one_reports_at_times_next_to_the_start_and_on_a_switch(start, capfd):
    elapsed = np.array([0, 1e-13, 1e-9, 1, 1.5])

    def fun(t, y):
        return -y if t < start + 1 else y

    solution = solve_caputo(fun, (start, start + 2), [1.0], 1, t_eval=start + elapsed, switches=[start + 1])
    assert_within_promise(solution.y[0], np.exp(np.abs(elapsed - 1) - 1))
    assert capfd.readouterr() == ("", "")
