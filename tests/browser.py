"""Headless Chromium: a page opened from its command line, or one driven as a user would."""

import base64
import html
import json
import os
import re
import shutil
import subprocess
import time
from contextlib import closing, contextmanager, suppress

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--enable-logging=stderr", "--window-size=1100,900"),
]
_FLAGS += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
_PATIENCE = 90  # seconds, for a busy machine

# Appended to a copy of the page: once the charts are drawn, it writes what it finds into the document.
_PROBE = """<script>
function probe() {
  if (document.querySelector(".chart") && !document.body.dataset.drawn) return setTimeout(probe, 20);
  const found = {overlaps: [], clipped: [], axes: [], texts: []};
  for (const figure of document.querySelectorAll("figure")) {
    const frame = figure.querySelector("svg")?.getBoundingClientRect();
    const labels = [...figure.querySelectorAll("svg text")]
      .map((text) => [text.textContent, text.getBoundingClientRect()])
      .filter(([text, box]) => text.trim() && box.width);
    labels.forEach(([text, a], index) => {
      found.texts.push(text);
      if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 1
          || a.bottom > frame.bottom + 1) found.clipped.push(text);
      for (const [other, b] of labels.slice(index + 1)) {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 1 && down > 4) found.overlaps.push([text, other]);
      }
    });
  }
  const charts = [...document.querySelectorAll(".chart")];
  for (const chart of charts)
    for (const [key, axis] of Object.entries(chart.layout))
      if (/^[xy]axis/.test(key) && axis.type === "linear") found.axes.push(axis.title.text);
  found.charts = charts.length;
  found.empty = charts.filter((chart) => !chart.querySelector(".trace path")).length;
  found.requests = performance.getEntriesByType("resource").map((entry) => entry.name);
  found.overflow = document.body.scrollWidth - document.body.clientWidth;
  document.body.textContent = "PROBE" + JSON.stringify(found) + "PROBE";
}
addEventListener("load", probe);
</script>"""


def inspect_page(page, folder):
    """What the browser makes of a page, with its console's messages under "console"."""
    copy = folder / "probed.html"
    copy.write_text(page.read_text(encoding="utf-8") + _PROBE, encoding="utf-8")
    command = [
        CHROMIUM,
        *_FLAGS,
        "--dump-dom",
        f"--user-data-dir={folder / 'profile'}",
        "--virtual-time-budget=20000",
    ]
    done = subprocess.run([*command, copy.as_uri()], capture_output=True, encoding="utf-8", timeout=180)
    console = [line for line in done.stderr.splitlines() if ":CONSOLE" in line]
    found = re.search(r"<body[^>]*>PROBE(\{.*\})PROBE", done.stdout, re.DOTALL)
    assert found, console or done.stderr
    return json.loads(html.unescape(found[1])) | {"console": console}


def eventually(find, what):
    """The first answer of `find` that is not empty."""
    end = time.monotonic() + _PATIENCE
    while not (found := find()):
        assert time.monotonic() < end, f"waited in vain for {what}"
        time.sleep(0.05)
    return found


class Tab:
    """A tab under the DevTools protocol, which notes every request and every complaint of its console."""

    def __init__(self, socket):
        self._socket, self._sent, self.requests, self.complaints = socket, 0, [], []
        for domain in ("Runtime", "Log", "Network"):
            self.send(f"{domain}.enable")

    def send(self, method, **params):
        self._sent += 1
        self._socket.send(json.dumps({"id": self._sent, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv())).get("id") != self._sent:
            event, facts = message.get("method"), message.get("params", {})
            if event == "Network.requestWillBeSent":
                self.requests.append(facts["request"]["url"])
            level = facts.get("entry", {}).get("level") or facts.get("type")
            if event == "Runtime.exceptionThrown" or level == "error":
                self.complaints.append(json.dumps(facts)[:600])
        assert "error" not in message, message
        return message["result"]

    def js(self, expression):
        return self.send("Runtime.evaluate", expression=expression, returnByValue=True)["result"].get("value")

    def until(self, expression):
        return eventually(lambda: self.js(expression), expression)

    def _shown(self, selector, text=""):
        return (
            f"[...document.querySelectorAll({json.dumps(selector)})]"
            f".find((e) => e.checkVisibility() && e.innerText.includes({json.dumps(text)}))"
        )

    def text(self, selector, having=""):
        """The text of the first such element that is shown, once it has one."""
        return self.until(f"{self._shown(selector, having)}?.innerText")

    def click(self, selector, text=""):
        x, y = self.until(
            f"((e) => {{ if (!e || e.disabled) return; e.scrollIntoView({{block: 'center'}});"
            "const box = e.getBoundingClientRect(); return [box.x + box.width / 2, box.y + box.height / 2] })"
            f"({self._shown(selector, text)})"
        )
        for kind in ("mousePressed", "mouseReleased"):
            self.send("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def type(self, selector, text):
        self.click(selector)
        self.js("document.activeElement.select()")
        self.send("Input.insertText", text=text)

    def upload(self, selector, *files):
        self.until(f"!!document.querySelector({json.dumps(selector)})")
        found = self.send("Runtime.evaluate", expression=f"document.querySelector({json.dumps(selector)})")
        self.send("DOM.setFileInputFiles", files=list(map(str, files)), objectId=found["result"]["objectId"])

    def resize(self, width, height=900):
        self.send(
            "Emulation.setDeviceMetricsOverride",
            width=width,
            height=height,
            deviceScaleFactor=1,
            mobile=False,
        )

    def photograph(self, path):
        path.write_bytes(base64.b64decode(self.send("Page.captureScreenshot")["data"]))


@contextmanager
def driven(folder):
    """A tab of a browser of our own, on a port that it finds free. Downloads go to `folder`."""
    from urllib.request import ProxyHandler, build_opener

    from websocket import create_connection

    profile = folder / "profile"
    command = [CHROMIUM, *_FLAGS, f"--user-data-dir={profile}", "--remote-debugging-port=0", "about:blank"]
    browser = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        noted = profile / "DevToolsActivePort"
        port = eventually(lambda: noted.exists() and noted.read_text().split(), "Chromium")[0]

        def pages():
            with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/json") as listing:
                return [page for page in json.load(listing) if page["type"] == "page"]

        address = eventually(pages, "a tab")[0]["webSocketDebuggerUrl"]
        socket = create_connection(address, _PATIENCE, suppress_origin=True, http_no_proxy=["127.0.0.1"])
        with closing(socket):
            tab = Tab(socket)
            tab.send("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(folder))
            yield tab
    finally:
        browser.terminate()
        with suppress(subprocess.TimeoutExpired):
            browser.wait(10)
        browser.kill()
