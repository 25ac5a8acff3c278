"""Read a whole paper file."""

import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

import sympy as sp

from epiaudit._errors import InputError, NoClosedForm
from epiaudit.model._algebra import Values
from epiaudit.model._claims import Document
from epiaudit.model._expressions import parse_constant
from epiaudit.model._limits import within
from epiaudit.model._names import NAME, normalise, read_name, spell
from epiaudit.model._numbers import AMBIGUOUS
from epiaudit.model._read_claims import read_claims
from epiaudit.model._read_model import read_model
from epiaudit.model._read_statements import read_order
from epiaudit.model._system import Inputs, Scenario, System
from epiaudit.model._yaml import Node, read_tree

FORMAT = "1"
MAIN = "main"
READ_SECONDS = 8
_INPUTS = ("parameters", "initial", "order")


def read_paper(path: Path) -> Document:
    try:
        return within(READ_SECONDS, lambda: _read(path))
    except NoClosedForm:
        raise InputError(f"{path}: the file is past the limit of what can be read in {READ_SECONDS} s") from None


def _read(path: Path) -> Document:
    tree = read_tree(path)
    # The version comes first: a later format may have keys that this one lacks.
    if "format" in (top := tree.pairs(str)) and (version := top["format"][1]).text() != FORMAT:
        version.fail(f"this version of epiaudit reads format {FORMAT}, not {version.text()!r}")
    fields = tree.fields(("format", "model"), ("title", "source", "other_models", "scenarios", "claims"))
    tables = {
        name: node.fields((), (*_INPUTS, "model", "extends", "ours"))
        for name, (_, node) in (fields["scenarios"].pairs(str) if "scenarios" in fields else {}).items()
    }
    sections = [*tables.values(), *(table["ours"].fields((), _INPUTS) for table in tables.values() if "ours" in table)]
    valued = {name for section in sections if "parameters" in section for name in section["parameters"].pairs()}
    systems = {MAIN: read_model(MAIN, fields["model"], valued)}
    for name, (key, node) in (fields["other_models"].pairs(str) if "other_models" in fields else {}).items():
        if name == MAIN:
            key.fail(f"{MAIN!r} is the name of the model under 'model'; choose another")
        systems[name] = read_model(name, node, valued)
    scenarios: dict[str, Scenario] = {}
    for name, table in tables.items():
        scenarios[name] = _read_scenario(name, table, systems, scenarios)
    return Document(
        name=path.stem,
        title=" ".join(fields["title"].text().split()) if "title" in fields else path.stem,
        source=" ".join(fields["source"].text().split()) if "source" in fields else "",
        systems=systems,
        scenarios=scenarios,
        claims=read_claims(fields["claims"], systems, scenarios) if "claims" in fields else (),
    )


def _read_scenario(
    name: str, fields: Mapping[str, Node], systems: Mapping[str, System], earlier: Mapping[str, Scenario]
) -> Scenario:
    base = Scenario(name, systems[MAIN], Inputs())
    if "extends" in fields:
        base = earlier[fields["extends"].choice(earlier, "earlier scenario")]
    system = systems[fields["model"].choice(systems, "model")] if "model" in fields else base.system
    stated = _read_inputs(fields, system)
    printed = _only(base.printed, system, Inputs()).updated(stated)
    ours = _only(base.ours, system, stated)
    if "ours" in fields:
        ours = ours.updated(_read_inputs(fields["ours"].fields((), _INPUTS), system))
    return Scenario(name, system, printed, ours)


def _only(inputs: Inputs, system: System, replaced: Inputs) -> Inputs:
    """The inherited inputs that this model has, less those that are replaced."""
    return Inputs(
        {p: v for p, v in inputs.parameters.items() if p in system.parameters and p not in replaced.parameters},
        {s: v for s, v in inputs.initial.items() if s in system.states and s not in replaced.initial},
        None if replaced.order else inputs.order,
    )


def _read_inputs(fields: Mapping[str, Node], system: System) -> Inputs:
    def table(key: str, names: list[str], what: str, reader: Callable[[str], str]) -> dict[sp.Symbol, Node]:
        pairs = fields[key].pairs(reader).values() if key in fields else ()
        return {sp.Symbol(name.choice(names, what, reader)): value for name, value in pairs}

    states = [state.name for state in system.states]
    parameters = table("parameters", [p.name for p in system.parameters], "parameter", read_name)
    initial = table("initial", states, "state", lambda text: _initial_name(text, states))
    _refuse_thousands_point([*parameters.values(), *initial.values()])
    in_terms_of_others = "to set a parameter from others, move it to the model's 'definitions'"
    return Inputs(
        _numbers(parameters, system, in_terms_of_others),
        _numbers(initial, system, "put in the value of each name"),
        read_order(fields["order"]) if "order" in fields else None,
    )


def _initial_name(text: str, states: Collection[str]) -> str:
    """`S`, also when written as `S(0)`, `S_0` or `S0`."""
    name = read_name(re.sub(r"\(\s*(t\s*=\s*)?0\s*\)$", "", normalise(text)))
    stem = re.sub("(_|(?<![0-9]))0$", "", name)
    return stem if name not in states and stem in states else name


def _numbers(table: Mapping[sp.Symbol, Node], system: System, advice: str) -> Values:
    names = {symbol.name for symbol in [*system.states, *system.parameters, *system.definitions]}

    def number(text: str) -> sp.Rational:
        try:
            return parse_constant(text)
        except InputError as error:
            if "found the name" in str(error) and names & set(map(spell, NAME.findall(normalise(text)))):
                raise InputError(f"{error}; {advice}") from None
            raise

    return {symbol: node.read(number) for symbol, node in table.items()}


def _refuse_thousands_point(numbers: list[Node]) -> None:
    """Whoever writes 0,32 may well mean a thousand by 1.000."""
    texts = [number.text() for number in numbers]
    if any(re.fullmatch("[0-9]+,[0-9]+", text) and not AMBIGUOUS.fullmatch(text) for text in texts):
        for number in numbers:
            if "." in (text := number.text()) and AMBIGUOUS.fullmatch(text):
                number.fail(
                    f"{text} is ambiguous beside decimal commas: write {text.replace('.', '')} "
                    f"if the point separates thousands, or {text}0 if it is a decimal point"
                )
