"""True and false claims about generated models, as they would stand in a paper file."""

import random
from collections.abc import Mapping, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal
from typing import Any

import sympy as sp

from benchmarks._generated_models import Generated

Claim = dict[str, Any]
SCENARIO = "table"


def printed(number: float, digits: int, draw: random.Random) -> str:
    """The number rounded or truncated, as authors do."""
    exact = Decimal(f"{number:.13g}")
    cut = Context(prec=digits, rounding=draw.choice([ROUND_HALF_UP, ROUND_DOWN])).plus(exact)
    return f"{cut:.{digits - 1}e}" if cut else "0"


def value_claims(numbers: Mapping[str, Sequence[float]], digits: int, draw: random.Random) -> list[Claim]:
    claims = []
    for quantity, entries in numbers.items():
        texts = [printed(number, digits, draw) for number in entries]
        if texts:
            claims.append(
                {"quantity": quantity, "scenario": SCENARIO, "value": texts[0] if quantity == "R0" else texts}
            )
    return claims


def true_formulas(model: Generated) -> list[Claim]:
    v_matrix = model.v_matrix()
    formulas = {
        "R0": model.r0,
        "disease_free": [model.disease_free[state] for state in model.rates],
        "endemic": [model.endemic[state] for state in model.rates],
        "jacobian": model.jacobian().tolist(),
        "V": v_matrix.tolist(),
        "V_inverse": v_matrix.inv(method="LU").tolist(),
        "disease_free_trace": model.jacobian().xreplace(model.disease_free).trace(),
    }
    return [{"quantity": quantity, "formula": formula} for quantity, formula in formulas.items()]


def theorems(model: Generated, *, true: bool) -> list[Claim]:
    """The threshold theorems, or the same with each inequality reversed."""
    below, above = ("R0 < 1", "R0 > 1") if true else ("R0 > 1", "R0 < 1")
    return [
        {"theorem": "stable", "point": "disease_free", "if": below},
        {"theorem": "unstable", "point": "disease_free", "if": above},
        {"theorem": "exists", "point": "endemic", "if": above},
        {"theorem": "increases" if true else "decreases", "parameter": model.transmission.name},
    ]


def with_wrong_digit(claim: Claim, draw: random.Random) -> Claim:
    """One digit after the first moves by 3 to 7, which neither rounding nor truncation excuses."""
    texts = claim["value"] if isinstance(claim["value"], list) else [claim["value"]]
    k = draw.choice([k for k, text in enumerate(texts) if text != "0"])
    place = draw.randrange(texts[k].index(".") + 1, texts[k].index("e"))
    digit = (int(texts[k][place]) + draw.randint(3, 7)) % 10
    changed = [*texts[:k], f"{texts[k][:place]}{digit}{texts[k][place + 1 :]}", *texts[k + 1 :]]
    return claim | {"value": changed if isinstance(claim["value"], list) else changed[0]}


def with_wrong_formula(claim: Claim, model: Generated, draw: random.Random) -> Claim:
    """One symbol in one entry gets a minus sign, a factor of 2, or another name."""
    point = {symbol: sp.Rational(draw.randint(1000, 9999), 10007) for symbol in (*model.parameters, *model.rates)}
    while True:
        wrong = _mutated(claim["formula"], model.parameters, draw)
        pairs = zip(sp.flatten([claim["formula"]]), sp.flatten([wrong]), strict=True)
        gaps = [(true - other).xreplace(point) for true, other in pairs]
        if all(gap.is_finite for gap in gaps) and any(gaps):
            return claim | {"formula": wrong}


def _mutated(item: Any, symbols: Sequence[sp.Symbol], draw: random.Random) -> Any:
    if isinstance(item, sp.Symbol):
        return draw.choice([-item, 2 * item, draw.choice(symbols)])
    parts = list(item if isinstance(item, list) else item.args)
    if not parts:
        return item
    k = draw.randrange(len(parts))
    parts[k] = _mutated(parts[k], symbols, draw)
    return parts if isinstance(item, list) else item.func(*parts)
