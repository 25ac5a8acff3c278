"""The public face of a paper file."""

import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from epiaudit._model import Model
from epiaudit._scenario import Scenario
from epiaudit.audit._finding import VERDICTS, Finding
from epiaudit.audit._run import audit
from epiaudit.model._claims import Document
from epiaudit.model._names import suggest
from epiaudit.model._read_paper import read_paper

T = TypeVar("T")


class _Named(dict[str, T]):
    def __missing__(self, name: str) -> T:
        raise KeyError(f"unknown name {name!r}; {suggest(str(name), self)}")


class Findings(Sequence[Finding]):
    """The findings in the order of the file. Index by position or by a claim's id; a notebook shows a table."""

    def __init__(self, findings: Sequence[Finding]) -> None:
        self._findings = tuple(findings)

    def __len__(self) -> int:
        return len(self._findings)

    def __iter__(self) -> Iterator[Finding]:
        return iter(self._findings)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return _Named({finding.id: finding for finding in self})[key]
        return Findings(self._findings[key]) if isinstance(key, slice) else self._findings[key]

    def counts(self) -> dict[str, int]:
        """How many findings have each verdict."""
        return {verdict: sum(finding.verdict == verdict for finding in self) for verdict in VERDICTS}

    def __repr__(self) -> str:
        return f"<Findings: {', '.join(f'{count} {verdict}' for verdict, count in self.counts().items())}>"

    def _repr_markdown_(self) -> str:
        from epiaudit.report._findings import findings_table  # Reports load Matplotlib, so only on demand.

        return str(findings_table(self))


class Paper:
    """A paper file, as `load` returns it.

    Attributes
    ----------
    name : the file's stem.
    title, source : as the file gives them.
    model : the main model. `models` has it as "main", with any others.
    scenarios : by name.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self.name, self.title, self.source = document.name, document.title, document.source
        self.models: Mapping[str, Model] = _Named({name: Model(system) for name, system in document.systems.items()})
        self.model = next(iter(self.models.values()))
        self.scenarios: Mapping[str, Scenario] = _Named({name: Scenario(s) for name, s in document.scenarios.items()})

    def __repr__(self) -> str:
        return f"<Paper {self.name}>"

    def audit(self, only: Sequence[str] | None = None) -> Findings:
        """A verdict on every claim, or on those whose ids `only` lists. A claim's verdict is the same either way."""
        if only is None:
            return self._findings
        return Findings(audit(self._document, [only] if isinstance(only, str) else list(only)))

    @cached_property
    def _findings(self) -> Findings:
        return Findings(audit(self._document))


def load(path: str | os.PathLike[str]) -> Paper:
    """Read a paper file. Raises `InputError`, with the file and the line, if it cannot be used."""
    return Paper(read_paper(Path(path)))
