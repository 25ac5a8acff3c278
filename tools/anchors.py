"""Let a Markdown link lead to an id in raw HTML, such as a claim's evidence, which Sphinx cannot otherwise see."""

import re
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.nodes import make_refnode


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", _collect_ids)
    app.add_post_transform(_ResolveLinks)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _collect_ids(app: Sphinx, doctree: nodes.document) -> None:
    html = "".join(node.astext() for node in doctree.findall(nodes.raw))
    app.env.metadata[app.env.docname]["html_ids"] = re.findall(r'<[^<>]*\sid="([^"]+)"', html)


class _ResolveLinks(SphinxPostTransform):
    default_priority = 8  # just before MyST, which warns of whatever is left

    def run(self, **kwargs: Any) -> None:
        for link in list(self.document.findall(pending_xref)):
            if link["reftype"] != "myst":
                continue
            here = link.get("refdoc", self.env.docname)
            page, anchor = here, link["reftarget"]
            if link["refdomain"] == "doc":
                page, anchor = link["reftarget"], link["reftargetid"]
            if anchor in self.env.metadata.get(page, {}).get("html_ids", []):
                link.replace_self(make_refnode(self.app.builder, here, page, anchor, link[0].deepcopy()))
