"""The Sphinx extension that _config.yml loads: it gives MyST-NB executed notebooks and finishes their pages."""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from sphinx.util import logging

from tools.contents import BookError, chapters
from tools.execute import execute_book, executed_path, read_executed
from tools.takeaway import write_standalone

logger = logging.getLogger(__name__)


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("tools.anchors")
    app.setup_extension("tools.status")
    app.set_html_assets_policy("always")  # else MathJax is left off a page whose only mathematics is in HTML
    app.connect("builder-inited", _execute)
    # Sphinx watches only a page's own source, but the library and the data change pages too.
    app.connect("env-get-outdated", lambda app, env, *changes: sorted(env.found_docs))
    app.connect("source-read", _use_executed)
    app.connect("doctree-read", _describe_images)
    app.connect("html-page-context", _offer_notebook, priority=400)  # before the theme makes its buttons
    app.connect("html-page-context", _drop_thebe)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _chapter(app: Sphinx, docname: str) -> Path | None:
    path = Path(f"{docname}.py")
    return path if path in chapters(Path(app.srcdir)) else None


def _execute(app: Sphinx) -> None:
    try:
        execute_book(Path(app.srcdir))
    except BookError as error:
        raise ExtensionError(str(error)) from None


def _use_executed(app: Sphinx, docname: str, source: list[str]) -> None:
    if chapter := _chapter(app, docname):
        source[0] = executed_path(Path(app.srcdir), chapter).read_text("utf-8")


def _describe_images(app: Sphinx, doctree: nodes.document) -> None:
    """Copy each figure's alternative text from its output's metadata, where MyST-NB does not look."""
    chapter = _chapter(app, app.env.docname)
    if not chapter:
        return
    cells = read_executed(Path(app.srcdir), chapter).cells
    for cell in doctree.findall(nodes.container):
        if cell.get("nb_element") != "cell_code":
            continue
        outputs = [output for output in cells[cell["cell_index"]].outputs if "image/png" in output.get("data", {})]
        images = [image for image in cell.findall(nodes.image) if image.parent.get("mime_type") == "image/png"]
        for image, output in zip(images, outputs, strict=False):  # a cell tagged remove-output has no images
            if alt := output.metadata.get("image/png", {}).get("alt"):
                image["alt"] = alt
            elif not image.get("alt"):
                logger.warning("a figure has no alternative text", location=cell)


def _offer_notebook(app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: object) -> None:
    if chapter := _chapter(app, pagename):
        root, name = Path(app.srcdir), f"{pagename}.ipynb"
        write_standalone(read_executed(root, chapter), root, chapter, Path(app.outdir, "_sources", name))
        context["ipynb_source"] = name


def _drop_thebe(app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: object) -> None:
    """Jupyter Book always adds Thebe, which we do not use, and declares its constants twice: a console error."""
    scripts = context["script_files"]
    scripts[:] = [script for script in scripts if "thebe" not in f"{script.filename} {script.attributes}"]
