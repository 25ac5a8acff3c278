"""A model and its values as SBML Level 3 Version 2: a species and a rate rule for each state."""

import html
from collections.abc import Sequence
from typing import Any

import libsbml
import sympy as sp

from epiaudit._algebra.trees import fresh
from epiaudit._files.sbml.mathml import CLOCK, to_math
from epiaudit._files.sbml.text import one_line
from epiaudit._model.scenarios import Inputs
from epiaudit._model.system import TIME, System


def sbml_text(system: System, inputs: Inputs, title: str, notes: Sequence[str]) -> str:
    """Return the model and its inputs as an SBML document. An input that has no value is left unset."""
    clock, system = {TIME: CLOCK} if system.timed else {}, system.timed or system
    document = libsbml.SBMLDocument(3, 2)
    model = document.createModel()
    model.setName(_attribute(title))
    paragraphs = "".join(f"<p>{html.escape(one_line(note), quote=False)}</p>" for note in notes)
    model.setNotes(f'<body xmlns="http://www.w3.org/1999/xhtml">{paragraphs}</body>')

    compartment = model.createCompartment()
    compartment.setId(fresh("population", [*system.states, *system.parameters, *system.definitions]).name)
    compartment.setSpatialDimensions(3)
    compartment.setSize(1)  # so that amounts and concentrations agree
    compartment.setConstant(True)
    for state in system.states:
        species = _named(model.createSpecies(), state, system, constant=False)
        species.setCompartment(compartment.getId())
        species.setHasOnlySubstanceUnits(True)
        species.setBoundaryCondition(False)
        if state in inputs.initial:
            species.setInitialAmount(float(inputs.initial[state]))
    for symbol in exported_parameters(system, inputs):
        parameter = _named(model.createParameter(), symbol, system, constant=True)
        if symbol in inputs.parameters:
            parameter.setValue(float(inputs.parameters[symbol]))
    for symbol, body in system.definitions.items():
        if any(rate.has(symbol) for rate in system.written.values()):
            _named(model.createParameter(), symbol, system, constant=False)
            _rule(model.createAssignmentRule(), symbol, body.xreplace(clock))
    for state, rate in system.written.items():
        _rule(model.createRateRule(), state, rate.xreplace(clock))
    return str(libsbml.writeSBMLToString(document))


def exported_parameters(system: System, inputs: Inputs) -> list[sp.Symbol]:
    """Return the parameters that the equations use or that have a value. Simulators would refuse any other."""
    system = system.timed or system
    used = set().union(*(rate.free_symbols for rate in system.written.values()))
    used = used.union(*(body.free_symbols for name, body in system.definitions.items() if name in used))
    return [parameter for parameter in system.parameters if parameter in used or parameter in inputs.parameters]


def _named(element: Any, symbol: sp.Symbol, system: System, *, constant: bool) -> Any:
    """Give an element its id and name. The name includes the symbol, since some tools show it in place of the id."""
    meaning = system.meanings.get(symbol.name)
    element.setId(symbol.name)
    element.setName(_attribute(f"{meaning} ({symbol})" if meaning else symbol.name))
    element.setConstant(constant)
    return element


def _rule(rule: Any, variable: sp.Symbol, formula: sp.Expr) -> None:
    rule.setVariable(variable.name)
    rule.setMath(to_math(formula))


def _attribute(text: str) -> str:
    """Prepare text for an XML attribute. libSBML itself would not escape the ampersand in text such as `&lt;`."""
    return one_line(text).replace("&", "&amp;")
