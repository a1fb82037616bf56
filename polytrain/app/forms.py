"""The two forms to start from: a machine's datasheet, and a duty."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from polytrain import quantities as q
from polytrain.app.fields import Field, declared_fields, label_of, placing, read, share_of, texts_in
from polytrain.app.mistakes import FormError, Mistake, placed
from polytrain.errors import CancelledError, InputError, PolytrainError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.flowsheet.spec import Spec
from polytrain.io.documents import read_toml
from polytrain.io.examples import examples_folder
from polytrain.kit.ambient import Ambient
from polytrain.kit.declarations import text
from polytrain.kit.stream import flow_key
from polytrain.kit.suction import Suction
from polytrain.quantities.text import is_percentage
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
_OF_A_POINT = ("flow", "outlet_pressure", "shaft_power", "speed", "guide_vane_angle")  # come first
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
    examples = texts_in(template, listed)
    return [field._replace(example=examples.get(field.path, "")) for field in listed]


def under(heading: str, fields: Iterable[Field]) -> Iterator[Field]:
    for field in fields:
        yield field._replace(heading=heading, label=_LABELS.get(field.path.rpartition(".")[2], field.label))


def _datasheet_fields() -> Iterator[Field]:
    yield Field("title", text("shown above the results", default=""), "Title")
    own = [field for field in declared_fields(Datasheet) if field.path != "rated.barometer"]
    for field in under("More of the rated point", (f for f in own if f.path.startswith("rated."))):
        yield field._replace(aliases=(field.path.replace("rated.", "inlet."),))  # the case's feed repeats it
    fixed = {*Sheet._fields, "anti_surge", "anti_surge_margin", "power_limit"} - {"points", "curve_sheets"}
    yield from under("More of the machine", (field for field in own if field.path in fixed))
    for number in range(1, _FURTHER_POINTS + 1):
        fields = list(declared_fields(FurtherPoint, f"points.{number}.", needed=False))
        fields.sort(key=lambda field: (*_OF_A_POINT, key := field.path.rpartition(".")[2]).index(key))
        for field in under(f"Further guarantee point {number}", fields):
            yield field._replace(takes_share=field.path.endswith((".flow", ".speed")))
    barometer = Ambient.declared["pressure"]
    yield Field("ambient.pressure", barometer, "Barometer", "Zero of gauge pressures")


def _duty_fields() -> Iterator[Field]:
    for field in declared_fields(Duty):
        group = field.path.partition(".")[0]
        if group == "inlet":
            yield from under("More of the suction", [field])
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


def _counted(values: Mapping[str, Any], key: str) -> dict[str, str]:
    """Return the form's number for each of the library's, which counts only the tables that are filled."""
    typed = sorted({path.split(".")[1] for path in values if path.startswith(f"{key}.")}, key=int)
    return {str(counted): number for counted, number in enumerate(typed, 1)}


@contextmanager
def placing_counted(fields: Sequence[Field], values: Mapping[str, Any], prefix: str = "") -> Iterator[None]:
    """Place a datasheet's errors, with its points and sheets under the numbers that the form gives them."""
    try:
        yield
    except CancelledError:
        raise
    except PolytrainError as error:
        paths, numbers = [path.removeprefix(prefix) for path in error.notice.paths], dict[str, str]()
        for key in ("points", "sheets"):
            own = _counted(values, key)
            numbers |= {f"{key[:-1]} {counted}": f"{key[:-1]} {typed}" for counted, typed in own.items()}
            pattern = rf"(?<=^{key}\.)\d+"
            paths = [re.sub(pattern, lambda n, own=own: own.get(n[0], n[0]), path) for path in paths]  # type: ignore[misc]
        notice = error.notice.about(*paths)
        raise FormError(Mistake(notice, placed(notice, fields), numbers=numbers)) from None


def datasheet_fields(has_sheets: bool) -> list[Field]:
    """Return the form. Curve sheets tell whatever its rated point leaves out."""
    return [field._replace(required=False) for field in DATASHEET] if has_sheets else DATASHEET


def datasheet_case(values: Mapping[str, Any], fields: Sequence[Field]) -> Flowsheet:
    """Return the machine at its rated point, with its control holding the discharge pressure."""
    table = nested(values)
    title = table.pop("title", "")
    for key in table.keys() & {"points", "sheets"}:
        table[key] = [table[key][number] for number in _counted(values, key).values()]
    with placing_counted(fields, values, f"{_MACHINE}."):
        with InputError.placed("ambient"):
            ambient = Ambient.from_table(table.pop("ambient", {}))
        rated = table.setdefault("rated", {})
        for number, point in enumerate(table.get("points", ()), 1):
            with InputError.placed(f"points.{number}.flow"):
                if is_percentage(point.get("flow")) and "flow" in rated:
                    point["flow"] = share_of(point["flow"], rated["flow"])
            if is_percentage(point.get("speed")) and "speed" not in rated:
                wording = "a speed in per cent needs rated.speed, which is 100 %"
                raise InputError(wording).about(f"points.{number}.speed", "rated.speed")
        machine = Datasheet.from_table(table).at_ambient(ambient.pressure)
        feed = machine.inside().units["inlet"]
        if all(key in rated for key in ("gas", "pressure", "temperature", "flow")):  # as they were typed
            feed = Feed.from_table({key: rated[key] for key in rated if key in (*Suction.declared, "flow")})
        units = {"inlet": feed, _MACHINE: machine, "outlet": Product()}
        train = Flowsheet(units, [f"inlet -> {_MACHINE} -> outlet"], ambient=ambient, title=title)
        as_rated = train.solve({f"{_MACHINE}.anti_surge": None})
        held = rated.get("outlet_pressure") or q.show(as_rated["outlet.pressure"], q.PRESSURE, 9)
        if machine.anti_surge == "blow_off":  # it draws more than it delivers, so the product has the flow
            basis = flow_key(feed.given["flow"])
            is_kept = math.isclose(as_rated[f"outlet.{basis}"], as_rated[f"inlet.{basis}"], rel_tol=1e-7)
            delivered = str(q.show(as_rated["outlet.mass_flow"], q.MASS_FLOW, 9))
            train = train.changed(
                {"inlet.flow": None, "outlet.flow": feed.given["flow"] if is_kept else delivered}
            )
        return train.with_specs(
            [Spec(f"{_MACHINE}.{machine.usual_control.path}", "outlet.pressure", str(held))]
        )


def with_points_closed_up(texts: Mapping[str, str]) -> dict[str, str]:
    """Return the changes that number the further points as the results do."""
    counted = {typed: number for number, typed in _counted(texts, "points").items()}
    own = {path: path.split(".", 2) for path in texts if path.startswith("points.")}
    moved = {f"points.{counted[number]}.{key}": texts[path] for path, (_, number, key) in own.items()}
    return dict.fromkeys(own, "") | moved


def duty_of(texts: Mapping[str, str]) -> Duty:
    values = read(DUTY, texts)
    with placing(DUTY):
        return Duty.from_table(nested(values))


def duty_texts(duty: Duty) -> dict[str, str]:
    """Return a duty as it would be typed, or refuse one of which the form would lose a part."""
    texts = texts_in(duty.to_table(), DUTY)
    with suppress(FormError):
        if duty_of(texts) == duty:
            return texts
    raise InputError("this duty has an input for which the form has no field; it runs on the command line")
