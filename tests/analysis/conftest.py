"""The textbook models in models/. Each has one scenario, `table`."""

import functools
import itertools
from pathlib import Path

import pytest
import sympy as sp

import epiaudit

MODELS = Path(__file__).parent / "models"


@pytest.fixture(scope="session")
def table():
    """A model's scenario by the name of its file, with other values if any are given."""

    @functools.cache
    def read(name):
        return epiaudit.load(MODELS / f"{name}.yml").scenarios["table"]

    return lambda name, order=None, **values: read(name).with_values(values, order=order)


@pytest.fixture(scope="session")
def load(tmp_path_factory):
    """A paper from its text."""
    folder, numbers = tmp_path_factory.mktemp("papers"), itertools.count()

    def load(text):
        path = folder / f"paper-{next(numbers)}.yml"
        path.write_text(text, encoding="utf-8")
        return epiaudit.load(path)

    return load


@pytest.fixture(scope="session")
def edited(load):
    """One of the models, with a piece of its text replaced."""

    def edited(name, old, new):
        text = (MODELS / f"{name}.yml").read_text("utf-8")
        assert old in text
        return load(text.replace(old, new))

    return edited


@pytest.fixture(scope="session")
def same():
    """Whether a formula equals the text of an expected one. SymPy reads and compares them, not the library."""

    def same(formula, expected, model):
        names = {s.name: sp.Symbol(s.name, positive=True) for s in (*model.states, *model.parameters, sp.Symbol("R0"))}
        ours = formula.xreplace({symbol: names[symbol.name] for symbol in formula.free_symbols})
        gap = ours - sp.parse_expr(expected.replace("^", "**"), names)
        points = (
            {s: sp.Rational(sp.prime(k + shift), 97) for k, s in enumerate(names.values())} for shift in (1, 4, 9)
        )
        return all(abs(gap.xreplace(point).evalf(40)) < 1e-30 for point in points)

    return same
