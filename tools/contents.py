"""The pages of a book, as its _toc.yml lists them."""

from collections.abc import Iterator
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parent.parent


class BookError(Exception):
    """The book cannot be built or a command cannot run. The message names the cause."""


def pages(root: Path) -> list[Path]:
    """The source file of every page, relative to `root`, in reading order."""
    found = _entries(root, yaml.safe_load((root / "_toc.yml").read_text("utf-8")))
    return list(dict.fromkeys(path.relative_to(root) for path in found))


def chapters(root: Path) -> list[Path]:
    """The pages that are Jupytext notebooks."""
    return [page for page in pages(root) if page.suffix == ".py"]


def _entries(root: Path, node: object) -> Iterator[Path]:
    if isinstance(node, list):
        for item in node:
            yield from _entries(root, item)
    elif isinstance(node, dict):
        if name := node.get("root") or node.get("file"):
            sources = [path for suffix in ("", ".py", ".md") if (path := root / f"{name}{suffix}").is_file()]
            if not sources:
                raise BookError(f"_toc.yml lists {name}, but there is no such .py or .md file.")
            yield sources[0]
        if "glob" in node:
            yield from sorted(path for path in root.glob(node["glob"]) if path.suffix in {".py", ".md"})
        for value in node.values():
            yield from _entries(root, value)
