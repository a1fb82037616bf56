"""The app's addresses: the list of machines, each screen's page, and the requests that a page makes."""

import io
import json
import traceback
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from flask import Flask, Response, jsonify, redirect, request, send_file
from werkzeug.exceptions import HTTPException, NotFound, RequestEntityTooLarge
from werkzeug.wrappers import Response as AnyResponse

from polytrain.app import cases, picture, running
from polytrain.app.downloads import Download
from polytrain.app.exchange import Request, exchange, form_markup, shape_of
from polytrain.app.jobs import Jobs
from polytrain.app.markup import rendered
from polytrain.app.mistakes import SourceError
from polytrain.app.screen import Visit, address
from polytrain.app.screens import SCREENS
from polytrain.app.screens.files import opened
from polytrain.app.screens.picture import picture_bytes
from polytrain.app.stamps import fingerprint
from polytrain.app.storage.folder import Folder, explained
from polytrain.app.storage.work import CASE, DATASHEET, DUTY, MOST_FILE_BYTES, ChangedError, GoneError, Work
from polytrain.errors import InputError, PolytrainError
from polytrain.io.files import confined, read_bytes
from polytrain.io.named_files import with_named_files
from polytrain.quantities.display import UnitSystem

MOST_REQUEST_BYTES = 2 * MOST_FILE_BYTES
_NEW = {DATASHEET: DATASHEET, DUTY: DUTY, cases.FILES: CASE}  # the kind of draft, by its screen
_STARTS = {"/new/datasheet": "New datasheet", "/new/duty": "New duty", "/new/files": "Examples and files"}
_LIST = "/machines"


def _system(name: object) -> UnitSystem:
    return next((system for system in UnitSystem if system == name), UnitSystem.METRIC)


def _texts(table: object) -> dict[str, str]:
    """Return a request's table of texts, without the lone surrogates that no file can hold."""
    if not isinstance(table, Mapping) or not all(isinstance(text, str) for text in table.values()):
        raise InputError("the request is damaged; reload the page")
    return {
        key.encode(errors="replace").decode(): text.encode(errors="replace").decode()
        for key, text in table.items()
    }


@cache
def _plotly() -> bytes:
    from plotly.offline import get_plotlyjs

    return str(get_plotlyjs()).encode()


class Site:
    def __init__(self, folder: Folder):
        self.folder, self.jobs = folder, Jobs()
        self.app = app = Flask(
            __name__, static_folder=str(Path(__file__).with_name("assets")), static_url_path="/assets"
        )
        app.config.update(MAX_CONTENT_LENGTH=MOST_REQUEST_BYTES, MAX_FORM_MEMORY_SIZE=MOST_REQUEST_BYTES)
        app.json.sort_keys = False  # type: ignore[attr-defined]
        app.get("/")(self.first_page)
        app.get(_LIST)(self.listing)
        app.post(_LIST)(self.manage)
        for rule in ("/new/<key>", "/m/<name>/<key>"):
            app.get(rule)(self.page)
            app.post(rule)(self.answer)
        app.get("/m/<name>/pictures/<file>")(self.picture)
        app.get("/download/<token>")(self.download)
        app.get("/plotly.js")(self.plotly)
        app.get("/report.css")(self.report_style)
        app.errorhandler(Exception)(self.trouble)

    def _frame(self, here: str, visit: Visit | None = None) -> dict[str, Any]:
        """Return what the bar at the top shows."""
        tabs = []
        if visit is not None and not visit.work.draft_of:
            own = (screen for screen in SCREENS.values() if visit.saved.kind in screen.kinds and screen.tab)
            shown = visit.screen.key if visit.screen.tab else "sheets"
            tabs = [(address(visit.work, s.key), s.tab, s.key == shown, s.is_of_the_machine) for s in own]
        starts = [(link, label, link == here) for link, label in {**_STARTS, _LIST: "My machines"}.items()]
        return {"starts": starts, "tabs": tabs, "visit": visit, "systems": list(UnitSystem)}

    def _visit(self, key: str, name: str | None, system: UnitSystem, options: Mapping[str, str]) -> Visit:
        if key not in (_NEW if name is None else SCREENS):
            raise NotFound
        work = self.folder.draft(_NEW[key]) if name is None else self.folder.work(name)
        with explained(work.name):
            saved = work.read()
        if saved.kind not in SCREENS[key].kinds:
            raise GoneError(f"{work.name} has no such screen")
        return Visit(self.folder, self.jobs, work, saved, SCREENS[key], system, dict(options))

    def first_page(self) -> AnyResponse:
        """The work as it was left; in an empty folder, the datasheet."""
        settings = self.folder.settings()
        name, key = settings.get("machine"), str(settings.get("screen"))
        try:
            return redirect(
                address(self._visit(key, str(name) if name else None, UnitSystem.METRIC, {}).work, key)
            )
        except (InputError, NotFound):
            return redirect(_LIST if self.folder.entries() else next(iter(_STARTS)))

    def page(self, key: str, name: str | None = None) -> str:
        system = _system(self.folder.settings().get("units"))
        try:
            visit = self._visit(key, name, system, request.args.to_dict())
        except InputError:
            if name is not None or not (draft := self.folder.draft(_NEW[key])).path.exists():
                raise
            self.folder.delete(draft.path)  # or a damaged draft would bar the way to any new machine
            raise InputError(
                f"{draft.path.name}/work.toml, an unfinished draft, is damaged. It has been put among the "
                "deleted files, so the form opens empty again"
            ) from None
        screen = visit.screen
        if name is not None or visit.saved.forms:
            self.folder.remember(machine=visit.work.name, screen=key)
        values = self._frame(request.path, visit) | {
            "title": screen.title,
            "revision": visit.saved.revision(key),
            "store": fingerprint(str(visit.work.path), key),
            "most_bytes": MOST_FILE_BYTES,
            "buttons": screen.buttons(visit),
            "downloads": screen.downloads(visit),
        }
        try:
            values |= {"form": form_markup(visit), "shape": shape_of(visit), **screen.page_values(visit)}
        except SourceError:  # the page's first request is told the cause
            return rendered("blocked", **values, shape="none")
        return rendered(screen.template, **values)

    def answer(self, key: str, name: str | None = None) -> Response:
        try:
            sent = json.loads(request.form["request"])
            values = None if sent.get("values") is None else _texts(sent["values"])
            words = _texts(
                {part: sent.get(part, "") for part in ("revision", "shape", "action", "tab", "units")}
            )
            options, shown = _texts(sent.get("options", {})), _texts(sent.get("shown", {}))
            count = int(sent.get("count", 0))
        except (ValueError, TypeError, AttributeError, KeyError, OverflowError, RecursionError):
            raise InputError("the request is damaged; reload the page") from None
        uploads = [
            (file.filename or "", file.read(MOST_FILE_BYTES + 1)) for file in request.files.getlist("files")
        ]
        visit = self._visit(key, name, _system(words["units"]), options)
        visit.tab, visit.is_tried = words["tab"], bool(sent.get("tried"))
        if sent.get("remember"):
            self.folder.remember(units=str(visit.system))
        if values is not None:
            self.folder.remember(machine=visit.work.name, screen=key)
        asked = Request(words["revision"], values, count, words["shape"], shown, words["action"], uploads)
        return jsonify(exchange(visit, asked))

    def listing(self, error: str = "") -> str:
        entries, deleted = self.folder.entries(), self.folder.deleted()
        first = {entry.name: DUTY if entry.kind == DUTY else cases.OPERATE for entry in entries}
        return rendered(
            "machines",
            **self._frame(_LIST),
            title="My machines",
            folder=self.folder.path,
            entries=[
                (e, address(Work(self.folder.path / e.name, self.folder.lock), first[e.name]))
                for e in entries
            ],
            loose=self.folder.loose_files(),
            deleted=deleted,
            just=next((each for each in deleted if each.key == request.args.get("deleted")), None),
            error=error,
            renaming=request.form.get("name") if error else None,
            typed=request.form.get("new", ""),
        )

    def manage(self) -> AnyResponse | tuple[str, int]:
        """Rename, copy, delete or bring back a machine."""
        verb, name, folder = request.form.get("do"), request.form.get("name", ""), self.folder
        try:
            if verb in ("rename", "delete"):
                work = folder.work(name)
                if any(running.is_running_in(job, work.path) for job in self.jobs.at_work()):
                    raise InputError(f"{work.name} has a run in progress; wait for it, or cancel it")
                if verb == "delete":
                    return redirect(f"{_LIST}?{urlencode({'deleted': folder.delete(work.path)})}", 303)
                folder.rename(name, request.form.get("new", ""))
            elif verb == "open" and name in folder.loose_files():
                beside = (
                    file for file in with_named_files([folder.path / name]) if file.parent == folder.path
                )
                with confined(folder.path):
                    contents = {file.name: read_bytes(file, MOST_FILE_BYTES) for file in beside}
                return redirect(address(*opened(folder, Path(name).stem, name, contents)), 303)
            elif verb in (simple := {"copy": folder.copy, "restore": folder.restore, "purge": folder.purge}):
                simple[verb](name)
        except InputError as error:
            return self.listing(str(error)), 400
        return redirect(_LIST, 303)

    def picture(self, name: str, file: str) -> Response:
        data = picture_bytes(self._visit("picture", name, UnitSystem.METRIC, {}), file)
        return Response(data, mimetype=picture.media_type(data))

    def download(self, token: str) -> Response:
        if (job := self.jobs.with_token(token)) is None or not isinstance(made := job.result, Download):
            raise GoneError("that download is no longer held; press its button again")
        return send_file(io.BytesIO(made.data), "application/octet-stream", True, made.name)

    def plotly(self) -> Response:
        from importlib.metadata import version

        return send_file(io.BytesIO(_plotly()), "text/javascript", etag=version("plotly"), max_age=3600)

    def report_style(self) -> Response:
        return Response(files("polytrain.show").joinpath("page.css").read_bytes(), mimetype="text/css")

    def trouble(self, error: Exception) -> tuple[Response | str, int]:
        """Answer whatever no screen has a place for, in words."""
        status, text = 404 if isinstance(error, GoneError) else 400, str(error)
        if isinstance(error, RequestEntityTooLarge):
            status, text = 413, f"one upload is limited to {MOST_FILE_BYTES / 1e6:g} MB"
        elif isinstance(error, HTTPException):
            status, text = error.code or 400, "there is no such page"
        elif not isinstance(error, PolytrainError | ChangedError):
            traceback.print_exception(error)
            status, text = 500, f"polytrain failed here ({type(error).__name__}: {error})"
        if request.method == "POST" and request.path != _LIST:
            return jsonify({"trouble": text}), 200
        return rendered("trouble", **self._frame(""), title="This cannot be opened", text=text), status
