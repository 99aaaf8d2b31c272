"""Opens a page in headless Chromium, over its DevTools pipe, and says what happened there."""

import base64
import json
import os
import select
import shutil
import signal
import subprocess
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

import pytest

_FLAGS = (
    *("--headless", "--no-sandbox", "--disable-gpu", "--hide-scrollbars", "--no-first-run", "--remote-debugging-pipe"),
    *("--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"),
)
_PATIENCE_S = 180
_SETTLED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done, 50)))"


class Page(NamedTuple):
    errors: list[str]  # console errors, exceptions, refused loads and dialogs
    requests: list[str]  # for anything but files and inline data
    text: str
    value: Any  # of the script


def open_page(path, screenshot=None, script=None, width=1280, pdf=None):
    """`script` is a JavaScript expression, which may give a promise. It runs before the screenshot is taken."""
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile, closing(_Browser(program, profile)) as tab:
        tab.open(Path(path).resolve().as_uri(), width)
        tab.evaluate(_SETTLED)
        tab.evaluate("typeof drawn === 'undefined' || drawn")  # a run's report goes on drawing after it has loaded
        text = tab.evaluate("document.body.innerText")
        value = tab.evaluate(script) if script else None
        if screenshot:
            height = tab.evaluate(f"{_SETTLED}.then(() => document.documentElement.scrollHeight)")
            clip = {"x": 0, "y": 0, "width": width, "height": height, "scale": 1}
            picture = tab.call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
            Path(screenshot).write_bytes(base64.b64decode(picture["data"]))
        if pdf:
            Path(pdf).write_bytes(base64.b64decode(tab.call("Page.printToPDF", preferCSSPageSize=True)["data"]))
        return Page(tab.errors, tab.requests, text, value)


class _Browser:
    def __init__(self, program, profile):
        # Chromium reads commands from descriptor 3 and answers on 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", program, *_FLAGS]
        self._process = subprocess.Popen(
            [*command, f"--user-data-dir={profile}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )
        self._unread, self._number, self._session, self._loaded = b"", 0, {}, False
        self.errors, self.requests = [], []

    def open(self, address, width):
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=900, deviceScaleFactor=1, mobile=False)
        if failure := self.call("Page.navigate", url=address).get("errorText"):
            raise FileNotFoundError(f"{address}: {failure}")
        self._loaded = False
        while not self._loaded:
            self._note(self._receive())

    def evaluate(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, awaitPromise=True, returnByValue=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(answer["result"].get("description"))
        return answer["result"].get("value")

    def call(self, method, **parameters):
        number = self._send(method, **parameters)
        while (message := self._receive()).get("id") != number:
            self._note(message)
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def close(self):
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.communicate()

    def _send(self, method, **parameters):
        self._number += 1
        message = {"id": self._number, "method": method, "params": parameters, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        return self._number

    def _receive(self):
        while b"\0" not in self._unread:
            ready = select.select([self._process.stdout], [], [], _PATIENCE_S)[0]
            if not (chunk := ready and self._process.stdout.read(1 << 20)):
                raise RuntimeError("Chromium does not answer")
            self._unread += chunk
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def _note(self, message):
        match message.get("method"), message.get("params"):
            case "Page.loadEventFired", _:
                self._loaded = True
            case "Network.requestWillBeSent", {"request": {"url": url}}:
                self.requests += [] if url.startswith(("file:", "data:", "blob:")) else [url]
            case "Runtime.exceptionThrown", {"exceptionDetails": details}:
                self.errors.append(details.get("exception", {}).get("description", details["text"]))
            case "Runtime.consoleAPICalled", {"type": "error" | "assert", "args": arguments}:
                self.errors.append(" ".join(str(each.get("value", each.get("description"))) for each in arguments))
            case "Log.entryAdded", {"entry": {"level": "error", "text": text}}:
                self.errors.append(text)
            case "Page.javascriptDialogOpening", {"message": text}:
                self.errors.append(f"a dialog opened: {text}")
                self._send("Page.handleJavaScriptDialog", accept=False)
