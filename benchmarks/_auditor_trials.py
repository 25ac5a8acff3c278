"""Seeded experiments on the auditor. Each writes a paper file about one generated model, and counts the outcomes."""

import math
import random
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import sympy as sp
import yaml

import epiaudit
from benchmarks import _generated_claims as claims
from benchmarks._generated_claims import SCENARIO, Claim
from benchmarks._generated_models import Generated, endemic_values, generate, round_to

Table = dict[sp.Symbol, float]
CHANGES = ("other table", "swap", "decimal point", "one parameter", "two parameters")


def true_claims(seed: int) -> Counter[str]:
    """The verdicts on true formulas, numbers and theorems."""
    model, table, draw = _setting(seed)
    numbers = claims.value_claims(model.numbers(table), draw.randint(2, 8), draw)
    listed = [*claims.true_formulas(model), *numbers, *claims.theorems(model, true=True)]
    return Counter(finding.verdict for finding in _audit(model, {SCENARIO: table}, listed))


def mutated_claims(seed: int) -> Counter[str]:
    """The verdicts on the same claims with one fault each."""
    model, table, draw = _setting(seed)
    formulas = [claims.with_wrong_formula(claim, model, draw) for claim in claims.true_formulas(model)]
    numbers = [claims.with_wrong_digit(claim, draw) for claim in claims.value_claims(model.numbers(table), 5, draw)]
    listed = [*formulas, *numbers, *claims.theorems(model, true=False)]
    return Counter(finding.verdict for finding in _audit(model, {SCENARIO: table}, listed))


def planted_change(seed: int, kind: str) -> Counter[str]:
    """Print five digits of numbers that come from a changed table, and see which change the search reports."""
    model, table, draw = _setting(seed)
    change = _change(model, table, kind, draw)
    tables = {SCENARIO: table} | ({"other": table | change} if kind == "other table" else {})
    findings = _audit(model, tables, claims.value_claims(model.numbers(table | change), 5, draw))
    wrong = [finding for finding in findings if finding.verdict != "confirmed"]
    planted = {symbol.name: value for symbol, value in change.items()}
    explanations = [finding.explanation for finding in wrong if finding.explanation]
    if not wrong or len(explanations) < len(wrong):
        return Counter(["not explained"])
    if all(explanation["parameters"] == planted for explanation in explanations):
        return Counter(["recovered"])
    is_tie = all(finding.summary.endswith("fits about as well.") for finding in wrong)
    return Counter(["another change, reported as a tie" if is_tie else "another change"])


def random_numbers(seed: int) -> Counter[str]:
    """Print two to five digits of numbers that are each off by a random factor of up to 2, beside a second table."""
    model, table, draw = _setting(seed)
    true = model.numbers(table)
    quantities = draw.sample(sorted(true), draw.randint(1, len(true)))
    numbers = {name: [x * 2 ** draw.uniform(-1, 1) for x in true[name]] for name in quantities}
    other = table | _change(model, table, "two parameters", draw)
    findings = _audit(model, {SCENARIO: table, "other": other}, claims.value_claims(numbers, draw.randint(2, 5), draw))
    return Counter(finding.verdict for finding in findings)


def _setting(seed: int) -> tuple[Generated, Table, random.Random]:
    draw = random.Random(seed)
    model = generate(draw)
    return model, endemic_values(model, draw), draw


def _change(model: Generated, table: Table, kind: str, draw: random.Random) -> Table:
    """A change that moves some number by over 1%, and leaves every state positive at both equilibria."""
    before = model.numbers(table)["endemic"]
    while True:
        one, two = draw.sample(model.parameters, 2)
        if kind == "swap":
            change = {one: table[two], two: table[one]}
        elif kind == "decimal point":
            change = {one: round_to(table[one] * draw.choice([0.1, 10]), 2)}
        else:
            symbols = [one, two] if kind == "two parameters" else [one]
            change = {symbol: round_to(table[symbol] * 2 ** draw.uniform(-1, 1), 2) for symbol in symbols}
        if any(value == table[symbol] or (symbol.name == "p" and value >= 1) for symbol, value in change.items()):
            continue
        after = model.numbers(table | change)["endemic"]
        if min(after) > 0 and not all(math.isclose(a, b, rel_tol=0.01) for a, b in zip(after, before, strict=True)):
            return change


def _audit(model: Generated, tables: Mapping[str, Table], listed: Sequence[Claim]) -> Sequence[epiaudit.Finding]:
    paper = {
        "format": 1,
        "model": {"equations": model.rates, "infected": model.infected, "parameters": model.parameters},
        "scenarios": {name: {"parameters": table} for name, table in tables.items()},
        "claims": [{"id": f"claim-{k:02}"} | claim for k, claim in enumerate(listed)],
    }
    with TemporaryDirectory() as folder:
        path = Path(folder, "generated.yml")
        path.write_text(yaml.safe_dump(_as_text(paper), sort_keys=False), encoding="utf-8")
        return epiaudit.load(path).audit()


def _as_text(item: Any) -> Any:
    if isinstance(item, Mapping):
        return {str(key): _as_text(value) for key, value in item.items()}
    return [_as_text(part) for part in item] if isinstance(item, list | tuple) else str(item)
