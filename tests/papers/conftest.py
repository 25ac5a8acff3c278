import functools

import pytest

import epiaudit
from tools.record import PAPERS


@functools.cache
def _load(name):
    return epiaudit.load(PAPERS / f"{name}.yml")


@pytest.fixture
def papers():
    """A paper by its name, audited at most once for all the tests."""
    return _load
