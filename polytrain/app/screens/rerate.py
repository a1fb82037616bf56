"""The least changes by which a machine meets a new duty."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from polytrain import quantities as q
from polytrain.app import cases, running
from polytrain.app.fields import Field, placing
from polytrain.app.markup import rendered
from polytrain.app.mistakes import FormError
from polytrain.app.screen import Button, Go, Screen, Study, Visit, address
from polytrain.app.screens.capacity import part_fields, part_of
from polytrain.app.screens.files import machine_from_run
from polytrain.app.storage.plain_files import stamped
from polytrain.app.storage.runs import Outcome, Run
from polytrain.io.case import case_text
from polytrain.io.rerate import rerate
from polytrain.kit.declarations import number
from polytrain.kit.suction import Suction
from polytrain.show.views import view_of
from polytrain.studies.rating.rerate.levers import NAMES

_DUTY = ("flow", "pressure", "gas")
_TERMS = ("electricity_price", "hours", "years", "discount_rate")
_PRICE = "prices."


def _tried(visit: Visit) -> Outcome:
    values, train = visit.values, cases.changed_case(visit.saved)
    prices = {path.removeprefix(_PRICE): value for path, value in values.items() if path.startswith(_PRICE)}
    if prices and not train.layout.tariffs and _TERMS[0] not in values:
        raise FormError.at(_TERMS[0], "this is needed to weigh the prices of the changes against the energy")
    if train.layout.tariffs and _TERMS[0] in values:
        raise FormError.at(
            _TERMS[0], "the case has a price already, under “How does it run?”; clear this one"
        )
    for path in (path for path in _TERMS[2:] if path in values and not prices):
        raise FormError.at(path, "it has no effect without the price of a change")
    given = {key: values[key] for key in (*_DUTY, *_TERMS) if key in values}
    with placing(visit.fields, [path for path in _DUTY if path in values]):
        found = rerate(train, prices=prices, **given, **part_of(visit))
    met = {f"option-{n}.toml": each for n, each in enumerate(found.options, 1) if each.meets}
    files = {name: stamped(case_text(each.case), visit.inputs).encode() for name, each in met.items()}
    return Outcome(view_of(found), files, {"options": {name: each.name for name, each in met.items()}})


class RerateScreen(Screen):
    key, tab, title = "rerate", "What should we change?", "What should we change?"
    intro = "What limits the machine at a new duty, and the least of each change that meets it."

    def form(self, visit: Visit) -> Sequence[Field]:
        duty, terms, prices = "The new duty", "Running costs", "What each change costs"

        def plain(path: str, label: str, heading: str, default: Any = None, **bounds: float) -> Field:
            declared = number(q.RATIO, "", default=default, at_least=0, **bounds)
            return Field(path, declared, label, heading, folded=heading == prices)

        flow = number(q.FLOW, "with a unit, or in per cent of the case's", default=None, above=0)
        pressure = number(q.PRESSURE, "likewise", default=None, above=0)
        return [
            Field("flow", flow, "Delivered flow", duty, example="110 %", takes_share=True),
            Field("pressure", pressure, "Discharge pressure", duty, takes_share=True),
            Field("gas", replace(Suction.declared["gas"], default=None), "Gas", duty),
            *part_fields(visit, duty),
            plain("electricity_price", "Electricity, per kWh", terms),
            plain("hours", "Hours a year", terms, 8000.0, at_most=8784),
            plain("years", "Years", terms, 15.0, at_most=100),
            plain("discount_rate", "Discount rate", terms, "8 %", at_most=0.5),
            *(plain(_PRICE + key, name.capitalize(), prices) for key, name in NAMES.items()),
        ]

    def check(self, visit: Visit) -> None:
        if visit.values.keys().isdisjoint(_DUTY) and visit.is_tried:
            raise FormError.at("flow", "give a new flow, pressure or gas")

    def studies(self) -> Sequence[Study]:
        return [Study("rerate", "Find the options", "Rerate options", _tried, "changes")]

    def run_controls(self, visit: Visit, run: Run, facts: Mapping[str, Any]) -> str:
        buttons = [Button(f"operate:{run.name}/{file}", name) for file, name in facts["options"].items()]
        return rendered("controls", label="Open as a machine of its own", buttons=buttons) if buttons else ""

    def act(self, visit: Visit, verb: str, argument: str) -> Go | str | None:
        if verb != "operate":
            return super().act(visit, verb, argument)
        name, _, file = argument.partition("/")
        with (run := running.named(visit, name)).opened() as data:
            option = data["facts"]["options"][file]
            if stale := running.staleness(visit, run, data):
                return f"{stale} Find the options again first."
        return Go(address(machine_from_run(visit, run, file, option), cases.OPERATE))
