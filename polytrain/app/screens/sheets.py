"""The maker's curve sheets, and their points on the fitted machine's lines."""

from collections.abc import Iterator, Sequence
from typing import Any

from polytrain.app import cases, sheets
from polytrain.app.fields import Field
from polytrain.app.markup import rendered, view_markup
from polytrain.app.screen import Button, Go, Screen, Visit, address
from polytrain.app.stamps import Stamp
from polytrain.app.storage.work import CASE
from polytrain.show.view import View
from polytrain.show.views import datasheet


class SheetsScreen(Screen):
    key, tab, title = sheets.FORM, "Curve sheets", "The maker's curve sheets"
    intro = (
        "A sheet has flow, discharge pressure and power, with a line for each vane setting or speed. It "
        "holds for the rated gas, suction and water, unless you give its own."
    )
    is_live = is_of_the_machine = True
    template = "sheets"

    def _has_machine(self, visit: Visit) -> bool:
        return visit.saved.kind != CASE or bool(cases.datasheets_in(visit.saved))

    def form(self, visit: Visit) -> Sequence[Field]:
        machines = cases.datasheets_in(visit.saved) if visit.saved.kind == CASE else []
        return sheets.sheet_fields(visit.saved, machines) if self._has_machine(visit) or visit.typed else []

    def stamp(self, visit: Visit) -> Stamp:
        return cases.source_stamp(visit.saved)

    def page_values(self, visit: Visit) -> dict[str, Any]:
        return {"picture": address(visit.work, "picture")}

    def live(self, visit: Visit) -> Iterator[tuple[str, str]]:
        if not self._has_machine(visit) and not visit.typed:
            words = "This case has no datasheet machine of its own. Only such a machine takes curve sheets."
        elif visit.saved.kind != CASE and not visit.typed:
            words = "Paste a sheet, upload it, or read it off a picture. The machine is then fitted to it."
        else:
            yield "results", self._evidence(visit)
            return
        yield "results", rendered("note", text=words, kind="remark")

    def _evidence(self, visit: Visit) -> str:
        case = cases.base_case(visit.saved)
        result = case.point({}).result
        exhibits, tables = (
            list(datasheet.evidence_exhibits(result)),
            list(datasheet.evidence_sheets(case.train)),
        )
        view = View("", "", [], result.warnings, tables, {"Case": case.train}, lambda: exhibits)
        return view_markup(view._replace(assumptions=result.assumptions), visit.system)

    def buttons(self, visit: Visit) -> list[Button]:
        return [Button("operate", "Operate this machine")]

    def act(self, visit: Visit, verb: str, argument: str) -> Go | str | None:
        if verb != "operate":
            return super().act(visit, verb, argument)
        visit.awaited("case", lambda: cases.base_case(visit.saved))
        return Go(address(visit.work, cases.OPERATE))
