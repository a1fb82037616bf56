"""A machine's uploaded files; and, before there is a machine, the examples."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from polytrain.app import cases
from polytrain.app.fields import Field, placing
from polytrain.app.forms import duty_texts
from polytrain.app.markup import rendered
from polytrain.app.screen import Button, Go, Screen, Visit, address
from polytrain.app.stamps import Stamp, fingerprint
from polytrain.app.storage.folder import Folder
from polytrain.app.storage.runs import Run
from polytrain.app.storage.work import CASE, DUTY, Saved, Work, is_document
from polytrain.io.documents import read_toml
from polytrain.io.duty import load_duty
from polytrain.io.examples import example_files, example_titles, examples_folder

_WEATHER = "main-air-weather.csv"  # comes with every example, so that there is one to try


@cache
def examples() -> dict[str, str]:
    """Return the titles of those that the app opens."""
    documents = {name: read_toml(examples_folder() / f"{name}.toml") for name in sorted(example_titles())}
    return {name: d.get("title", "") for name, d in documents.items() if cases.kind_of(d) and "fit" not in d}


def _settled(work: Work, name: str) -> str:
    """Make a folder of uploads the machine or duty that this file describes. Return its first screen."""
    saved = work.read()
    with saved.reading() as folder:
        kind = cases.kind_of(cases.document_in(folder, name))
        texts = duty_texts(load_duty(folder / name)) if kind == DUTY else {cases.CASE_FIELD: name}
    work.write(DUTY if kind == DUTY else CASE, {DUTY if kind == DUTY else cases.FILES: texts}, saved.origin)
    return {CASE: cases.OPERATE, DUTY: f"{DUTY}?start=staging"}.get(kind, kind)


def opened(
    folder: Folder, name: str, file: str, contents: Mapping[str, bytes], origin: Mapping[str, Any] = {}
) -> tuple[Work, str]:
    """Make a machine or a duty of these files. Return it with its first screen."""
    with folder.building(name) as (work, admit):
        work.write(CASE, {}, origin)
        kept = {each: work.add_file(each, data)[0] for each, data in contents.items()}
        screen = _settled(work, kept[file])
        return admit(), screen


def machine_from_run(visit: Visit, run: Run, file: str, name: str, warnings: Sequence[Any] = ()) -> Work:
    """Return a case that a run has made as a machine of its own; the same one, if it is asked for again."""
    made = {"run": fingerprint(run.study, run.inputs, file), "of": visit.work.name}
    for entry in visit.folder.entries():
        if entry.kind and (work := visit.folder.work(entry.name)).read().origin.get("run") == made["run"]:
            return work
    contents = {file: run.file(file)}
    origin = {**made, "digest": hashlib.sha256(contents[file]).hexdigest(), "warnings": list(warnings)}
    return opened(
        visit.folder, f"{visit.work.name[: max(57 - len(name), 20)]}, {name}", file, contents, origin
    )[0]


def _leading(saved: Saved, new: Sequence[str]) -> str | None:
    """Return the newest TOML file that is no part of the one chosen so far, nor of another new one."""
    documents = [name for name in new if is_document(name)]
    outer = [*documents, *saved.texts(cases.FILES).values()]
    own = (
        name for name in reversed(documents) if all(o == name or name not in saved.named([o]) for o in outer)
    )
    return next(own, None)


class FilesScreen(Screen):
    key, tab, title = cases.FILES, "Files", "Your files"
    intro = (
        "Upload a case, a duty or a file of plant data, with every table and case that it names. They stay "
        "on this computer."
    )
    template, is_live, is_of_the_machine = "files", True, True

    def form(self, visit: Visit) -> Sequence[Field]:
        return [cases.case_field(visit.saved)] if visit.saved.kind == CASE else []

    def stamp(self, visit: Visit) -> Stamp:
        return {"the files": fingerprint(visit.saved.digests, visit.saved.forms)}

    def uploaded(self, visit: Visit, path: str, names: Sequence[str]) -> Mapping[str, str]:
        return {path: name} if (name := _leading(visit.saved, names)) else {}

    def page_values(self, visit: Visit) -> dict[str, Any]:
        return {"examples": examples() if visit.work.draft_of else {}}

    def live(self, visit: Visit) -> Iterator[tuple[str, str]]:
        saved = visit.saved
        used = saved.named(text for texts in saved.forms.values() for text in texts.values())
        yield "files", rendered("uploads", names=list(saved.digests), used=used)
        if cases.CASE_FIELD in visit.typed:
            self._check_file(visit)

    def _check_file(self, visit: Visit) -> None:
        """Raise unless the chosen file opens, so that a missing table is asked for at once."""
        name = visit.values[cases.CASE_FIELD]
        with placing([], [cases.CASE_FIELD]), visit.saved.reading() as folder:
            if visit.work.draft_of and cases.kind_of(cases.document_in(folder, name)) == DUTY:
                duty_texts(load_duty(folder / name))
                return
        cases.base_case(visit.saved)

    def buttons(self, visit: Visit) -> list[Button]:
        return [Button("open", "Open")] if visit.saved.kind == CASE else []

    def act(self, visit: Visit, verb: str, argument: str) -> Go | str | None:
        if verb == "example":
            contents = {file.name: file.read_bytes() for file in example_files(argument)}
            contents.setdefault(_WEATHER, (examples_folder() / _WEATHER).read_bytes())
            return Go(address(*opened(visit.folder, argument, next(iter(contents)), contents)))
        if verb == "remove" and argument in visit.saved.digests:
            visit.folder.delete(visit.work.files / argument)
            if visit.typed.get(cases.CASE_FIELD) == argument:
                visit.work.edit(self.key, {cases.CASE_FIELD: ""})
            return f"{argument} is among the deleted files, under My machines."
        if verb != "open":
            return super().act(visit, verb, argument)
        name = visit.values[cases.CASE_FIELD]
        visit.awaited("case", lambda: self._check_file(visit))
        if not visit.work.draft_of:
            return Go(address(visit.work, cases.OPERATE))
        with placing([], [cases.CASE_FIELD]), visit.work.lock:
            screen = _settled(visit.work, name)
            return Go(address(visit.folder.adopt(visit.work, Path(name).stem), screen))
