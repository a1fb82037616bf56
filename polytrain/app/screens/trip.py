"""A trip: the machine runs down, with the volumes, inertias and valves that are given here."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from polytrain.app import cases
from polytrain.app.fields import Choice, Field, choice_of, placing, read, text_of
from polytrain.app.inputs import reachable
from polytrain.app.mistakes import FormError
from polytrain.app.screen import Screen, Study, Visit
from polytrain.app.storage.plain_files import stamped
from polytrain.app.storage.runs import Outcome
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.scenario import Scenario
from polytrain.io.case import case_text
from polytrain.kit.declarations import Flag, Number
from polytrain.kit.trials import for_transients
from polytrain.show.views import view_of
from polytrain.studies.rating.train_map.machine import anti_surge_valves
from polytrain.studies.transient.rotors import trippable
from polytrain.studies.transient.study import transient, with_scenario
from polytrain.units.anti_surge import AntiSurge

_TRIP, _DURATION = "trip", "duration"
_AS_IN_CASE, _ALL = "its events", "all drivers"
_MASSES, _VALVES = "Inertias and volumes", "Valves, vanes and metal"


def _unit_fields(train: Flowsheet) -> list[Field]:
    """Return the inputs that only a transient feels, each at the case's value."""
    fields = []
    for name, unit in (reachable(train) | anti_surge_valves(train)).items():
        is_sized = isinstance(unit, AntiSurge) and "cv" not in unit.given
        for key in ("volume", *sorted(for_transients(unit)), *["kv"] * is_sized):
            declared = unit.declared.get(key)
            if isinstance(declared, Number | Flag) and not (key == "volume" and "volumes" in unit.given):
                heading = _MASSES if key in ("volume", "inertia") else _VALVES
                start = text_of(declared.write(unit.given[key])) if key in unit.given else ""
                label = f"{name}: {key.replace('_', ' ')}"
                fields.append(Field(f"{name}.{key}", declared, label, heading, heading == _VALVES, start))
    return sorted(
        {field.path: field for field in fields}.values(),
        key=lambda field: (field.folded, not field.path.endswith("inertia")),
    )


def _event_fields(train: Flowsheet) -> Iterator[Field]:
    stated, names, heading = train.transient or Scenario(), trippable(train), "What happens"
    choices = [Choice(_AS_IN_CASE, "as the case says")] * bool(stated.events)
    choices += [Choice(_ALL, "all drivers trip")] * (len(names) > 1)
    choices += [Choice(name, f"{name} trips") for name in names]
    start = choices[0].value if choices else ""
    yield choice_of(_TRIP, "Event", heading, choices, "a trip comes after 1 s", text=start, example="none")
    declared = replace(Scenario.declared[_DURATION], help="60 s after the event if empty")
    lasts = text_of(stated.to_table().get(_DURATION))
    yield Field(_DURATION, declared, "Duration", heading, text=lasts, aliases=("transient.duration",))


def _case(visit: Visit) -> Flowsheet:
    """Return the case with what is typed here, and with its `[transient]` table."""
    train, typed = cases.changed_case(visit.saved), read(visit.fields, visit.typed)
    if (event := visit.values.get(_TRIP)) is None:
        raise FormError.at(_TRIP, "nothing can trip, since the case has no driven shaft")
    changes = {path: value for path, value in typed.items() if path not in (_TRIP, _DURATION)}
    with placing(visit.fields, list(changes)):
        trip = None if event == _AS_IN_CASE else event == _ALL or event
        return with_scenario(train.changed(changes), None, trip, typed.get(_DURATION), ())


def _followed(visit: Visit) -> Outcome:
    train = _case(visit)
    return Outcome(
        view_of(transient(train)),
        {"case.toml": stamped(case_text(train), visit.inputs).encode()},
        {"downloads": {"case.toml": "Case file"}},
    )


class TripScreen(Screen):
    key, tab, title = "trip", "What if it trips?", "What if it trips?"
    intro = "The run-down from the operating point, with its surge margins, pressures and thrust."
    plain_file = "trip.toml"

    def form(self, visit: Visit) -> Sequence[Field]:
        train = cases.base_case(visit.saved).train
        return [*_event_fields(train), *_unit_fields(train)]

    def studies(self) -> Sequence[Study]:
        return [Study("trip", "Follow the trip", "Trip", _followed, "hundredths")]

    def plain_text(self, visit: Visit) -> str:
        return case_text(_case(visit))
