"""Print the book to _build/epiaudit.pdf: the site's pages are joined into one, which Chromium prints."""

import posixpath
from html import escape
from pathlib import Path
from urllib.parse import urlsplit

import yaml
from bs4 import BeautifulSoup, Tag

from tools.browser import find_browser, launch, open_unfolded, serve
from tools.build import build_site
from tools.command import run
from tools.contents import ROOT, pages

_TEXT_WIDTH = 718  # CSS pixels across an A4 sheet inside the margins below, at the scale below, rounded down
_MARGIN, _SCALE = "19mm", 0.9
# Paper cannot scroll. book.js fits formulas to the page, and then what is still too wide for its own box is made
# smaller: formulas first, then tables that hold them.
_SHRINK = """() => {
    dispatchEvent(new Event("beforeprint"));
    for (const selector of ["span.math, div.math > mjx-container", ".pst-scrollable-table-container"]) {
        const boxes = [...document.querySelectorAll(selector)];
        for (let pass = 0; pass < 3; pass++) {
            const fits = boxes.map((box) => box.clientWidth / box.scrollWidth);
            boxes.forEach((box, index) => {
                if (!(fits[index] < 1)) return;
                for (const child of box.children) child.style.zoom = 0.99 * fits[index] * (child.style.zoom || 1);
            });
        }
    }
}"""


def print_book(root: Path) -> Path:
    """Build the site, print it, and return the path of the PDF."""
    find_browser()  # fail before the build, not after it
    site = build_site(root)
    names = [page.with_suffix(".html").as_posix() for page in pages(root)]
    title = yaml.safe_load((root / "_config.yml").read_text("utf-8"))["title"]
    joined = _join(site, names, title)
    target = root / "_build" / "epiaudit.pdf"
    with serve(site) as address, launch() as browser:
        page = browser.new_page(viewport={"width": _TEXT_WIDTH, "height": 1000})
        page.emulate_media(media="print", color_scheme="light")
        page.route(address + names[0], lambda route: route.fulfill(body=joined, content_type="text/html"))
        open_unfolded(page, address + names[0])
        page.evaluate(_SHRINK)
        page.pdf(
            path=target,
            format="A4",
            margin={"top": _MARGIN, "right": _MARGIN, "bottom": _MARGIN, "left": _MARGIN},
            scale=_SCALE,
            print_background=True,
            outline=True,
            tagged=True,
            display_header_footer=True,
            header_template="<span></span>",
            footer_template='<div class="pageNumber" style="width:100%;text-align:center;font-size:9px"></div>',
        )
    return target


def _join(site: Path, names: list[str], title: str) -> str:
    """One document, to be served in place of the first page so that its styles and scripts apply."""
    documents = [BeautifulSoup((site / name).read_text("utf-8"), "html.parser") for name in names]
    articles, entries = [], []
    for name, document in zip(names, documents, strict=True):
        article = document.select("article.bd-article")[0]
        for furniture in article.select(".headerlink, .toctree-wrapper"):
            furniture.decompose()
        _relink(article, name, names)
        entries.append(f'<li><a href="#{name}">{article.select("h1")[0].decode_contents()}</a></li>')
        articles.append(str(article))
    head = documents[0].select("head")[0]
    head.select("title")[0].string = title
    for script in head.select("script"):  # the theme's scripts expect its sidebars and buttons
        if not any(word in str(script) for word in ("MathJax", "mathjax", "book.js")):
            script.decompose()
    cover = f'<article class="bd-article cover"><h1>{escape(title)}</h1><ol>{"".join(entries)}</ol></article>'
    body = f'<body class="bd-content whole-book">{cover}{"".join(articles)}</body>'
    return f'<!DOCTYPE html><html lang="en" data-theme="light">{head}{body}</html>'


def _relink(article: Tag, name: str, names: list[str]) -> None:
    """Make the ids of a page unique in the whole book, and its links lead within the book."""

    def from_top(path: str) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(name), path)) if path else name

    for script in article.select("script"):
        if not script.find_parent(class_="epiaudit-widget"):  # any other may look for the ids that change here
            script.decompose()
    for element in article.select("[id]"):
        element["id"] = f"{name}:{element['id']}"
    article["id"] = name
    for image in article.select("img[src]"):
        if not urlsplit(str(image["src"])).scheme:
            image["src"] = "/" + from_top(str(image["src"]))
    for link in article.select("a[href]"):
        url = urlsplit(str(link["href"]))
        if url.scheme in {"http", "https", "mailto"}:
            continue
        if not url.scheme and (page := from_top(url.path)) in names:
            link["href"] = f"#{page}:{url.fragment}" if url.fragment else f"#{page}"
        else:
            link.unwrap()  # a download means nothing on paper


if __name__ == "__main__":
    run(__doc__, lambda: print(f"The PDF is at {print_book(ROOT)}"))
