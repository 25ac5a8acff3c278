"""Any drift in a verdict or a value fails here."""

import json

import pytest

from tools.record import PAPERS, record_of, record_path


def approximately(value):
    if isinstance(value, dict):
        return {key: approximately(item) for key, item in value.items()}
    if isinstance(value, list):
        return [approximately(item) for item in value]
    return pytest.approx(value, rel=1e-6, abs=1e-15) if isinstance(value, float) else value


@pytest.mark.parametrize("path", sorted(PAPERS.glob("*.yml")), ids=lambda path: path.stem)
def test_verdicts_and_values_are_as_recorded(papers, path):
    if not record_path(path).exists():
        pytest.skip(f"{path.name} has no record yet: run `make record`")
    recorded = json.loads(record_path(path).read_text("utf-8"))
    now = json.loads(json.dumps(record_of(papers(path.stem))))
    assert now == approximately(recorded), "If the change is meant, run `make record`."
