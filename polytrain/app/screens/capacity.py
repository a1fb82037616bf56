"""The greatest and the least flow over the seasons."""

from collections.abc import Iterator, Sequence
from typing import Any

from polytrain import quantities as q
from polytrain.app import cases
from polytrain.app.fields import Choice, Field, choice_of, file_field, placing
from polytrain.app.mistakes import FormError
from polytrain.app.screen import Screen, Study, Visit
from polytrain.app.screens.conditions import following_fields
from polytrain.app.sheets import table_files
from polytrain.app.storage.runs import Outcome
from polytrain.io.capacity import capacity
from polytrain.io.sweeps import read_weather
from polytrain.kit.declarations import count, number, text
from polytrain.show.views import view_of
from polytrain.studies.rating.capacity.hours import MOST_SEARCHES

_PART = "part"
_SEASONS = {"coldest": "-10 degC", "hottest": "40 degC", "count": "11"}


def part_fields(visit: Visit, heading: str) -> Iterator[Field]:
    """Yield the choice of a header or a machine, if the case is a plant."""
    case = cases.base_case(visit.saved)
    if case.machines:
        headers = [name for name in case.train.layout.manifolds if name in case.train.units]
        choices = [Choice(f"header {name}", f"Machines on {name}") for name in headers]
        choices += [Choice(f"machine {name}", f"{name} alone") for name in case.machines]
        yield choice_of(
            _PART, "Part of the plant", heading, choices, example="automatic", aliases=("header", "machine")
        )


def part_of(visit: Visit) -> dict[str, Any]:
    kind, _, name = visit.values.get(_PART, "").partition(" ")
    return {kind: name} if kind else {}


def _searched(visit: Visit) -> Outcome:
    values, train = visit.values, cases.changed_case(visit.saved)
    air: dict[str, Any] = {key: values.get(key) for key in ("water_approach", "coldest_water")}
    if "weather" in values:
        options = {"station": values["station"]} if "station" in values else {}
        with placing([], ["weather"]):
            file = visit.saved.files / values["weather"]
            air["weather"] = read_weather(file, elevation=values.get("elevation"), **options)
    elif not values.keys().isdisjoint(_SEASONS):
        air["temperatures"] = ":".join(values.get(key, usual) for key, usual in _SEASONS.items())
    with placing(visit.fields, [path for path in (_PART, "pressure", "demand") if path in values][:1]):
        found = capacity(
            train, values.get("demand"), pressure=values.get("pressure"), **air, **part_of(visit)
        )
    return Outcome(view_of(found))


class CapacityScreen(Screen):
    key, tab, title = "capacity", "What can it deliver?", "What can it deliver?"
    intro = (
        "The greatest and the least flow at the discharge pressure over the seasons, and what limits each."
    )

    def form(self, visit: Visit) -> Sequence[Field]:
        wanted, seasons, weather = "What is wanted", "The seasons", "Or a weather file"

        def air(key: str, label: str) -> Field:
            declared = number(q.TEMPERATURE, "", default=_SEASONS[key], at_least=200, at_most=340)
            return Field(key, declared, label, seasons, aliases=("temperatures",))

        steps = count("", default=int(_SEASONS["count"]), at_least=2, at_most=MOST_SEARCHES)
        return [
            Field("demand", number(q.FLOW, "the case's if empty", default=None, above=0), "Flow", wanted),
            Field(
                "pressure",
                number(q.PRESSURE, "likewise", default=None, above=0),
                "Discharge pressure",
                wanted,
            ),
            *part_fields(visit, wanted),
            air("coldest", "Coldest air"),
            air("hottest", "Hottest air"),
            Field("count", steps, "Temperatures", seasons),
            *following_fields("Cooling water")[1:],
            file_field("weather", "Weather file", weather, table_files(visit.saved), "as downloaded"),
            following_fields(weather)[0],
            Field("station", text("in a file of several", default=None), "Station", weather),
        ]

    def check(self, visit: Visit) -> None:
        values = visit.values
        idle = list(_SEASONS) if "weather" in values else ["elevation", "station"]
        for path in (path for path in idle if path in values):
            how = (
                "with a weather file; clear one of them" if "weather" in values else "without a weather file"
            )
            raise FormError.at(path, f"it has no effect {how}")

    def studies(self) -> Sequence[Study]:
        return [Study("capacity", "Find the range", "Capacity", _searched, "searches")]
