"""The app in its own process, and a dispatcher at it in Chromium, which can reach nothing else."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]


class Server:
    def __init__(self, folder):
        self.folder, self.groups = folder, []
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            self.port = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}/"

    def start(self):
        command = [sys.executable, "-m", "roadroute", "app", "--port", str(self.port), "--no-open"]
        folders = {f"ROADROUTE_{name}_DIR": str(self.folder / name) for name in ("CACHE", "DATA")}
        environment = os.environ | folders | {"PYTHONPATH": str(ROOT)}
        self.process = subprocess.Popen(command, cwd=self.folder, env=environment, start_new_session=True)
        self.groups.append(self.process.pid)
        while self.process.poll() is None:
            with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
                return
            time.sleep(0.05)
        raise AssertionError("the app did not start")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        for group in self.groups:
            with suppress(ProcessLookupError):
                os.killpg(group, signal.SIGKILL)
        self.process.wait()


class Dispatcher:
    """A tab, with the errors that it raised and the requests that it made to other hosts."""

    def __init__(self, browser, url, *, size=(1280, 800), **options):
        self.errors, self.foreign = [], []
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]}, **options)
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on(
            "console", lambda note: note.type in ("error", "warning") and self.errors.append(note.text)
        )
        self.page.route(lambda asked: not asked.startswith(url.partition("#")[0]), self._refuse)
        self.page.goto(url)

    def _refuse(self, route):
        self.foreign.append(route.request.url)
        route.abort("internetdisconnected")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).or_(self.page.get_by_role("link", name=name, exact=True)).click()
        self.settle()

    def settle(self):
        self.page.locator("body:not(.busy)").wait_for()

    def fill(self, fields):
        for label, value in fields.items():
            self.page.get_by_label(label).fill(value)

    def row(self, name):
        return self.page.locator(".stop").filter(has=self.page.get_by_text(name, exact=True))

    def names(self, which):
        """The stops of a vehicle, by its number, or those that are "out"."""
        return self.page.locator(f'[data-list="{which}"] .line b')

    def drag(self, source, target):
        self.page.mouse.move(*middle(source))
        self.page.mouse.down()
        self.page.mouse.move(*target, steps=4)
        self.page.mouse.up()
        self.settle()

    def swipe(self, source, target):
        screen = self.page.context.new_cdp_session(self.page)
        (x, y), (to_x, to_y) = middle(source), target
        for kind, share in [("Start", 0), ("Move", 0.5), ("Move", 1), ("End", None)]:
            points = [] if share is None else [{"x": x + (to_x - x) * share, "y": y + (to_y - y) * share}]
            screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    def drop_file(self, name, text):
        script = """([name, text]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([text], name));
          document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }"""
        self.page.evaluate(script, [name, text])

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def download(self, name):
        with self.page.expect_download() as caught:
            self.page.locator(".download").filter(has=self.page.locator(f'b:text-is("{name}")')).click()
        return caught.value.suggested_filename, Path(caught.value.path()).read_bytes()


def middle(locator, down=0.5):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] * down
