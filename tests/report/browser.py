"""Headless Chromium on a saved page. Every request is answered or refused here; none leaves the machine."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium():
    return next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


def find_leaflet():
    """The folder with leaflet.js: that named by LEAFLET_DIR, or Debian's libjs-leaflet."""
    folder = Path(os.environ.get("LEAFLET_DIR", "/usr/share/javascript/leaflet"))
    return folder if (folder / "leaflet.js").exists() else None


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)


class Tab:
    """A page opened from disk, with the errors it raised and the requests that were refused."""

    def __init__(self, browser, path, *, served=("leaflet.js", "leaflet.css"), size=(1280, 800), **options):
        self.errors, self.refused, self.served = [], [], served
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]}, **options)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on("console", self._note)
        self.page.route(lambda url: not url.startswith("file:"), self._answer)
        self.page.goto(Path(path).resolve().as_uri())

    def _answer(self, route):
        name = route.request.url.rpartition("/")[2]
        if name in self.served:
            route.fulfill(path=find_leaflet() / name)
            return
        self.refused.append(route.request.url)
        if route.request.resource_type == "image":
            route.fulfill(status=403)
        else:
            route.abort("internetdisconnected")

    def _note(self, message):
        if message.type in ("error", "warning") and message.location["url"] not in self.refused:
            self.errors.append(message.text)
