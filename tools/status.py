"""The directives of the status page: ``chapter-times`` and ``package-versions``."""

import platform
from importlib.metadata import requires, version
from pathlib import Path
from typing import Any

from docutils import nodes
from packaging.requirements import Requirement
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from tools.contents import chapters
from tools.execute import read_executed


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("chapter-times", _ChapterTimes)
    app.add_directive("package-versions", _PackageVersions)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


class _ChapterTimes(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        root = Path(self.env.srcdir)
        seconds = {chapter: read_executed(root, chapter).metadata.run_seconds for chapter in chapters(root)}
        rows = [f"| [](/{chapter.as_posix()}) | {value:.1f} |" for chapter, value in seconds.items()]
        total = f"| **Sum** | **{sum(seconds.values()):.1f}** |"
        return self.parse_text_to_nodes("\n".join(["| Chapter | Seconds |", "|---|--:|", *rows, total]))


class _PackageVersions(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        needed = [Requirement(line) for line in requires("epiaudit") or []]
        names = sorted(r.name for r in needed if r.marker is None or r.marker.evaluate({"extra": "book"}))
        rows = [f"| {name} | {version(name)} |" for name in ["epiaudit", *names]]
        python = f"| Python | {platform.python_version()} on {platform.system()} {platform.machine()} |"
        return self.parse_text_to_nodes("\n".join(["| Package | Version |", "|---|---|", python, *rows]))
