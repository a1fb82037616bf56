"""A machine from its datasheet."""

from collections.abc import Iterator, Sequence

from polytrain.app import cases, sheets
from polytrain.app.fields import Field, read
from polytrain.app.forms import datasheet_fields, with_points_closed_up
from polytrain.app.screen import Button, Go, Screen, Visit, address
from polytrain.app.stamps import Stamp
from polytrain.app.storage.work import DATASHEET

SAMPLE = Button("sample", "Fill in made-up figures")


def filled_with_examples(visit: Visit, fields: Sequence[Field]) -> None:
    """Made-up figures go only into an empty form, where they can neither replace nor join real ones."""
    with visit.work.lock:
        if not visit.work.read().texts(visit.screen.key):
            visit.work.edit(visit.screen.key, {field.path: field.example for field in fields})


class DatasheetScreen(Screen):
    key, tab, title = DATASHEET, "Datasheet", "A machine from its datasheet"
    intro = (
        "Write each figure with its unit: 6 bar, 5 barg, 86 degF, 50000 Nm3/h dry, 70 %. Besides those "
        "marked *, give the outlet pressure and the power. What you leave out is assumed, and listed."
    )
    kinds, template, is_of_the_machine = (DATASHEET,), "below", True

    def form(self, visit: Visit) -> Sequence[Field]:
        return datasheet_fields(bool(visit.saved.texts(sheets.FORM)))

    def stamp(self, visit: Visit) -> Stamp:
        return cases.source_stamp(visit.saved)

    def live(self, visit: Visit) -> Iterator[tuple[str, str]]:
        if visit.is_tried:
            cases.base_case(visit.saved)
        yield from ()

    def buttons(self, visit: Visit) -> list[Button]:
        return [Button("rate", "Rate this machine"), Button("sheets", "Add a curve sheet"), SAMPLE]

    def act(self, visit: Visit, verb: str, argument: str) -> Go | str | None:
        if verb == SAMPLE.action:
            filled_with_examples(visit, visit.fields)
            return None
        if verb == "rate":
            visit.awaited("case", lambda: cases.base_case(visit.saved))
        elif verb == "sheets":
            read(visit.fields, visit.texts, complete=False)
        else:
            return super().act(visit, verb, argument)
        with visit.work.lock:
            work = visit.work
            work.edit(self.key, with_points_closed_up(work.read().texts(self.key)))
            if work.draft_of:
                work = visit.folder.adopt(work, visit.typed.get("title", ""))
        return Go(address(work, cases.OPERATE if verb == "rate" else sheets.FORM), address(work, self.key))
