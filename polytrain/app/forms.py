"""The two forms to start from: a machine's datasheet, and a duty."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from polytrain import quantities as q
from polytrain.app.fields import Field, declared_fields, label_of, placing, read, texts_in
from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.spec import Spec
from polytrain.io.documents import read_toml
from polytrain.io.examples import examples_folder
from polytrain.kit.ambient import Ambient
from polytrain.kit.declarations import text
from polytrain.kit.stream import flow_key
from polytrain.kit.suction import Suction
from polytrain.studies.measured.keyed import nested
from polytrain.studies.sizing.duty import Duty
from polytrain.units.datasheet import Datasheet
from polytrain.units.datasheet.sheet import FurtherPoint, Sheet
from polytrain.units.feed import Feed
from polytrain.units.product import Product

_MACHINE = "K"
_FURTHER_POINTS = 3
_SUCTION = ("gas", "pressure", "temperature", "relative_humidity", "flow")
_LABELS = {"pressure": "Suction pressure", "temperature": "Suction temperature", "power": "Gas power"}
_RATED = (*_SUCTION, "outlet_pressure", "shaft_power", "speed", "water_temperature", "turndown")
_HEADINGS = {
    "cooling": "More of the cooling",
    "limits": "More limits",
    "prices": "More prices",
    "centrifugal": "Design of a centrifugal machine",
    "reciprocating": "Design of a reciprocating machine",
}
_BUILD = ("impellers", "intercoolers", "geared", "aftercooler", "control")


def _template(name: str) -> dict[str, Any]:
    return read_toml(examples_folder() / "new" / f"{name}.toml")


def _arranged(
    fields: Iterable[Field], first: Mapping[str, Iterable[str]], template: Mapping[str, Any]
) -> list[Field]:
    """The fields named under each heading, then the rest folded, with the template's values as examples."""
    rest = {field.path: field for field in fields}
    listed = [rest.pop(path)._replace(heading=heading) for heading, paths in first.items() for path in paths]
    listed += [field._replace(folded=True) for field in rest.values()]
    return [field._replace(example=e) for field, e in zip(listed, texts_in(template, listed), strict=True)]


def _under(heading: str, fields: Iterable[Field]) -> Iterator[Field]:
    for field in fields:
        yield field._replace(heading=heading, label=_LABELS.get(field.path.rpartition(".")[2], field.label))


def _datasheet_fields() -> Iterator[Field]:
    yield Field("title", text("shown above the results", default=""), "Title")
    own = [field for field in declared_fields(Datasheet) if field.path != "rated.barometer"]
    yield from _under("More of the rated point", (f for f in own if f.path.startswith("rated.")))
    fixed = {*Sheet._fields, "anti_surge", "anti_surge_margin", "power_limit"} - {"points"}
    yield from _under("More of the machine", (field for field in own if field.path in fixed))
    for number in range(1, _FURTHER_POINTS + 1):
        fields = declared_fields(FurtherPoint, f"points.{number}.", needed=False)
        yield from _under(f"Further guarantee point {number}", fields)
    barometer = Ambient.declared["pressure"]
    yield Field("ambient.pressure", barometer, "Barometer", "Zero of gauge pressures")


def _duty_fields() -> Iterator[Field]:
    for field in declared_fields(Duty):
        group = field.path.partition(".")[0]
        if group == "inlet":
            yield from _under("More of the suction", [field])
        elif field.path == "outlet.pressure":
            yield field._replace(label="Delivery pressure")
        else:
            yield field._replace(heading=_HEADINGS.get(group, label_of(group)))


_SHEET = _template("datasheet")
DATASHEET = _arranged(
    _datasheet_fields(),
    {"Rated point": [f"rated.{key}" for key in _RATED], "Machine": ["title", *_BUILD]},
    _SHEET["units"][_MACHINE] | {"title": _SHEET["title"]},
)
DUTY = _arranged(
    _duty_fields(),
    {
        "Duty": [*(f"inlet.{key}" for key in _SUCTION), "outlet.pressure", "title", "machine"],
        "Cooling, limit and price": [
            "cooling.water_temperature",
            "cooling.approach",
            "limits.discharge_temperature",
            "prices.electricity_per_kwh",
        ],
    },
    _template("duty"),
)


def datasheet_case(texts: Sequence[str | None]) -> Flowsheet:
    """The machine at its rated point, with its control holding the discharge pressure."""
    table = nested(read(DATASHEET, texts))
    title, points = table.pop("title", ""), table.pop("points", {})
    # The library counts the points that are given, which need not be the form's first.
    numbers = {f"points.{typed}.": f"points.{counted}." for counted, typed in enumerate(points, 1)}
    with placing(DATASHEET, numbers):
        with InputError.placed("ambient"):
            ambient = Ambient.from_table(table.pop("ambient", {}))
        rated = table["rated"]
        table |= {"points": list(points.values())} if points else {}
        machine = Datasheet.from_table(table).at_ambient(ambient.pressure)
        feed = Feed.from_table({key: rated[key] for key in rated if key in (*Suction.declared, "flow")})
        units = {"inlet": feed, _MACHINE: machine, "outlet": Product()}
        train = Flowsheet(units, [f"inlet -> {_MACHINE} -> outlet"], ambient=ambient, title=title)
        as_rated = train.solve({f"{_MACHINE}.anti_surge": None})
        held = rated.get("outlet_pressure") or q.show(as_rated["outlet.pressure"], q.PRESSURE, 9)
        if machine.anti_surge == "blow_off":  # it draws more than it delivers, so the product has the flow
            basis = flow_key(machine.rated.flow)
            is_kept = math.isclose(as_rated[f"outlet.{basis}"], as_rated[f"inlet.{basis}"], rel_tol=1e-7)
            delivered = (
                rated["flow"] if is_kept else str(q.show(as_rated["outlet.mass_flow"], q.MASS_FLOW, 9))
            )
            train = train.changed({"inlet.flow": None, "outlet.flow": delivered})
        return train.with_specs(
            [Spec(f"{_MACHINE}.{machine.usual_control.path}", "outlet.pressure", str(held))]
        )


def duty_of(texts: Sequence[str | None]) -> Duty:
    values = read(DUTY, texts)
    with placing(DUTY):
        return Duty.from_table(nested(values))
