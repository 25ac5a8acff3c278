"""An imported model as the text of a paper file."""

import json
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from epiaudit._algebra.evaluation import Values
from epiaudit._algebra.trees import fresh
from epiaudit._files.formulas.tokens import FUNCTIONS
from epiaudit._files.sbml.equations import Imported
from epiaudit._files.sbml.text import formula_text, number_text, one_line
from epiaudit._model.system import TIME
from epiaudit._text.names import MAX_NAME

SCENARIO = "sbml"


def renaming(model: Imported) -> dict[sp.Symbol, sp.Symbol]:
    """New names for the ids that a paper file cannot use, or that would hide one of its functions."""
    taken = [*model.rates, *model.definitions, *model.parameters]
    changes: dict[sp.Symbol, sp.Symbol] = {}
    for symbol in taken:
        name = re.sub("^_+", "", symbol.name)
        name = name if name[:1].isalpha() else f"x{name}"
        name = name[: MAX_NAME - 5] if len(name) > MAX_NAME else name
        if (name in FUNCTIONS and name.islower()) or (model.time and name in (TIME.name, "piecewise")):
            name += "_"
        if name != symbol.name:
            changes[symbol] = fresh(name, [*taken, *changes.values()])
    return changes


def renamed(model: Imported, changes: Mapping[sp.Symbol, sp.Symbol]) -> Imported:
    """Return the model with these new names, and with `t` for its time."""
    inside = {**changes, model.time: TIME} if model.time else changes

    def put(formulas: Values) -> Values:
        return {changes.get(symbol, symbol): body.xreplace(inside) for symbol, body in formulas.items()}

    return replace(
        model,
        rates=put(model.rates),
        definitions=put(model.definitions),
        values=put(model.values),
        parameters=[changes.get(symbol, symbol) for symbol in model.parameters],
        names=model.names | {new: model.names[old] or old.name for old, new in changes.items()},
    )


def paper_text(
    model: Imported, source: str, infected: Sequence[sp.Symbol], free: Values, ours: Values, remarks: Iterable[str]
) -> str:
    """Write the paper file, with the `remarks` as comments at its top.

    `free` is the disease-free point if one had to be chosen, and `ours` has values for the parameters that it adds.
    """
    states = list(model.rates)
    added = sorted(set().union(*(value.free_symbols for value in free.values())) - set(model.parameters), key=str)

    def formulas(given: Values) -> dict[sp.Symbol, str]:
        return {symbol: formula_text(body, states) for symbol, body in given.items()}

    def numbers(symbols: Iterable[sp.Symbol], values: Values) -> dict[sp.Symbol, str]:
        return {symbol: number_text(values[symbol]) for symbol in symbols if symbol in values}

    described = {symbol: _meaning(model, symbol) for symbol in [*model.parameters, *added]}
    lines = [
        *(f"# {line}" for remark in remarks for line in textwrap.wrap(one_line(remark), 118, subsequent_indent="  ")),
        "format: 1",
        f"title: {_quoted(model.title or source)}",
        f"source: {_quoted(f'The SBML file {source}')}",
        "",
        "model:",
        *_block(2, "equations", formulas(model.rates)),
        f"  infected: [{', '.join(map(str, infected))}]",
        *_block(2, "definitions", formulas(model.definitions)),
        *_block(2, "disease_free", formulas(free)),
        *_block(2, "states", {state: _quoted(text) for state in states if (text := _meaning(model, state))}),
        *_declarations(described),
        "",
        "scenarios:",
        f"  {SCENARIO}:",
        *_block(4, "parameters", numbers(model.parameters, model.values)),
        *_block(4, "initial", numbers(states, model.values)),
        *(["    ours:", *_block(6, "parameters", numbers(added, ours))] if numbers(added, ours) else []),
        "",
        "# Add what the paper prints, for example:",
        "# claims:",
        f"#   - {{id: r0-value, quantity: R0, scenario: {SCENARIO}, value: 2.5}}",
    ]
    return "\n".join(lines) + "\n"


def _block(indent: int, key: str, pairs: Mapping[sp.Symbol, str]) -> list[str]:
    margin = " " * indent
    return [f"{margin}{key}:", *(f"{margin}  {symbol}: {text}" for symbol, text in pairs.items())] if pairs else []


def _declarations(meanings: Mapping[sp.Symbol, str]) -> list[str]:
    """Return the lines that declare every parameter, so that none is taken for a mistyped name."""
    if any(meanings.values()):
        return _block(2, "parameters", {symbol: _quoted(text) for symbol, text in meanings.items()})
    return [f"  parameters: [{', '.join(map(str, meanings))}]"]


def _meaning(model: Imported, symbol: sp.Symbol) -> str:
    name = model.names.get(symbol, "").removesuffix(f"({symbol})").strip()
    return "" if name == symbol.name else name


def _quoted(text: str) -> str:
    return json.dumps(one_line(text), ensure_ascii=False)  # A JSON string is a YAML string too.
