"""The columns of a table that hold weather, in SI."""

from polytrain import quantities as q
from polytrain.quantities.binder import Binder
from polytrain.quantities.column_report import fraction_unit, unit_taken
from polytrain.quantities.fault_codes import fault_codes
from polytrain.quantities.station import TEMPERATURES, Reading
from polytrain.quantities.table import Column, Table

Series = list[float | None]

# The headings of a table that no known service wrote.
HEADINGS = {
    Reading.TEMPERATURE: "air temperature, dry bulb, dry bulb temperature, ambient temperature, outdoor "
    "temperature, outside temperature, temp air, lufttemperatur, temperature, temperatur, temp, 气温, "
    "inlet temperature, temperature 2m, t2m",
    Reading.HUMIDITY: "relative humidity, ambient relative humidity, rel humidity, humidity, rh, relative "
    "feuchte, luftfeuchte, luftfeuchtigkeit, 相对湿度, inlet relative humidity, "
    "relative humidity 2m",
    Reading.DEW_POINT: "dew point, dew point temperature, temp dew, taupunkt, 露点, inlet dew point, "
    "dew point 2m",
    Reading.WET_BULB: "wet bulb, wet bulb temperature, 湿球温度, inlet wet bulb temperature",
    Reading.PRESSURE: "station pressure, surface pressure, ambient pressure, barometer, barometric pressure, "
    "atmospheric pressure, air pressure, luftdruck, pressure, qfe, 气压",
    Reading.ALTIMETER: "altimeter setting, altimeter, qnh",
    Reading.SEA_LEVEL: "sea level pressure, mean sea level pressure, pressure msl, slp, mslp, qff",
}
# A little beyond the records of outdoor air; a hygrometer in fog may read over 100 %.
_COLDEST, _HOTTEST, _WETTEST = 180.0, 335.0, 1.1
_PRESSURES, _AT_SEA_LEVEL = (45e3, 112e3), (85e3, 110e3)


def reading_columns(table: Table) -> dict[Reading, Column]:
    """Return the column of each reading that the table has."""
    if table.station is not None:
        return {reading: table.columns[index] for reading, index in table.station.columns.items()}
    found = {reading: table.find(*names.split(", ")) for reading, names in HEADINGS.items()}
    return {reading: column for reading, column in found.items() if column is not None}


def read_series(binder: Binder, reading: Reading, column: Column) -> Series:
    """Return a column in SI, with None for what is missing or cannot be weather, and note its use."""
    table = binder.table
    if reading is Reading.HUMIDITY:
        plain = [cell for cell in column.cells if not isinstance(cell, str) and 0 < cell < 200]
        unit = None if table.conversion(column, q.RATIO) else "%" if max(plain, default=2) > 1.5 else "-"
        numbers, (least, most) = table.numbers(column, q.RATIO, unit), (0.0, _WETTEST)
        binder.note(column, reading.value, fraction_unit(column, unit))
    else:
        quantity = q.TEMPERATURE if reading in TEMPERATURES else q.PRESSURE
        numbers = table.numbers(column, quantity)
        least, most = _PRESSURES if reading is Reading.PRESSURE else _AT_SEA_LEVEL
        least, most = (_COLDEST, _HOTTEST) if reading in TEMPERATURES else (least, most)
        binder.note(column, reading.value, unit_taken(table, column, quantity))
    codes = set() if table.station else fault_codes(column.cells)
    return [
        number if number is not None and least <= number <= most and cell not in codes else None
        for number, cell in zip(numbers, column.cells, strict=True)
    ]
