"""What a screen is: a form, live results that follow it, and studies that a button runs.

A screen only works out results from a `Visit`. Saving, fingerprints, threads and staleness are the
business of `exchange` and `running`, for all screens alike.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeVar, cast
from urllib.parse import quote

from polytrain.app import cases
from polytrain.app.downloads import Download
from polytrain.app.fields import Choice, Field, read
from polytrain.app.jobs import Job, Jobs
from polytrain.app.markup import rendered
from polytrain.app.stamps import Stamp, fingerprint
from polytrain.app.storage.folder import Folder
from polytrain.app.storage.runs import Outcome, Run
from polytrain.app.storage.work import CASE, DATASHEET, Saved, Work
from polytrain.errors import InputError
from polytrain.quantities.display import UnitSystem
from polytrain.show.view import View

Value = TypeVar("Value")
_MOMENT = 0.3  # seconds that a request waits for a job before it answers; assumed


class Button(NamedTuple):
    action: str  # a verb, and after a colon its object
    label: str


class Slot(NamedTuple):
    """A place in a form for a live part, such as how a column was read."""

    name: str


class Grid(NamedTuple):
    """Fields in a table. A cell is text, a slot, or some fields."""

    heading: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str | Slot | Sequence[Field]]]
    folded: bool = False
    note: str = ""

    @property
    def fields(self) -> list[Field]:
        cells = (cell for row in self.rows for cell in row if not isinstance(cell, str | Slot))
        return [field for cell in cells for field in cell]


class Switch(NamedTuple):
    """A choice of what to show. It belongs to the tab's address, and is no input."""

    name: str
    label: str
    choices: Sequence[Choice]


class Study(NamedTuple):
    """A calculation that a button starts, and whose result is kept."""

    key: str
    button: str
    title: str
    run: Callable[["Visit"], Outcome]
    counts: str = "steps"  # what its progress is in
    is_quick: bool = False  # whether a download runs it again, in place of marking it out of date


class Go(NamedTuple):
    """Where an action leads. `here` is the address that this page has from now on."""

    address: str
    here: str = ""


class WaitingError(Exception):
    """An action needs a job that has not ended, so the page will ask again."""


def address(work: Work, screen: str) -> str:
    return f"/new/{screen}" if work.draft_of else f"/m/{quote(work.name, safe='')}/{screen}"


@dataclass
class Visit:
    """One request's view of one screen. A job keeps it, so it works on the inputs as they then were."""

    folder: Folder
    jobs: Jobs
    work: Work
    saved: Saved
    screen: "Screen"
    system: UnitSystem = UnitSystem.METRIC
    options: dict[str, str] = field(default_factory=dict)
    tab: str = ""
    is_tried: bool = False  # whether a button has been pressed, so that missing inputs are told

    @cached_property
    def form(self) -> Sequence[Field | Grid]:
        return self.screen.form(self)

    @cached_property
    def fields(self) -> list[Field]:
        return [each for part in self.form for each in (part.fields if isinstance(part, Grid) else [part])]

    @property
    def typed(self) -> Mapping[str, str]:
        """All that is saved of its form, also for fields that it does not show now."""
        return self.saved.texts(self.screen.key)

    @cached_property
    def texts(self) -> dict[str, str]:
        """What its fields show."""
        return {each.path: text for each in self.fields if (text := self.typed.get(each.path) or each.text)}

    @cached_property
    def values(self) -> dict[str, Any]:
        return read(self.fields, self.texts)

    @cached_property
    def stamp(self) -> Stamp:
        return self.screen.stamp(self)

    def own_stamp(self) -> Stamp:
        """Return the stamp of its own fields. What they start at follows from the case, and is left out."""
        typed = {each.path: self.typed[each.path] for each in self.fields if each.path in self.typed}
        files = self.saved.named(self.texts.values())
        return {"the inputs on this screen": fingerprint(typed), "the uploaded file": fingerprint(files)}

    @property
    def inputs(self) -> str:
        """The fingerprint of all that its results depend on."""
        return fingerprint(self.stamp)

    def chosen(self, switch: Switch) -> str:
        values = [choice.value for choice in switch.choices]
        return self.options[switch.name] if self.options.get(switch.name) in values else values[0]

    def finished(self, job: Job) -> Job:
        """Return the job once it has succeeded."""
        if not job.wait(_MOMENT):
            raise WaitingError
        if job.error is not None:
            raise job.error
        if job.is_cancelled and job.result is None:
            raise InputError("it was cancelled")
        return job

    def started(self, key: Hashable, work: Callable[[], object]) -> Job:
        """Return the job that does this for an action of this tab."""

        def watched(job: Job) -> object:
            with job.watching():
                return work()

        return self.jobs.want(("action", self.tab), (self.work.path, self.inputs, key), watched)

    def awaited(self, key: Hashable, work: Callable[[], Value]) -> Value:
        return cast("Value", self.finished(self.started(key, work)).result)


class Screen:
    key: ClassVar[str]  # in its address, and of its form in the saved work
    tab: ClassVar[str]  # the question that it answers
    title: ClassVar[str] = ""
    intro: ClassVar[str] = ""
    kinds: ClassVar[tuple[str, ...]] = (DATASHEET, CASE)
    template: ClassVar[str] = "beside"  # or "below": where the results go
    is_live: ClassVar[bool] = False
    is_of_the_machine: ClassVar[bool] = False  # whether it describes the machine, or asks a question of it
    plain_file: ClassVar[str] = ""  # that it writes for the command line

    def form(self, visit: Visit) -> Sequence[Field | Grid]:
        raise NotImplementedError

    def stamp(self, visit: Visit) -> Stamp:
        return {**cases.case_stamp(visit.saved), **visit.own_stamp()}

    def check(self, visit: Visit) -> None:
        """Raise a FormError for what is quickly seen to be wrong."""
        read(visit.fields, visit.texts, complete=visit.is_tried)

    def live(self, visit: Visit) -> Iterator[tuple[str, str]]:
        """Yield each part's name and HTML, the quickest first. It runs as a job.

        A question's first part says on which changes of the case it is answered.
        """
        cases.changed_case(visit.saved)
        labels = {each.path: each.label for each in cases.base_case(visit.saved).fields()}
        typed = visit.saved.texts(cases.OPERATE)
        changes = [(label, typed[path]) for path, label in labels.items() if path in typed]
        yield "basis", rendered("basis", changes=changes, link=address(visit.work, cases.OPERATE))

    def studies(self) -> Sequence[Study]:
        return ()

    def buttons(self, visit: Visit) -> list[Button]:
        """Return those under its form. Enter presses the first."""
        return [Button(f"run:{study.key}", study.button) for study in self.studies()]

    def downloads(self, visit: Visit) -> Mapping[str, str]:
        """Return the labels of the files that follow from its inputs alone."""
        return {}

    def download(self, visit: Visit, kind: str) -> Download:
        raise InputError(f"there is no download {kind[:40]!r}")

    def page_values(self, visit: Visit) -> dict[str, Any]:
        """Return what its own template needs."""
        return {}

    def act(self, visit: Visit, verb: str, argument: str) -> Go | str | None:
        """Do what one of its own buttons says. Return where to go, or words for the user."""
        raise InputError(f"this screen cannot {verb[:40]!r}")

    def uploaded(self, visit: Visit, path: str, names: Sequence[str]) -> Mapping[str, str]:
        """Return the changes to its form after these files have come in at a field."""
        return {path: names[-1]}

    def run_controls(self, visit: Visit, run: Run, facts: Mapping[str, Any]) -> str:
        """Return the HTML of what can be done next with a kept run."""
        return ""

    def arranged(self, view: View) -> View:
        """Return a kept view in the order in which this screen shows it."""
        return view

    def plain_text(self, visit: Visit) -> str | None:
        """Return the text of `plain_file`, if there is to be one."""
        return None
