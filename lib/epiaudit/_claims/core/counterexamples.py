"""Counterexamples simple enough to check on paper."""

import itertools
from collections.abc import Callable, Iterable, Iterator

import sympy as sp

from epiaudit._algebra.evaluation import Values
from epiaudit._algebra.inequalities.regions import Region
from epiaudit._algebra.trees import ordered
from epiaudit._text.lines import Line, assignments, listed

FIRST_TRIES, TRIES = 40, 400  # samples before a proof is attempted, and after it has failed
_HALF = sp.Rational(1, 2)
_SIMPLE = (sp.S.One, sp.Integer(2), _HALF, sp.Integer(10), sp.Integer(100))
MAX_PAIRED_SYMBOLS = 12


def simplified(values: Values, region: Region, is_counterexample: Callable[[Values], bool]) -> Values:
    """Another counterexample in which as many values as possible are 1, and the rest are round."""

    def serves(trial: Values) -> bool:
        is_modest = all(trial[s] <= max(values[s], 1) for s in region.exponents & trial.keys())
        return is_modest and region.contains(trial) and is_counterexample(trial)

    plainest = {symbol: _HALF if 1 - symbol in region.conditions else sp.S.One for symbol in values}
    if (found := next(filter(serves, _neighbours(plainest, (0, 1))), None)) is not None:
        return found
    for symbol in ordered(values):
        trials = ({**values, symbol: number} for number in _SIMPLE)
        values = next((trial for trial in trials if trial == values or serves(trial)), values)
    if set(values.values()) <= set(_SIMPLE) or len(values) > MAX_PAIRED_SYMBOLS:
        return values
    return next(filter(serves, _neighbours(plainest, (2,))), values)


def _neighbours(values: Values, counts: Iterable[int]) -> Iterator[Values]:
    """The points that have other round numbers for this many of the symbols."""
    for count in counts:
        for numbers in itertools.product(_SIMPLE[1:], repeat=count):
            for symbols in itertools.combinations(ordered(values), count):
                yield {**values, **dict(zip(symbols, numbers, strict=True))}


def taking(values: Values, given: Values) -> Line:
    """The opening sentence of a counterexample, in which we choose `values` and the paper the `given` ones."""
    if not values:
        return (f"Counterexample: take {'the stated inputs' if given else 'any values'}.",)
    opening = f"Counterexample: {'besides the stated inputs, ' if given else ''}take "
    ones = [symbol for symbol in ordered(values) if values[symbol] == 1]
    if len(ones) < 3:
        return (opening, *assignments(values), ".")
    others = {symbol: value for symbol, value in values.items() if value != 1}
    start: Line = (*assignments(others), ", with ") if others else ()
    return (opening, *start, *listed(ones), " all equal to 1.")


def above_one(values: Values, region: Region, is_counterexample: Callable[[Values], bool]) -> tuple[Line, ...]:
    """A warning if the counterexample seems to need a value above 1, since the symbol may be a probability."""
    large = (symbol for symbol in ordered(values) if values[symbol] > 1 and symbol in region.symbols)
    needed = [s for s in large if not any(map(is_counterexample, region.where(1 - s).samples(TRIES)))]
    if not needed:
        return ()
    advice = ". If that is a probability or a share, say so under the model's 'assume', as in "
    return (("We found no counterexample without a value above 1 for ", *listed(needed), advice, needed[0] < 1, "."),)
