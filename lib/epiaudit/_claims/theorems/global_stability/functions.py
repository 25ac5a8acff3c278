"""The claim that a printed function is a Lyapunov function: least at the equilibrium, and never rising."""

import contextlib
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from epiaudit._algebra.evaluation import Values, evaluate
from epiaudit._algebra.formulas import tidy
from epiaudit._algebra.inequalities.signs import prove_non_negative
from epiaudit._algebra.limits import affordable
from epiaudit._analysis.equilibria.numeric import main_disease_free, points_of
from epiaudit._analysis.lyapunov.balance import Balance
from epiaudit._analysis.lyapunov.certificate import Gap, require, starred
from epiaudit._analysis.lyapunov.checker.confinement import check_non_negative
from epiaudit._analysis.lyapunov.checker.descent import check_decline
from epiaudit._analysis.lyapunov.checker.minimum import check_minimum
from epiaudit._analysis.lyapunov.checker.persistence import check_spreading, transmitting
from epiaudit._analysis.lyapunov.dynamics import Dynamics, dynamics_of
from epiaudit._analysis.lyapunov.levels import Level, is_total, supports
from epiaudit._analysis.lyapunov.search.proofs import STEPS, confinement_of, with_stars
from epiaudit._analysis.lyapunov.search.weights import declines
from epiaudit._analysis.lyapunov.signs import Signs
from epiaudit._analysis.reproduction.infections import has_implicit_susceptibles
from epiaudit._claims.core.claim import Claim
from epiaudit._claims.core.notation import spelled_out
from epiaudit._claims.core.outcome import CONFIRMED, UNDETERMINED, Outcome, floats
from epiaudit._claims.core.source import Source, as_text
from epiaudit._claims.core.true_values import rate_of
from epiaudit._claims.core.witnesses import witness
from epiaudit._claims.theorems.cases import VACUOUS
from epiaudit._claims.theorems.declaring import Theorem, theorem_kind
from epiaudit._claims.theorems.global_stability.check import SAMPLES, proof_outcome
from epiaudit._claims.theorems.global_stability.evidence import decline_formula, g_line
from epiaudit._claims.theorems.global_stability.scope import UNUSABLE, Scope, read_region
from epiaudit._claims.theorems.global_stability.states import states_in
from epiaudit._claims.theorems.hypotheses import failure, orders_of
from epiaudit._errors import NoFormula
from epiaudit._files.tree import Node
from epiaudit._model.conservation import conserved
from epiaudit._replay.measures import Expression, Rate
from epiaudit._replay.witness import Exceeds, Fact, Sign, Witness
from epiaudit._text.lines import Line, assignments, equation, listed
from epiaudit._text.names import normalise
from epiaudit._text.phrases import phrase

PARAMETER_SAMPLES = 20
STATE_SAMPLES = 60
HEIGHTS = 8  # Logarithms are slow, so only the first states are compared with the value at the point.
CLEARLY = 1e-15  # A smaller rise may be rounding error in the equilibrium.


def check_function(claim: Claim, theorem: Theorem) -> Outcome:
    scope = Scope(claim, theorem)
    if scope.is_vacuous:
        return VACUOUS
    function = spelled_out(claim, theorem.settings["function"])
    if not function.has(*claim.system.states):
        return Outcome(UNDETERMINED, "The function does not depend on the states, so it shows nothing.")
    try:
        start = dynamics_of(claim.system, Signs(scope.region, claim.given))
        return scope.at_its_order(_confirmed(scope, start.within(*_stated_levels(scope)), function))
    except NoFormula as gap:
        reason = str(gap)
    # Papers often mean a region that attracts all solutions, so a state outside it refutes only if one is stated.
    attractor = None
    with contextlib.suppress(NoFormula):
        attractor = scope.dynamics.within(*_stated_levels(scope))
        attractor = attractor if scope.stated else confinement_of(scope.dynamics)[1]
    if (
        scope.can_refute
        and (scope.stated or _keeps_positive(scope))
        and (refuted := _refuted(scope, attractor, function))
    ):
        return replace(refuted, evidence=(*refuted.evidence, *_right_function(scope)))
    if attractor and not scope.stated and (levels := attractor.levels[len(scope.dynamics.levels) :]):
        with contextlib.suppress(NoFormula):
            inside = _confirmed(scope, replace(attractor, signs=Signs(scope.region, claim.given)), function)
            where = listed(level.relation for level in levels)
            summary = phrase(
                "It is proved in the set where ", *where, ", which solutions approach, but not at every positive state."
            )
            advice = ("If the paper states a region, give its inequalities under 'region'.",)
            return replace(
                inside, verdict=UNDETERMINED, summary=summary, computed=None, evidence=(advice, *inside.evidence)
            )
    return Outcome(UNDETERMINED, f"We found no state at which the function rises, but {reason}.")


def _keeps_positive(scope: Scope) -> bool:
    """Whether solutions are shown to stay non-negative. If not, the equations may be meant for a smaller set."""
    with contextlib.suppress(NoFormula):
        try:
            check_non_negative(scope.dynamics)
        except Gap:
            return False
    return True


def _stated_levels(scope: Scope) -> Iterator[Level]:
    """The inequalities under `region` that bound a sum of states. A proof does without the others."""
    states = scope.claim.system.states
    for margin, _ in scope.stated:
        limit = margin.xreplace(dict.fromkeys(states, sp.S.Zero))
        if is_total(total := sp.expand(limit - margin), states):
            yield Level(total, limit, False)


def _confirmed(scope: Scope, dynamics: Dynamics, function: sp.Expr) -> Outcome:
    prove = _at_endemic if scope.theorem.point == "endemic" else _at_disease_free
    lines, values, point = affordable(STEPS, lambda: prove(scope, dynamics, function))
    own, stars = scope.claim.system.states, {starred(state): x for state, x in point.items()}
    states = itertools.islice(states_in(dynamics.states, dynamics.levels, values, point, STATE_SAMPLES), 3)
    facts = [Sign(Rate(function.xreplace(stars)), (-1, 0))]
    witnesses = tuple(witness(scope.claim, values, facts, {x: state[x] for x in own}) for state in states)
    minimum = ("The function is convex, and falls in no direction from the equilibrium, so it is least there.",)
    summary = "Proved: the function is least at the equilibrium, and never rises along a solution."
    return Outcome(CONFIRMED, summary, "true", (*scope.setting_lines(), minimum, *lines), witnesses=witnesses)


def _at_disease_free(scope: Scope, dynamics: Dynamics, function: sp.Expr) -> tuple[list[Line], Values, Values]:
    require(dynamics.rest, "the disease-free point has no formula")
    function = function.xreplace({starred(state): value for state, value in dynamics.rest.items()})
    require(not function.has(sp.nan, sp.zoo), "the function has no value, since it divides by a state that is zero")
    check_minimum(dynamics, function, dynamics.rest)
    rate, signs = dynamics.rate(function), dynamics.signs
    healthy = rate.xreplace(dict.fromkeys(dynamics.infected, sp.S.Zero))
    is_plain = supports(-rate, dynamics.states, dynamics.levels, signs) is not None
    if not is_plain:
        rest = supports(healthy - rate, dynamics.states, dynamics.levels, signs)
        region = signs.region.including(dynamics.states)
        is_proved = rest is not None and prove_non_negative(region, -healthy.xreplace(signs.given))
        require(is_proved, "its rate of change is not shown to be negative")
    parts = [tidy(rate)] if is_plain else [tidy(healthy), tidy(rate - healthy)]
    values = next(scope.fresh())
    line = ("It changes at the rate ", sp.Add(*parts), ", which under the hypotheses is never positive.")
    return [line], values, {state: evaluate(value, values) for state, value in dynamics.rest.items()}


def _at_endemic(scope: Scope, dynamics: Dynamics, function: sp.Expr) -> tuple[list[Line], Values, Values]:
    check_spreading(dynamics, core := transmitting(dynamics))
    used = [state for state in dynamics.states if function.has(state, starred(state))]
    require(set(used) <= set(dynamics.moving), "it has a state that settles by itself")
    balance = Balance(dynamics, dynamics.driving([*core, *used]))
    check_minimum(dynamics, function, {state: starred(state) for state in dynamics.states}, balance)
    samples = [with_stars(dynamics, sample) for sample in scope.positive_points(SAMPLES)]
    for decline in declines(balance, function, samples):
        with contextlib.suppress(Gap):
            check_decline(balance, function, decline, {})
            rate, g = decline_formula(balance, decline)
            opening = (*g_line(balance, g), " With the equations of the equilibrium, no term of the rate is positive.")
            point = {state: samples[-1][starred(state)] for state in dynamics.states}
            return [opening, (equation("V'", rate),)], samples[-1], point
    raise Gap("its rate of change could not be written as a sum of terms that are not positive")


def _refuted(scope: Scope, dynamics: Dynamics | None, function: sp.Expr) -> Outcome | None:
    claim, kind = scope.claim, str(scope.theorem.point)
    own, rate = claim.system.states, rate_of(function, claim.system)
    states, levels = (dynamics.states, dynamics.levels) if dynamics else (own, ())
    if orders_of(claim) != (1.0,) or (
        dynamics is None and (conserved(claim.system) or has_implicit_susceptibles(claim.system))
    ):
        return None
    for sample in itertools.islice(scope.samples(), 0, 4 * PARAMETER_SAMPLES, 4):
        values = {**claim.given, **sample}
        with contextlib.suppress(*UNUSABLE):
            found = points_of(kind, claim.system, values) if kind == "endemic" else None
            if found and not (found.is_complete and len(found.points) == 1):
                continue
            point = found.points[0] if found else main_disease_free(claim.system, values)
            stars = {starred(state): x for state, x in point.items() if function.has(starred(state))}
            there, speed = (expr.xreplace({**values, **stars}) for expr in (function, rate))
            least = evaluate(there, point)
            for k, state in enumerate(states_in(states, levels, values, point, STATE_SAMPLES)):
                own_state = {x: state[x] for x in own}
                seen = _fault(function, evaluate(speed, state), evaluate(there, state) if k < HEIGHTS else least, least)
                if seen and scope.is_in_stated_region({**values, **stars, **state}):
                    return _counterexample(scope, sample, point, own_state, stars, *seen)
    return None


def _fault(function: sp.Expr, speed: sp.Expr, value: sp.Expr, least: sp.Expr) -> tuple[Line, Fact] | None:
    if speed.is_real and speed > CLEARLY:
        return ("the function rises at the rate ", speed.evalf()), Sign(Rate(function), (1,), complex(speed))
    if least.is_real and value.is_real and value < least - CLEARLY * (1 + abs(least)):
        line = (
            "the function is ",
            value.evalf(),
            ", which is less than its value ",
            least.evalf(),
            " at the equilibrium",
        )
        return line, Exceeds(Expression(least), Expression(function), True)
    return None


def _counterexample(
    scope: Scope, sample: Values, point: Values, state: Values, stars: Values, line: Line, fact: Fact
) -> Outcome:
    claim, values = scope.claim, {**sample, **stars}
    inside = [Sign(Expression(margin), (1,) if is_strict else (0, 1)) for margin, is_strict in scope.stated]
    witnesses: Sequence[Witness] = [
        witness(claim, {**values, **state}, [fact, *inside], premises=[*scope.region.conditions, *state]),
        witness(claim, values, (), point, scope.theorem.point),
    ]
    place = ("The equilibrium there is ", *listed(equation(x, v.evalf()) for x, v in point.items()), ".")
    outcome = failure(
        claim, scope.theorem, sample, ("at ", *assignments(state), ", ", *line), witnesses, remarks=(place,)
    )
    if outcome.counterexample is None:
        return outcome
    return replace(outcome, counterexample=outcome.counterexample | floats(state))


def _right_function(scope: Scope) -> list[Line]:
    with contextlib.suppress(NoFormula):
        proved = proof_outcome(scope)
        return [("The equilibrium is globally stable all the same. Here is a proof.",), *proved.evidence]
    return []


def _stars(fields: Mapping[str, Node]) -> tuple[sp.Symbol, ...]:
    """The names such as S_eq that the claim uses."""
    text = " ".join(as_text(fields[key]) for key in ("function", "where", "region") if key in fields)
    return tuple(sp.Symbol(normalise(name)) for name in dict.fromkeys(re.findall(r"[^\W\d]\w*_eq\b", text)))


def _read_function(source: Source, node: Node) -> sp.Expr:
    for name in source.variables:
        if name not in map(starred, source.system.states):
            node.fail(
                f"{name} would be the value of {name.name.removesuffix('_eq')} at the point, but that is no state"
            )
    return source.expression(node)


KINDS = (
    theorem_kind(
        "lyapunov",
        "{function} is a Lyapunov function for the {point} equilibrium",
        check_function,
        ("point", "function"),
        ("region",),
        {"function": _read_function, "region": read_region},
        variables=_stars,
    ),
)
