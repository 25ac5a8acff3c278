"""Rounding is not an error, and printed digits are neither more nor less than what a paper claims."""

import pytest

# In the table R0 = 7/3, and the endemic point has the characteristic factor x^2 + (7/30)*x + 0.04.
MODEL = """
    model:
      equations: {S: Lambda - beta*S*I - mu*S, I: beta*S*I - (gamma + mu)*I, R: gamma*I - mu*R}
      infected: [I]
    scenarios:
      table:
        parameters: {Lambda: 10, beta: 0.007, gamma: 0.2, mu: 0.1}
        initial: {S: 90, I: 2.9, R: 0}
        order: 0.9
      part: {parameters: {Lambda: 10, gamma: 0.2, mu: 0.1}}
      life: {parameters: {Lambda: 100, beta: 0.0000002, gamma: 0.1, mu: 0.0000391}}
      near-three: {extends: table, parameters: {beta: 0.0089}}
    """


def test_a_number_from_the_unrounded_input_is_explained(verdicts):
    expected = {"quantity: R0, scenario: life, value: 5.108": "explained"}  # from mu = 1/(70*365)
    (finding,) = verdicts(MODEL, expected)
    mu = finding.explanation["parameters"]["mu"]
    assert (finding.explanation["kind"], round(mu, 7)) == ("rounding", 0.0000391)
    assert 5.1075 <= 100 * 2e-7 / (mu * (0.1 + mu)) < 5.109


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("life, value: 5.101", "refuted"),  # That would need mu = 0.0000392.
        ("table, value: 2.333333334", "explained"),
        ("table, value: 2.333335333", "refuted"),
        ("table, value: 2.34", "refuted"),  # An input with one digit is not taken to be rounded.
        ("near-three, value: 2", "undetermined"),
        ("near-three, value: 3", "confirmed"),
        ("part, formula: 333.33*beta", "confirmed"),
        ("part, formula: 333*beta", "confirmed"),
        ("part, formula: 333.35*beta", "refuted"),
        ("table, formula: 0.0071*10/(0.1*0.3)", "undetermined"),  # Rounded factors could hide each other's errors.
    ],
)
def test_the_digits_of_r0(check, claim, verdict):
    assert check(MODEL, f"quantity: R0, scenario: {claim}").verdict == verdict


def test_decimals_in_any_formula_are_right_to_their_digits(verdicts):
    polynomial = "quantity: endemic_polynomial, scenario: table, states: [S, I], variables: [x], formula: "
    expected = {
        polynomial + "x^2 + 0.2333*x + 0.04": "confirmed",
        polynomial + "x^2 + 0.2335*x + 0.04": "refuted",
        "quantity: disease_free_eigenvalues, scenario: near-three, formula: [0.59, -mu]": "confirmed",
        "quantity: endemic, scenario: table, where: {k: 42.86}, formula: {S: k}": "confirmed",
        "quantity: series, scenario: table, term: 1, formula: {R: 0.6*t^q/Gamma(q + 1)}": "confirmed",  # for 0.58
        "quantity: series, scenario: table, term: 1, formula: {R: 0.500*t^q/Gamma(q + 1)}": "refuted",
        "quantity: series, scenario: table, term: 0, formula: {I: 2.000}": "refuted",
    }
    verdicts(MODEL, expected)


@pytest.mark.parametrize(
    ("true", "printed", "verdict"),
    [
        ("1000*beta/3", "333.33333333*beta", "confirmed"),
        ("1000*beta/3", "333.33333335*beta", "refuted"),
        ("2000*beta/3", "666.66666666666*beta", "confirmed"),
        ("2000*beta/3", "666.66666666669*beta", "refuted"),
        ("1000*beta/3", "333.33333333333333333*beta", "confirmed"),
        ("1000*beta/3", "333.33333333333337*beta", "confirmed"),  # as floating point may give it
        ("1000*beta/3", "233.33333333333333*beta", "refuted"),
        ("beta/3 + mu/7", "0.33333333333333333*beta + 0.143*mu", "confirmed"),
        ("beta/3 + mu/7", "0.33333333333333333*beta - 0.143*mu", "refuted"),
        ("33301*beta", "33300*beta", "refuted"),
        ("(10^6 + 1/3)*beta", "(10^6 + 0.3333)*beta", "confirmed"),
        ("(10^6 + 1/3)*beta", "(10^6 + 0.3335)*beta", "refuted"),
    ],
)
def test_a_long_number_in_a_formula_is_held_to_its_digits(check, true, printed, verdict):
    assert check(MODEL, f"quantity: expression, of: {true}, formula: {printed}").verdict == verdict


def test_a_long_wrong_value_is_refuted_although_an_input_is_rounded(check):
    assert check(MODEL, "quantity: R0, scenario: life, value: 4.1130897366503412").verdict == "refuted"


@pytest.mark.parametrize("power", ["exp", "e^"])
def test_a_power_of_e_is_read_as_exp_is(verdicts, power):
    rates = {"beta/3": "confirmed", "0.333*beta": "undetermined", "0.433*beta": "refuted"}
    claim = f"quantity: expression, of: exp(-beta/3), formula: {power}"
    verdicts(MODEL, {f"{claim}(-{rate})": verdict for rate, verdict in rates.items()})


def test_a_short_decimal_does_not_hide_a_dropped_term(check):
    assert check(MODEL, "quantity: expression, of: 0.1 + 0.09*beta/beta, formula: 0.1").verdict == "undetermined"


def test_a_rounded_bound_is_explained(verdicts):
    model = "model: {equations: {S: 10 - b*S*I - 0.03*S, I: b*S*I - 0.03*I}, infected: [I]}"
    bounds = {"333.34": "confirmed", "333.33": "explained", "333.21": "refuted"}
    verdicts(model, {f"theorem: invariant, of: S + I, bound: {bound}": verdict for bound, verdict in bounds.items()})


def test_wrong_states_of_a_point_do_not_excuse_each_other(check):
    # I and R are both a quarter too large, and R = 2*I as the equations say.
    assert check(MODEL, "quantity: endemic, scenario: table, value: [42.86, 23.81, 47.62]").explanation["kind"] == "fit"
    assert check(MODEL, "quantity: endemic, scenario: table, value: [42.86, 19.0, 38.00]").verdict == "explained"
