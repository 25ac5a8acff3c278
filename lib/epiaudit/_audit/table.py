"""Findings as a Markdown table, and the pieces of it that the pages of a report share."""

from collections.abc import Iterable, Sequence

from epiaudit._audit.finding import Finding
from epiaudit._claims.core.outcome import VERDICTS
from epiaudit._text.markdown import Markdown, escape, pipe_table, prose

SIGNS = dict(zip(VERDICTS, "✓≈✗?", strict=True))


def badge(verdict: str, count: int | None = None) -> Markdown:
    number = "" if count is None else f"{count} "
    return Markdown(f'<span class="verdict {verdict}">{SIGNS[verdict]} {number}{verdict}</span>')


def title(finding: Finding) -> str:
    return finding.says or finding.id


def run_title(run: Sequence[Finding]) -> str:
    return f"{len(run)} like claims, from “{title(run[0])}” to “{title(run[-1])}”"


def findings_table(findings: Iterable[Finding]) -> Markdown:
    rows = [(escape(title(f)), f.at, badge(f.verdict), prose(f._outcome.summary)) for f in findings]
    return pipe_table(["Claim", "Where", "Verdict", "Why"], rows)
