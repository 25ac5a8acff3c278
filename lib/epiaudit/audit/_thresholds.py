"""A printed R0 that is not ours, but has the same threshold."""

import contextlib
import itertools
from collections.abc import Iterator

import sympy as sp

from epiaudit._errors import NoClosedForm
from epiaudit.analysis._equilibria import admissible
from epiaudit.analysis._reproduction import other_r0, r0
from epiaudit.audit._finding import CONFIRMED, UNDETERMINED, Line, Outcome, equation, listed
from epiaudit.model._algebra import evaluate, is_finite, is_zero
from epiaudit.model._claims import Claim
from epiaudit.model._system import System

SAME = "so it has the same threshold"


def variants(system: System) -> Iterator[tuple[str, sp.Expr, Line]]:
    """The other numbers that authors call R0, each with a description and its evidence."""
    formula = r0(system)
    yield "the square of our R0", formula**2, ("A non-negative number and its square are on the same side of 1.",)
    if formula.is_Pow and formula.exp.q > 2:
        yield "our R0 over a whole cycle of hosts", formula.base, ("A root is on the same side of 1 as its power.",)
    with contextlib.suppress(NoClosedForm):
        for split, other in other_r0(system):
            terms = listed(equation(f"F_{state}", term) for state, term in split.items())
            yield "the R0 of another valid split", other, ("It results from counting as new infections ", *terms, ".")


def as_other_r0(claim: Claim, printed: sp.Expr) -> Outcome | None:
    ours = r0(claim.system).xreplace(claim.given)
    region = admissible(claim.system).at(claim.given).including(printed.free_symbols)
    for values in itertools.islice(region.samples(200), 60):
        product = evaluate((printed - 1) * (ours - 1), values)
        if not is_finite(product) or not product.is_real or product < -1e-30:
            return None
    for description, variant, line in variants(claim.system):
        if is_zero(printed - variant.xreplace(claim.given)):
            return Outcome(CONFIRMED, f"The printed formula is {description}, {SAME}.", evidence=(line,))
    if (
        all(region.where(side * (ours - 1)).prove_positive(side * (printed - 1)) for side in (1, -1))
        and ours.free_symbols
    ):
        summary = "The printed formula has the same threshold as our R0, but no split of the equations was found that gives it."
        return Outcome(UNDETERMINED, summary)
    return None
