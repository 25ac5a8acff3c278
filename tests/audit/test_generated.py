"""Properties on generated models. `benchmarks/auditor_rates.py` runs the same experiments on many more."""

from collections import Counter

import pytest

from benchmarks import _auditor_trials as trials


@pytest.mark.parametrize("seed", range(5))
def test_true_claims_are_confirmed(seed):
    assert set(trials.true_claims(seed)) == {"confirmed"}


@pytest.mark.parametrize("seed", range(4))
def test_mutated_claims_are_refuted(seed):
    assert set(trials.mutated_claims(seed)) == {"refuted"}


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(trials.CHANGES)))
def test_a_planted_change_is_recovered(seed, kind):
    assert set(trials.planted_change(seed, kind)) == {"recovered"}


def test_random_numbers_are_explained_no_more_often_than_the_accepted_chance():
    verdicts = sum(map(trials.random_numbers, range(12)), Counter())
    assert verdicts["refuted"] > 20
    assert verdicts["explained"] <= 0.05 * verdicts.total()
