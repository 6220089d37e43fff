"""The page of build/web/ in Chromium, served from a folder of a plain static host."""

import json
import threading
import time
from contextlib import contextmanager
from functools import partial
from urllib.parse import urlencode

from browser import Browser

from pagelab import paths
from pagelab.commands import web

PATIENCE_SECONDS = 300


@contextmanager
def opened(profile):
    host = web.Server((web.LOOPBACK, 0), partial(web.Handler, directory=str(paths.WEB.parent)))
    threading.Thread(target=host.serve_forever, daemon=True).start()
    with host, Tab(profile) as tab:
        tab.folder = f"http://{web.LOOPBACK}:{host.server_port}/{paths.WEB.name}/"
        try:
            yield tab
        finally:
            host.shutdown()


class Tab(Browser):
    def visit(self, **query):
        self.open(f"{self.folder}index.html?{urlencode(query)}")

    def wait(self, expression):
        """Gives the expression's value once it is true."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (value := self.evaluate(expression)):
            assert time.monotonic() < deadline, f"{expression}: {self.shown('.status')}"
            time.sleep(0.03)
        return value

    def shown(self, selector):
        """The texts of those that are to be seen."""
        return self.evaluate(self._shown(selector))

    def see(self, selector, text=""):
        """Waits for one that has the text, and gives all of its text."""
        return self.wait(f"{self._shown(selector)}.find(t => t.includes({json.dumps(text)}))")

    @staticmethod
    def _shown(selector):
        return (f"[...document.querySelectorAll({json.dumps(selector)})]"
                ".filter(e => e.checkVisibility()).map(e => e.textContent)")

    def settle(self):
        """Waits until the kernel has answered or refused all that was asked."""
        self.wait("document.querySelector('nav [aria-current]') && "
                  "!document.querySelector('.status.working')")

    def answers(self):
        self.settle()
        assert self.shown(".problem") == []
        return self.evaluate("window.pagelabResults")

    def type(self, text):
        self.call("Input.insertText", text=text)

    def fill(self, selector, text):
        self.click(selector)
        self.evaluate("document.activeElement.select()")
        self.type(text)

    def drop(self, path):
        files = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            self.call("Input.dispatchDragEvent", type=kind, x=300, y=300, data=files)

    def prefer(self, scheme):
        self.call("Emulation.setEmulatedMedia",
                  features=[{"name": "prefers-color-scheme", "value": scheme}])
