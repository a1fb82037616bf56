"""A solved train's settle-out: its figures for the headline, and a table of its parts."""

from collections.abc import Iterator

from polytrain import quantities as q
from polytrain.flowsheet.flowsheet import Result
from polytrain.show.sheet import Column, Sheet

HEADLINE = {
    "Settle-out pressure": "total.settle_out_pressure",
    "Settle-out temperature": "total.settle_out_temperature",
}
_PARTS = "settle_out_parts."
_COLUMNS = {
    "volume": Column("Volume", q.VOLUME),
    "mass": Column("Mass", q.MASS),
    "pressure": Column("Pressure", q.PRESSURE),
    "temperature": Column("Temperature", q.TEMPERATURE),
    "liquid_fraction": Column("Liquid", q.SHARE),
    "cooled_pressure": Column("At ambient", q.PRESSURE),
    "cooled_liquid_fraction": Column("Liquid then", q.SHARE),
}


def sheets(result: Result) -> Iterator[Sheet]:
    """Yield the table of the parts that check valves cut off, if any unit has a volume."""
    found = result.settle_out.results
    parts = [key.removesuffix("units") for key in found if key.startswith(_PARTS) and key.endswith(".units")]
    keys = [key for key in _COLUMNS if any(found.get(part + key) for part in parts)]
    if parts:
        rows = [[found[f"{part}units"], *(found.get(part + key) for key in keys)] for part in parts]
        yield Sheet("Settle-out", [Column("Gas of"), *(_COLUMNS[key] for key in keys)], rows)
