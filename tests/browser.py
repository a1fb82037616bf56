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

# Gives the spot to click. If the page moves before the click arrives, that is swallowed and counts as missed.
_AIM = """(target, across, down) => {
  if (!target || target.disabled) return;
  const spot = (b = target.getBoundingClientRect()) => [b.x + b.width * across, b.y + b.height * down];
  const isFree = () => target.contains(document.elementFromPoint(...spot()));
  for (const block of ["center", "start", "end"]) if (!isFree()) target.scrollIntoView({block});
  if (!isFree()) return;
  const aimed = spot();
  removeEventListener("click", window.judge, true);
  window.isMissed = true;
  window.judge = (event) => {
    window.isMissed = !target.contains(event.target) || String(spot()) !== String(aimed);
    if (window.isMissed) event.preventDefault(), event.stopImmediatePropagation();
  };
  addEventListener("click", window.judge, {capture: true, once: true});
  return aimed;
}"""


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
        """Its value; None also while the page is being replaced."""
        try:
            found = self.send("Runtime.evaluate", expression=expression, returnByValue=True)
        except AssertionError as error:
            if "context" in str(error) or "navigated" in str(error):
                return None
            raise
        return found["result"].get("value")

    def leave(self, go):
        """Do what leads to another page, and wait until that has loaded."""
        self.js("window.isOld = true")
        go()
        self.until("!window.isOld && document.readyState === 'complete'")

    def visit(self, address):
        self.leave(lambda: self.send("Page.navigate", url=address))

    def reload(self):
        self.leave(lambda: self.send("Page.reload"))

    def back(self):
        self.leave(lambda: self.js("history.back()"))

    def delay_replies(self, seconds):
        limits = {"downloadThroughput": -1, "uploadThroughput": -1}
        self.send("Network.emulateNetworkConditions", offline=False, latency=1e3 * seconds, **limits)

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

    def click(self, selector, text="", at=(0.5, 0.5)):
        """Click at this share of its width and height, once nothing covers that spot."""

        def is_hit():
            x, y = self.until(f"({_AIM})({self._shown(selector, text)}, {at[0]}, {at[1]})")
            for kind in ("mousePressed", "mouseReleased"):
                self.send("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)
            return not self.js("window.isMissed")

        eventually(is_hit, f"a click on {selector} {text}")

    def _element(self, selector):
        self.until(f"!!document.querySelector({json.dumps(selector)})")
        return f"document.querySelector({json.dumps(selector)})"

    def value(self, selector):
        return self.js(f"{self._element(selector)}.value")

    def type(self, selector, text):
        """Replace a field's text, without a click that a moving layout could foil."""
        self.until(f"((e) => {{ e?.focus(); e?.select(); return !!e }})({self._shown(selector)})")
        if text:
            self.send("Input.insertText", text=text)
        else:
            self.press("Backspace", 8)

    def press(self, key="Enter", code=13):
        for kind in ("keyDown", "keyUp"):
            letters = {"text": "\r"} if key == "Enter" and kind == "keyDown" else {}
            self.send("Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code, **letters)

    def choose(self, selector, label):
        """Take the first option of a list that starts with these words, or has them as its value."""
        self.until(
            f"((e) => {{ const words = {json.dumps(label)};"
            "const found = [...e.options].find((o) => o.text.startsWith(words) || o.value == words);"
            "if (!found) return; e.value = found.value; for (const kind of ['input', 'change']) "
            "e.dispatchEvent(new Event(kind, {bubbles: true})); return true })"
            f"({self._element(selector)})"
        )

    def upload(self, selector, *files):
        found = self.send("Runtime.evaluate", expression=self._element(selector))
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


class Browser:
    def __init__(self, port):
        self._port = port

    def _ask(self, path, method="GET"):
        from urllib.request import ProxyHandler, Request, build_opener

        request = Request(f"http://127.0.0.1:{self._port}/json/{path}", method=method)
        with build_opener(ProxyHandler({})).open(request) as answer:
            return answer.read()

    @contextmanager
    def tab(self, downloads):
        """A new tab, which is closed afterwards. Downloads go to that folder."""
        from websocket import create_connection

        page = json.loads(self._ask("new?about:blank", "PUT"))
        address = page["webSocketDebuggerUrl"]
        socket = create_connection(address, _PATIENCE, suppress_origin=True, http_no_proxy=["127.0.0.1"])
        try:
            with closing(socket):
                tab = Tab(socket)
                tab.send("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(downloads))
                tab.send("Emulation.setFocusEmulationEnabled", enabled=True)  # as if each had a window
                yield tab
        finally:
            self._ask(f"close/{page['id']}")


@contextmanager
def driven(folder):
    """A browser of our own, on a port that it finds free, with its profile in `folder`."""
    profile = folder / "profile"
    command = [CHROMIUM, *_FLAGS, f"--user-data-dir={profile}", "--remote-debugging-port=0", "about:blank"]
    browser = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        noted = profile / "DevToolsActivePort"
        yield Browser(eventually(lambda: noted.exists() and noted.read_text().split(), "Chromium")[0])
    finally:
        browser.terminate()
        with suppress(subprocess.TimeoutExpired):
            browser.wait(10)
        browser.kill()
