"""Headless Chromium, and a loopback server to show it a folder."""

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

from tools.contents import BookError

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


def find_browser() -> str:
    """The program that BOOK_BROWSER names, or else a Chromium on the PATH."""
    setting = os.environ.get("BOOK_BROWSER")
    for name in [setting] if setting else _NAMES:
        if path := shutil.which(name):
            return path
    if setting:
        raise BookError(f"BOOK_BROWSER is {setting!r}, which is not a program.")
    raise BookError("No browser found: install Chromium or Chrome, or set BOOK_BROWSER to its path.")


@contextmanager
def launch() -> Iterator[Browser]:
    """A running browser."""
    path = find_browser()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        try:
            yield browser
        finally:
            browser.close()


class _QuietHandler(SimpleHTTPRequestHandler):
    def handle(self) -> None:
        with suppress(ConnectionError):  # the browser left the page in the middle of a file
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        """Keep requests out of the terminal."""


class _Server(ThreadingHTTPServer):
    request_queue_size = 64  # a page asks for dozens of files at once, and a dropped connection waits a second


@contextmanager
def serve(folder: Path) -> Iterator[str]:
    """Serve `folder` on a free loopback port, and give its address."""
    with _Server(("127.0.0.1", 0), partial(_QuietHandler, directory=str(folder))) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def open_unfolded(page: Page, url: str) -> None:
    """Load a page of the book, wait for its mathematics, and open everything that is folded."""
    page.goto(url, timeout=300_000)
    page.evaluate(
        """async () => {
            await MathJax.startup.promise;
            for (const details of document.querySelectorAll("article details")) details.open = true;
            for (const box of document.querySelectorAll(".toggle-hidden")) box.classList.remove("toggle-hidden");
            document.body.getBoundingClientRect();  // a layout starts the loading of the fonts
            await document.fonts.ready;
        }"""
    )
