"""Keeping a machine's ordinary files, such as `case.toml`, in step with what is typed."""

from contextlib import suppress
from dataclasses import replace

from polytrain.app import cases
from polytrain.app.jobs import Job
from polytrain.app.markup import rendered
from polytrain.app.mistakes import FormError
from polytrain.app.screen import Go, Screen, Visit, address
from polytrain.app.screens import SCREENS
from polytrain.app.screens.files import opened
from polytrain.app.stamps import VERSION, fingerprint
from polytrain.app.storage import plain_files
from polytrain.app.storage.work import DUTY, Saved
from polytrain.errors import InputError, PolytrainError
from polytrain.io.documents import MAX_BYTES, read_toml
from polytrain.io.files import confined, read_bytes

VERBS = ("rewrite", "adopt")


def _inputs(saved: Saved, screen: Screen) -> str:
    if screen.key == cases.OPERATE:
        return fingerprint(cases.case_stamp(saved))
    stamp = VERSION if saved.kind == DUTY else cases.case_stamp(saved)
    return fingerprint(stamp, saved.digest(saved.texts(screen.key)))


def _writing(visit: Visit) -> dict[str, Screen]:
    return {s.plain_file: s for s in SCREENS.values() if s.plain_file and visit.saved.kind in s.kinds}


def _write(visit: Visit, screen: Screen) -> bool:
    """Return whether the inputs give a file."""
    text, inputs = None, _inputs(visit.saved, screen)
    if screen.key == cases.OPERATE or visit.saved.texts(screen.key):
        with suppress(FormError, PolytrainError), visit.saved.reading():
            text = screen.plain_text(replace(visit, screen=screen))
    plain_files.replace(
        visit.work, screen.plain_file, text, inputs, lambda: _inputs(visit.work.read(), screen) == inputs
    )
    return text is not None


def refreshed(visit: Visit) -> str:
    """Start to write the files that lag behind. Return the HTML of a note on those that it cannot write."""
    screens = _writing(visit)
    found = {name: plain_files.inputs_of(visit.work.path / name) for name in screens}
    wanted = {name: _inputs(visit.saved, screen) for name, screen in screens.items()}
    behind = [name for name in screens if found[name] not in (None, wanted[name])]

    def work(job: Job) -> list[str]:
        with job.watching():
            return [name for name in behind if not _write(visit, screens[name])]

    owner, error = ("files", visit.work.path), None
    if behind:
        job = visit.jobs.want(owner, key := (owner, fingerprint(wanted)), work)
        # Its result lists the files that are not to be. Any other has gone, or been overtaken, since.
        if job.is_done and not (error := job.error) and not set(behind) <= set(job.result or ()):
            visit.jobs.want(owner, key, work, anew=True)
    edited = {name: _damage(visit, name) for name in screens if found[name] is None}
    return rendered("outside", edited=edited, failure=error and str(error)) if edited or error else ""


def _damage(visit: Visit, name: str) -> str:
    try:
        read_toml(visit.work.path / name)
    except InputError as error:
        return str(error)
    return ""


def act(visit: Visit, verb: str, name: str) -> Go | str:
    """Put aside a file that was edited outside; with "adopt", open it as a machine of its own first."""
    if name not in _writing(visit) or plain_files.inputs_of(file := visit.work.path / name) is not None:
        raise InputError(f"{name[:80]} has not been changed outside the app")
    if verb == "rewrite":
        visit.folder.delete(file)
        return f"The changed {name} is among the deleted files, under My machines."
    with confined(visit.work.path):
        contents = {name: read_bytes(file, MAX_BYTES)}
    work, screen = opened(visit.folder, f"{visit.work.name[:50]} edited", name, contents)
    visit.folder.delete(file)
    return Go(address(work, screen))
