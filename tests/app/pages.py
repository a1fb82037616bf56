"""The app as its page's script uses it, without a browser."""

import io
import json
import re
import secrets
import time
from html import unescape
from html.parser import HTMLParser
from urllib.parse import parse_qsl, quote, urlsplit

from polytrain.app.site import Site
from polytrain.app.storage.folder import Folder

PATIENCE = 300  # seconds, for a busy machine


def plain(html):
    """The text of some HTML, with a tab between cells and a line for each row."""
    html = re.sub(r"<(script|svg|style)\b.*?</\1>", "", html, flags=re.DOTALL)
    html = re.sub(r"</(td|th|dt)>", "\t", re.sub(r"</(tr|p|li|div|caption|h\d)>", "\n", html))
    return unescape(re.sub(r"<[^>]*>", "", html))


def charts(html):
    return [json.loads(data) for data in re.findall(r'<script type="application/json">(.*?)</script>', html)]


class _Form(HTMLParser):
    """The texts that a form shows, and the options of its lists by their labels."""

    def __init__(self, html):
        super().__init__()
        self.texts, self.options, self._name, self._option = {}, {}, None, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        own = dict(attributes)
        if tag in ("select", "textarea"):
            self._name, self.texts[own["name"]] = own["name"], ""
        elif tag == "option":
            self._option = own["value"]
            self.texts[self._name] = own["value"] if "selected" in own else self.texts[self._name]
        elif tag == "input" and "name" in own and (own["type"] != "radio" or "checked" in own):
            self.texts[own["name"]] = own["value"]

    def handle_data(self, data):
        if self._option is not None:
            self.options.setdefault(self._name, {})[data], self._option = self._option, None
        elif self.lasttag == "textarea" and self._name:
            self.texts[self._name] = data.removeprefix("\n")

    def handle_endtag(self, tag):
        self._name = None if tag in ("select", "textarea") else self._name


class App:
    def __init__(self, folder):
        self.folder, self.site = folder, Site(Folder(folder))
        self.client = self.site.app.test_client()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for job in self.site.jobs.at_work():
            job.cancel()
            job.wait(PATIENCE)

    def idle(self):
        while jobs := self.site.jobs.at_work():
            assert jobs[0].wait(PATIENCE)

    def page(self, address, units="metric"):
        return Page(self, address, units)

    def screen(self, machine, key, units="metric"):
        return Page(self, f"/m/{quote(machine, safe='')}/{key}", units)

    def example(self, name):
        return self.page("/new/files").press(f"example:{name}")

    def datasheet(self, changes=()):
        """The form with its made-up figures, and these changes."""
        return self.page("/new/datasheet").press("sample").type(dict(changes))

    def opened(self, files):
        """The page after these files, by name, are uploaded and opened."""
        return self.page("/new/files").upload("case", files).press("open")

    def manage(self, verb, name, new=""):
        """The text of the list after one of its buttons."""
        form = {"do": verb, "name": name, "new": new}
        return plain(self.client.post("/machines", data=form, follow_redirects=True).text)

    def listing(self):
        return plain(self.client.get("/machines").text)


class Page:
    """Each method sends what the script would. Properties that read results first wait for them."""

    def __init__(self, app, address, units):
        self.app, self.units, self.tab, self.count = app, units, secrets.token_hex(4), 0
        response = app.client.get(address, follow_redirects=True)
        assert response.status_code == 200, plain(response.text)
        self.path, self.html = quote(response.request.path), response.text
        self.options = dict(parse_qsl(urlsplit(response.request.url).query))
        self.revision = re.search(r'data-revision="(\w+)"', self.html)[1]
        self.shape, self.parts, self.tags, self.tried, self.reply, self.notices = "", {}, {}, False, None, []
        self.form = _Form(self.html)

    def send(self, values=None, action="", files=()):
        self.count += 1
        own = {
            key: getattr(self, key)
            for key in ("revision", "count", "tab", "shape", "options", "units", "tried")
        }
        request = json.dumps(own | {"values": values, "action": action, "shown": self.tags})
        data = {"request": request, "files": [(io.BytesIO(content), name) for name, content in files]}
        reply = self.reply = self.app.client.post(self.path, data=data).json
        self.revision, self.shape = reply.get("revision", self.revision), reply.get("shape", self.shape)
        self.options = reply.get("options", self.options)
        self.notices += [plain(reply[key]) for key in ("notice", "refusal", "trouble") if key in reply]
        if "form" in reply:
            self.form = _Form(reply["form"])
        for name, part in reply.get("parts", {}).items():
            self.parts[name], self.tags[name] = part["html"], part["tag"]
        return reply

    def until(self, condition, action=""):
        end = time.monotonic() + PATIENCE
        while not condition(self.send(action=action)):
            assert time.monotonic() < end
            assert "trouble" not in self.reply
        return self

    def settled(self):
        return self.until(lambda reply: not reply.get("busy", True))

    def type(self, texts):
        assert texts.keys() <= self.form.texts.keys(), texts.keys() - self.form.texts.keys()
        self.form.texts |= texts
        self.send(texts)
        return self

    def choose(self, labels):
        """Take options of lists by their labels."""
        for path, label in labels.items():
            self.type({path: self.form.options[path][label]})
        return self

    def upload(self, path, files):
        self.send(action=f"upload:{path}", files=files.items())
        return self

    def press(self, action, values=None):
        """The page that follows, once the action is done."""
        self.tried = self.tried or action not in ("sample", "sheets")
        if self.send(values, action).get("waiting"):
            self.until(lambda reply: not reply.get("waiting"), action)
        return Page(self.app, self.reply["go"], self.units) if "go" in self.reply else self

    def run(self, study):
        return self.press(f"run:{study}").settled()

    def action(self, label):
        """That of a button above a kept run."""
        return unescape(
            re.search(rf'data-action="([^"]*)"[^>]*>{re.escape(label)}<', self.parts["run-head"])[1]
        )

    def download(self, action, values=None):
        """The name and the content of the file."""
        self.press(action, values)
        assert "download" in self.reply, (self.notices, self.reply["summary"])
        response = self.app.client.get(self.reply["download"])
        return re.search(r'filename="?([^";]+)', response.headers["Content-Disposition"])[1], response.data

    def part(self, name):
        """The HTML of a part, once it is current."""
        self.until(lambda reply: name in reply["current"] or not reply["busy"])
        assert name in self.reply["current"], plain(self.reply["summary"])
        return self.parts[name]

    def text(self, name):
        return plain(self.part(name))

    def row(self, label, part="figures"):
        """The base case's figure and the present one."""
        cells = next(line for line in self.text(part).splitlines() if line.startswith(f"{label}\t")).split(
            "\t"
        )
        return [None if cell == "–" else float(cell) for cell in cells[1:3]]

    @property
    def errors(self):
        return self.settled().reply["errors"]

    @property
    def summary(self):
        return plain(self.settled().reply["summary"]).strip()
