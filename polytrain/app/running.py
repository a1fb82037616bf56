"""Long runs, for all screens: starting one, its progress, its kept result, and the downloads of that."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from polytrain.app import cases
from polytrain.app.downloads import OF_A_VIEW, REPORT, Download, download, written
from polytrain.app.fields import placing
from polytrain.app.jobs import Job
from polytrain.app.markup import rendered, view_markup
from polytrain.app.screen import Study, Visit, WaitingError
from polytrain.app.stamps import differences
from polytrain.app.storage import kept_views, runs
from polytrain.app.storage.runs import Run
from polytrain.errors import InputError

IN_UNITS = "UNITS"  # in the name of a run's file, of which there is one for each unit system
OPTION = "run"  # of the address: a study whose latest run is shown, or one run by its name


def study_named(visit: Visit, key: str) -> Study:
    for study in visit.screen.studies():
        if study.key == key:
            return study
    raise InputError(f"this screen has no study {key[:40]!r}")


def _owner(visit: Visit) -> tuple[Any, ...]:
    return "run", visit.work.path, visit.screen.key


def job_of(visit: Visit) -> Job | None:
    """Return the screen's last run on this server, whichever tab has started it."""
    return visit.jobs.of(_owner(visit))


def is_running_in(job: Job, path: Path) -> bool:
    return isinstance(job.key, tuple) and job.key[:2] == ("run", path)


def _current(visit: Visit, study: Study) -> Run | None:
    own = (run for run in runs.kept(visit.work, study.key) if run.inputs == visit.inputs)
    return next((run for run in own if run.is_whole()), None)


def start(visit: Visit, study: Study, anew: bool = True) -> Job | Run:
    """Start a study, in place of the screen's run in progress; but return a whole run of these inputs."""

    def work(job: Job) -> Run:
        with job.watching(), placing(visit.fields), visit.saved.reading():
            outcome = study.run(visit)
        job.publish("keeping", "")
        read = {**cases.files_behind(visit.saved), **visit.saved.named(visit.texts.values())}
        return runs.keep(visit.folder, visit.work, study.key, visit.stamp, read, outcome)

    visit.options[OPTION] = study.key
    key = "run", visit.work.path, study.key, visit.inputs
    return _current(visit, study) or visit.jobs.want(_owner(visit), key, work, anew)


def awaited(visit: Visit, study: Study) -> Run:
    """Return the run for the inputs on the screen, which is made first if there is none."""
    found = start(visit, study, anew=False)
    if isinstance(found, Job) and visit.finished(found):
        found = start(visit, study)  # the run itself, unless its folder has gone since
    if isinstance(found, Job):
        raise WaitingError
    return found


def progress(visit: Visit) -> dict[str, Any] | None:
    """Return what the page shows of a run in progress."""
    if (job := job_of(visit)) is None or job.is_done or not isinstance(job.key, tuple):
        return None
    study, (done, total, passes, _) = study_named(visit, job.key[2]), job.progress
    words = (
        f"{done:,} of {total:,} {study.counts}" if total else f"{passes:,} passes" if passes else "started"
    )
    words = "keeping the result" if "keeping" in job.parts else "cancelling" if job.is_cancelled else words
    earlier = ", for earlier inputs" * (job.key[3] != visit.inputs)
    return {"text": f"{study.title}{earlier}: {words}", "share": done / total if total else None}


def failure(visit: Visit) -> Exception | None:
    """Return the error of the last run, as long as its inputs are those on the screen."""
    job = job_of(visit)
    return job.error if job and isinstance(job.key, tuple) and job.key[3] == visit.inputs else None


def shown(visit: Visit) -> tuple[Run | None, list[Run]]:
    """Return the run to show, and all. It is the one asked for, or else a current one, or the latest."""
    every = runs.kept(visit.work, *(study.key for study in visit.screen.studies()))
    wanted = visit.options.get(OPTION)
    own = [run for run in every if wanted in (run.name, run.study)] or every
    return next((run for run in own if run.inputs == visit.inputs), own[0] if own else None), every


def staleness(visit: Visit, run: Run, data: Mapping[str, Any]) -> str:
    """Return why a run is out of date, or nothing if it is not."""
    if run.inputs == visit.inputs:
        return ""
    changed = " and in ".join(differences(data["stamp"], visit.stamp)) or "its inputs"
    return f"Out of date: since this run there has been a change in {changed}."


def head(visit: Visit, run: Run, every: list[Run]) -> str:
    """Return the HTML above a kept result: what it is, whether it is current, and its downloads."""
    titles = {study.key: study.title for study in visit.screen.studies()}
    values: dict[str, Any] = {"stale": "", "damage": "", "is_whole": True, "controls": "", "downloads": {}}
    try:
        with run.opened() as data:
            files = {f"file/{name}": label for name, label in data["facts"].get("downloads", {}).items()}
            values |= {"stale": staleness(visit, run, data), "is_whole": data["is_whole"]}
            usual = {
                kind: label
                for kind, label in OF_A_VIEW.items()
                if kind not in data["facts"].get("without", ())
            }
            values |= {"downloads": files | usual}
            values |= {"controls": visit.screen.run_controls(visit, run, data["facts"])}
    except InputError as error:
        values["damage"] = str(error)
    study = study_named(visit, run.study)
    return rendered("run", run=run, runs=every, titles=titles, study=study, inputs=visit.inputs, **values)


def body(visit: Visit, run: Run) -> str:
    try:
        with run.opened() as data:
            view = kept_views.unpacked(data["view"], visit.system)
            return view_markup(visit.screen.arranged(view), visit.system)
    except InputError as error:
        return rendered("note", text=str(error), kind="error")


def named(visit: Visit, name: str) -> Run:
    """Return the run that a button is about; of a quick study, the one for the inputs on the screen."""
    if (run := next((run for run in shown(visit)[1] if run.name == name), None)) is None:
        raise InputError("that run is no longer kept")
    study = study_named(visit, run.study)
    return awaited(visit, study) if study.is_quick and visit.options.get(OPTION) != name else run


def download_of(visit: Visit, run: Run, kind: str) -> Download:
    name = f"{visit.work.name[:40]} {run.study}"
    with run.opened() as data:
        stale = staleness(visit, run, data)
        if kind not in OF_A_VIEW:
            file = kind.removeprefix("file/")
            return download(
                name, Path(file).suffix, run.file(file.replace(IN_UNITS, visit.system)), bool(stale)
            )
        view = kept_views.unpacked(data["view"], visit.system)
        view = kept_views.with_inputs(view, data["view"]) if kind == REPORT else view
        return written(kind, view, name, visit.system, run.inputs, data["read"], stale)
