"""The inputs of a case, and what follows from them.

The answers come in turn: the solve, the map's lines, the range, then all that the report has.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from polytrain.app import cases
from polytrain.app.comparison import open_valves, quick_figures, range_figures, side_by_side
from polytrain.app.downloads import OF_A_VIEW, Download, download, written
from polytrain.app.fields import Choice, Field
from polytrain.app.map_chart import BASES, given_basis, is_on_one_map, map_chart
from polytrain.app.markup import view_markup
from polytrain.app.mistakes import Mistake, worded
from polytrain.app.open_case import OpenCase, OperatingPoint
from polytrain.app.screen import Button, Go, Screen, Switch, Visit
from polytrain.app.stamps import Stamp
from polytrain.app.storage.plain_files import stamped
from polytrain.errors import PolytrainError
from polytrain.flowsheet.flowsheet import Result
from polytrain.io.case import case_text
from polytrain.kit.parameters import NO_EFFECT
from polytrain.show.markup import element, table, warning_list
from polytrain.show.page import chart_markup
from polytrain.show.sheet import warning_text
from polytrain.show.view import Exhibit, View
from polytrain.show.views import run, view_of
from polytrain.studies.rating.train_map.study import RECYCLING_ON_MAP

_FIGURES = Switch(
    "figures", "Figures", [Choice("chief", "Chief figures"), Choice("all", "All of the report's")]
)
_CHIEF = ("flowsheet", "sheet", "thrust", "rotor")


def _switches(case: OpenCase) -> tuple[Switch, Switch]:
    bases = dict.fromkeys((given_basis(case.train), "volume_flow", "mass_flow"))
    return (
        Switch("machine", "Machine on the map", [Choice(name, name) for name in case.machines or [""]]),
        Switch("basis", "Flow on the map", [Choice(key, BASES[key]) for key in bases]),
    )


def _warnings(visit: Visit, result: Result) -> list[str]:
    """Return the solve's warnings, after those of the study that made the case, and of idle changes."""
    origin, known = visit.saved.origin, {field.path for field in visit.fields}
    is_as_made = origin.get("digest") in cases.files_behind(visit.saved).values()
    carried = [f"as sized: {each.get(visit.system, '')}" for each in origin.get("warnings", ()) if is_as_made]
    wording = "your change of {path} to {text} has no effect, since the case has no such field any more"
    idle = [
        NO_EFFECT(wording, path=path, text=text) for path, text in visit.typed.items() if path not in known
    ]
    return [*carried, *idle, *result.warnings]


def _parts(now: OperatingPoint, machine: str) -> list[str]:
    """Return the machine, or its sections where each passes its own flow."""
    train, prefix = now.result.flowsheet, f"{machine}.".lstrip(".")
    inner = [n for n in train.layout.assemblies if n.startswith(prefix) and "." not in n.removeprefix(prefix)]
    with suppress(PolytrainError):
        if len(inner) > 1 and open_valves(now.result, machine) and not is_on_one_map(now.of(machine)):
            return inner
    return [machine]


def _base_on(case: OpenCase, machine: str) -> OperatingPoint | None:
    base = case.base
    return None if base is None or machine in base.result.flowsheet.layout.idle else base


def _range(visit: Visit, case: OpenCase, now: OperatingPoint, machine: str) -> str:
    base = _base_on(case, machine)
    before = [] if base is None else range_figures(base.result, machine)
    title = f"Range of {machine}" if machine else "Range"
    sheet = side_by_side(title, before, range_figures(now.result, machine), visit.system)
    return table(sheet, visit.system) if sheet.rows else ""


def _stage_maps(visit: Visit, result: Result) -> str:
    exhibits = [each for each in run.machine_exhibits(result) if each.key.startswith("map.")]
    words = "A valve passes gas round some stages only, so each stage is shown on its own map."
    charts = (element("h3", each.title) + chart_markup(each.draw(visit.system)) for each in exhibits)  # type: ignore[arg-type]
    return element("p", words, "note") + "".join(charts)


def _map(visit: Visit, case: OpenCase, now: OperatingPoint, machine: str, trace: bool) -> str:
    base, basis = _base_on(case, machine), visit.chosen(_switches(case)[1])
    try:
        if not is_on_one_map(now.of(machine)):
            return _stage_maps(visit, now.of(machine))
        if trace:
            now.trace(machine)
            with suppress(PolytrainError):  # the base case's point is then shown without its lines
                (base or now).trace(machine)
        chart = chart_markup(map_chart(base, now, machine, basis, visit.system))
    except PolytrainError as error:
        return element("p", f"No map: {worded(Mistake(error.notice), [], visit.system)}", "remark no-map")
    if machine not in now.maps:
        return chart + element("p", "The lines for these conditions are being traced…", "note waiting")
    own = [text for text in now.maps[machine].warnings if text not in now.of(machine).warnings]
    if now.as_its_wheels_see(machine) is not now.of(machine):
        own = [text for text in own if getattr(text, "code", "") != RECYCLING_ON_MAP]
        own.insert(0, "The point and the lines are for what the wheels draw: the feed with the recycled gas.")
    return chart + "".join(element("p", warning_text(text, visit.system), "note") for text in own)


def _shown(visit: Visit, view: View, result: Result) -> Iterator[Exhibit]:
    """A lone machine between its feed and product is drawn by its inside alone."""
    train = result.flowsheet
    is_lone = len(train.layout.assemblies) == 1 and len(train.units) - len(train.layout.tariffs) == 3
    for exhibit in view.exhibits():
        if is_lone and exhibit.key.startswith("flowsheet"):
            if exhibit.key == "flowsheet":
                yield exhibit._replace(draw=next(run.machine_sections(result)).draw)
        elif visit.chosen(_FIGURES) == "all" or exhibit.key.startswith(_CHIEF):
            yield exhibit


class OperateScreen(Screen):
    key, tab = cases.OPERATE, "How does it run?"
    template, is_live, plain_file = "operate", True, "case.toml"

    def form(self, visit: Visit) -> Sequence[Field]:
        return cases.base_case(visit.saved).fields(visit.system)

    def stamp(self, visit: Visit) -> Stamp:
        return cases.case_stamp(visit.saved)

    def page_values(self, visit: Visit) -> dict[str, Any]:
        case = cases.base_case(visit.saved)
        return {
            "title": case.train.title or visit.work.name,
            "switches": _switches(case),
            "figures": _FIGURES,
        }

    def _view(self, visit: Visit) -> View:
        result = cases.base_case(visit.saved).point(visit.typed).result
        return view_of(result)._replace(warnings=_warnings(visit, result))

    def live(self, visit: Visit) -> Iterator[tuple[str, str]]:
        case, system = cases.base_case(visit.saved), visit.system
        now = case.point(visit.typed)
        before, after = (
            quick_figures(p.result, case.machines, now.result) if p else [] for p in (case.base, now)
        )
        yield "figures", table(side_by_side("Operating point", before, after, system), system)
        yield "warnings", warning_list(_warnings(visit, now.result), system)
        parts = _parts(now, visit.chosen(_switches(case)[0]))

        def maps(trace: bool) -> str:
            titled = ((element("h3", each) * (len(parts) > 1), each) for each in parts)
            return "".join(title + _map(visit, case, now, each, trace) for title, each in titled)

        yield "map", maps(trace=False)
        yield "map", maps(trace=True)
        yield "range", "".join(_range(visit, case, now, each) for each in parts)
        view = self._view(visit)
        exhibits = list(_shown(visit, view, now.result))
        yield "details", view_markup(view._replace(exhibits=lambda: exhibits), system)

    def buttons(self, visit: Visit) -> list[Button]:
        return [Button("save", ""), Button("reset", "Back to the base case")]

    def act(self, visit: Visit, verb: str, argument: str) -> Go | str | None:
        if verb == "reset":
            visit.work.edit(self.key, dict.fromkeys(visit.typed, ""))
        return None

    def downloads(self, visit: Visit) -> Mapping[str, str]:
        return {"case": "Case file", **OF_A_VIEW}

    def plain_text(self, visit: Visit) -> str:
        return case_text(cases.changed_case(visit.saved))

    def download(self, visit: Visit, kind: str) -> Download:
        name = visit.work.name
        if kind not in OF_A_VIEW:
            return download(name, ".toml", stamped(self.plain_text(visit), visit.inputs).encode())
        return written(
            kind, self._view(visit), name, visit.system, visit.inputs, cases.files_behind(visit.saved)
        )
