import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tools.browser import find_browser, launch
from tools.contents import ROOT, BookError


class TinyBook:
    """A checkout with the real tools and settings, one short chapter, and a one-line library of its own."""

    def __init__(self, root):
        self.root = root
        shutil.copytree(Path(__file__).parent / "fixture", root)
        for folder in ("tools", "book/_static"):
            shutil.copytree(ROOT / folder, root / folder)
        for file in ("_config.yml", "book/status.md"):
            shutil.copy(ROOT / file, root / file)
        for file, text in {
            "book/guide/building.md": "# Building\n",
            "lib/epiaudit/__init__.py": '"""first edition"""',
        }.items():
            (root / file).parent.mkdir(parents=True)
            (root / file).write_text(text)

    def python(self, *arguments):
        environment = os.environ | {"PYTHONPATH": str(self.root / "lib"), "BOOK_URL": "", "PYTHONUTF8": "1"}
        command = [sys.executable, *arguments]
        return subprocess.run(command, cwd=self.root, env=environment, capture_output=True, encoding="utf-8")

    def run(self, tool, *arguments):
        done = self.python("-m", f"tools.{tool}", *arguments)
        assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
        return done.stdout

    def read(self, name):
        return (self.root / name).read_text("utf-8")

    def edit(self, name, old, new):
        assert old in self.read(name)
        (self.root / name).write_text(self.read(name).replace(old, new), "utf-8")


@pytest.fixture
def tiny(tmp_path):
    return TinyBook(tmp_path / "checkout")


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The tiny book, built once, for tests that change nothing."""
    book = TinyBook(tmp_path_factory.mktemp("built") / "checkout")
    book.run("build")
    return book


@pytest.fixture(scope="session")
def needs_browser():
    try:
        find_browser()
    except BookError as error:
        (pytest.fail if os.environ.get("BOOK_REQUIRE_BROWSER") else pytest.skip)(str(error))


@pytest.fixture(scope="module")
def browser(needs_browser):
    with launch() as running:
        yield running


@pytest.fixture
def page(browser):
    """A browser tab. A console error, a missing file or a request to another host fails the test that used it."""
    tab = browser.new_page(viewport={"width": 1280, "height": 900})
    faults = []

    def refuse(route):
        faults.append(f"a request left the site: {route.request.url}")
        route.abort()

    tab.route(re.compile(r"^(?!http://127\.0\.0\.1:)"), refuse)
    tab.on("console", lambda message: message.type == "error" and faults.append(f"{message.text} {message.location}"))
    tab.on("pageerror", lambda error: faults.append(str(error)))
    yield tab
    tab.close()
    assert faults == []


@pytest.fixture
def run_elsewhere(tmp_path):
    """Run a notebook in a folder outside the checkout, and return what its cells wrote."""

    def run(notebook):
        folder = tmp_path / "elsewhere"
        folder.mkdir(exist_ok=True)
        shutil.copy(notebook, folder / "in.ipynb")
        code = (
            "import pathlib, papermill; from tools import kernel; kernel.register(pathlib.Path.cwd());"
            "papermill.execute_notebook('in.ipynb', 'out.ipynb', kernel_name=kernel.NAME, progress_bar=False)"
        )
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        done = subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        cells = json.loads((folder / "out.ipynb").read_text("utf-8"))["cells"]
        return str([cell.get("outputs") for cell in cells])

    return run
