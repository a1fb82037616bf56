"""The one conversation between a page and the server.

The page sends its form if that was edited, perhaps an action, and the tags of the parts that it shows.
The server saves the form, acts, and answers with the parts that are new and the names of those that are
current. The page fades every other part, and all of them from the moment that a key is pressed. So a
figure is clear only while the server has confirmed it for the very inputs on the screen.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from polytrain.app import running, written_files
from polytrain.app.fields import FILE, Field
from polytrain.app.jobs import Job
from polytrain.app.markup import rendered
from polytrain.app.memo import Memo
from polytrain.app.mistakes import FormError, Mistake, SourceError, worded
from polytrain.app.screen import Go, Grid, Slot, Visit, WaitingError, address
from polytrain.app.screens import SCREENS
from polytrain.app.stamps import fingerprint
from polytrain.app.storage.folder import explained
from polytrain.app.storage.work import merged
from polytrain.errors import InputError, PolytrainError

_MOMENT = 0.25  # seconds that an answer waits for a part or a run; assumed
_writers: Memo[dict[str, Any]] = Memo(1000)


@dataclass
class Request:
    revision: str = ""  # of the form, as the page last knew it
    values: Mapping[str, str] | None = None
    count: int = 0  # of this tab's requests, since a late one must not undo a later one
    shape: str = ""
    shown: Mapping[str, str] = field(default_factory=dict)
    action: str = ""
    uploads: Sequence[tuple[str, bytes]] = ()


def form_markup(visit: Visit) -> str:
    """Return the fields under their headings, with what was typed."""
    groups: list[Any] = []
    for is_grid, parts in groupby(visit.form, lambda part: isinstance(part, Grid)):
        if is_grid:
            groups += [(part.heading, part.folded, [], part) for part in parts]
        else:
            by_heading = groupby(parts, lambda part: (part.heading, part.folded))
            groups += [(*key, list(own), None) for key, own in by_heading]
    return rendered("form", groups=groups, typed=visit.typed, is_slot=lambda cell: isinstance(cell, Slot))


def shape_of(visit: Visit) -> str:
    """Return what changes when the form has to be drawn anew."""
    rows = [row for part in visit.form if isinstance(part, Grid) for row in part.rows]
    texts = [cell for row in rows for cell in row if isinstance(cell, str)]
    return fingerprint(
        [(f.path, f.label, f.text, f.required, f.help, f.choices) for f in visit.fields], texts
    )


def _saving(visit: Visit, request: Request) -> Visit | None:
    """Save the form, unless someone else has changed it since the page last saw it."""
    work, form = visit.work, visit.screen.key
    with work.lock:
        saved, last = work.read(), _writers.get((work.path, form), dict)
        is_own = last.get("tab") == visit.tab and last["revision"] == saved.revision(form)
        if is_own and request.count < last["count"]:
            return replace(visit, saved=saved)
        is_same = merged(saved.texts(form), request.values or {}) == saved.texts(form)
        if not (request.revision == saved.revision(form) or is_own or is_same):
            return None
        saved = work.edit(form, request.values or {})
        last.update(tab=visit.tab, count=request.count, revision=saved.revision(form))
    return replace(visit, saved=saved)


def _upload(visit: Visit, path: str, uploads: Sequence[tuple[str, bytes]]) -> str:
    if not any(each.path == path and each.widget == FILE for each in visit.fields) or not uploads:
        raise InputError("choose a file for one of this screen's fields")
    remarks, names = [], []
    for name, data in uploads:
        kept, aside = visit.work.add_file(name, data)
        names.append(kept)
        remarks += [f"{name} is kept as {kept}."] * (kept != name)
        remarks += [f"The earlier {kept} is now {aside}."] * bool(aside)
    now = replace(visit, saved=visit.work.read())
    visit.work.edit(visit.screen.key, visit.screen.uploaded(now, path, names))
    return " ".join(remarks)


def _act(visit: Visit, request: Request) -> dict[str, Any]:
    verb, _, argument = request.action.partition(":")
    screen, done = visit.screen, None
    if verb in ("download", "fetch"):
        if verb == "download":
            job = visit.started(
                (screen.key, argument, visit.system), lambda: screen.download(visit, argument)
            )
        else:
            name, _, kind = argument.partition("/")
            run = running.named(visit, name)
            job = visit.started((run.name, kind, visit.system), lambda: running.download_of(visit, run, kind))
        return {"download": f"/download/{visit.finished(job).token}"}
    if verb == "cancel":
        if last := running.job_of(visit):
            last.cancel()
    elif verb == "upload":
        done = _upload(visit, argument, request.uploads)
    elif verb == "run" and not visit.work.draft_of:
        screen.check(visit)
        running.start(visit, running.study_named(visit, argument))
    else:
        acted = (written_files.act if verb in written_files.VERBS else screen.act)(visit, verb, argument)
        if isinstance(acted, Go):
            return {"go": acted.address, "here": acted.here}
        done = acted
    return {"notice": done} if done else {}


def told(visit: Visit, error: Exception) -> dict[str, Any]:
    """Return an error as the page shows it: a text for each marked field, and a summary."""
    mistakes: Sequence[Mistake] = ()
    if isinstance(error, FormError | PolytrainError):
        mistakes = error.mistakes if isinstance(error, FormError) else [Mistake(error.notice)]
    is_elsewhere = isinstance(error, SourceError) and error.screen != visit.screen.key
    fields: Sequence[Field] = error.fields if isinstance(error, SourceError) else visit.fields
    labels = {each.path: each.label + f" ({each.heading})" * each.folded for each in fields}
    errors, lines = dict[str, str](), []
    for mistake in mistakes:
        text = worded(mistake, fields, visit.system).replace(f"{visit.saved.files}{os.sep}", "")
        first, *others = [path for path in mistake.fields if path in labels] or [""]
        lines.append((labels.get(first, ""), text))
        if first and not is_elsewhere:
            errors |= dict.fromkeys(others, f"Or this is the cause; see “{labels[first]}”.") | {first: text}
    link = None
    if is_elsewhere and isinstance(error, SourceError):
        link = address(visit.work, error.screen), SCREENS[error.screen].tab
    return {"errors": errors, "summary": rendered("summary", lines=lines, link=link)}


def _live(visit: Visit, request: Request, reply: dict[str, Any]) -> Exception | None:
    def work(job: Job) -> None:
        with job.watching():
            for name, part in visit.screen.live(visit):
                job.publish(name, part)

    def news() -> dict[str, dict[str, str]]:
        tagged = {name: (f"{key}-{hash(part):x}", part) for name, part in job.parts.items()}
        return {
            n: {"tag": tag, "html": part} for n, (tag, part) in tagged.items() if request.shown.get(n) != tag
        }

    options = {name: value for name, value in visit.options.items() if name != running.OPTION}
    key = fingerprint(visit.inputs, visit.system, options, visit.is_tried and not visit.screen.is_live)
    job = visit.jobs.want(("live", visit.tab), ("live", visit.work.path, visit.screen.key, key), work)
    reply["busy"] = not job.wait(_MOMENT, news)
    reply["parts"] |= (new := news())
    reply["current"] += [*new, *(name for name, tag in request.shown.items() if tag.startswith(key))]
    return job.error


def _runs(visit: Visit, request: Request, reply: dict[str, Any]) -> None:
    if (job := running.job_of(visit)) and not reply["parts"]:
        job.wait(_MOMENT)
    # In this order, or a run that ends in between would be neither in progress nor listed.
    reply["progress"] = running.progress(visit)
    run, every = running.shown(visit)
    reply["busy"] = reply["busy"] or reply["progress"] is not None
    tag = fingerprint(run and run.name, visit.system)
    parts = {"run-head": fingerprint(tag, visit.inputs, [each.name for each in every]), "run": tag}
    for name in (name for name in parts if request.shown.get(name) != parts[name]):
        html = (
            ""
            if run is None
            else running.body(visit, run)
            if name == "run"
            else running.head(visit, run, every)
        )
        reply["parts"][name] = {"tag": parts[name], "html": html}
    reply["current"] += ["run-head", *["run"] * (run is None or run.inputs == visit.inputs)]


def _results(visit: Visit, request: Request, reply: dict[str, Any]) -> None:
    error: Exception | None = None
    try:
        visit.screen.check(visit)
    except (FormError, PolytrainError) as found:
        error = found
    error = error or _live(visit, request, reply)
    if visit.screen.studies():
        _runs(visit, request, reply)
    if error := error or running.failure(visit):
        reply |= told(visit, error)


def exchange(visit: Visit, request: Request) -> dict[str, Any]:
    """Answer one request of a page."""
    form = visit.screen.key
    reply: dict[str, Any] = {"parts": {}, "current": [], "busy": False, "errors": {}, "summary": ""}
    known = request.revision
    if request.values is not None:
        with explained("what you typed cannot be saved"):
            after = _saving(visit, request)
        if after is None:
            return {"conflict": visit.work.read().revision(form)}
        visit = after
        known = visit.saved.revision(form)
    elif known != visit.saved.revision(form):
        dropped = " Check them, and press the button again." * bool(request.action)
        reply["notice"] = f"These inputs were changed in another tab, and are shown as they now are.{dropped}"
        request.action = ""
    refusal = None
    if request.action:
        try:
            with explained("that cannot be done"):
                reply |= _act(visit, request)
        except WaitingError:
            reply["waiting"] = True
        except (FormError, PolytrainError) as error:
            refusal = error
        if "go" in reply:
            return reply | {"revision": known}
        visit = replace(visit, saved=visit.work.read())
    reply |= {"revision": visit.saved.revision(form), "options": visit.options}
    if not visit.work.draft_of:
        reply["outside"] = written_files.refreshed(visit)
    try:
        reply["shape"] = shape_of(visit)
    except SourceError as error:  # it has no form without its machine
        return reply | {"shape": "none", "form": ""} | told(visit, error)
    if reply["shape"] != request.shape or reply["revision"] != known:
        reply["form"] = form_markup(visit)
        request.shown = {name: tag for name, tag in request.shown.items() if not name.startswith("slot")}
    _results(visit, request, reply)
    if refusal is not None and not reply["summary"]:
        reply["refusal"] = told(visit, refusal)["summary"]
    return reply
