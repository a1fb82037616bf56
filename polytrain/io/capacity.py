"""The capacity study, which may be given a weather file's path."""

from collections.abc import Iterable, Sequence
from os import PathLike
from typing import TYPE_CHECKING

from polytrain import quantities as q
from polytrain.errors import InputError
from polytrain.flowsheet.case import expect
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.sweeps import read_weather
from polytrain.io.tables import Table
from polytrain.kit.declarations import Number
from polytrain.progress import Callback, cancellable
from polytrain.studies.rating.capacity.hours import MOST_SEARCHES
from polytrain.studies.rating.capacity.outcome import Capacity
from polytrain.studies.rating.capacity.scope import scope_of
from polytrain.studies.rating.capacity.study import USUAL_TEMPERATURES, capacity_of
from polytrain.studies.rating.weather import Following, Weather

if TYPE_CHECKING:
    import pandas as pd

_TEMPERATURE = Number(quantity=q.TEMPERATURE, help="of the air", at_least=200, at_most=340)


@cancellable
def capacity(
    train: Flowsheet,
    demand: float | str | None = None,
    *,
    pressure: float | str | None = None,
    temperatures: Iterable[float | str] | str | None = None,
    weather: "Weather | str | PathLike[str] | Table | pd.DataFrame | None" = None,
    elevation: float | str | None = None,
    water_approach: float | str | None = None,
    coldest_water: float | str | None = None,
    weather_units: Sequence[str] = (),
    header: str | None = None,
    machine: str | None = None,
    callback: Callback | None = None,
) -> Capacity:
    """Find the greatest and the least flow at the discharge pressure over the seasons, and their limits.

    Parameters
    ----------
    train : Flowsheet
        The train or plant.
    demand : float or str, optional
        The delivered flow that is wanted, in kg/s or as text with a unit; the case's if left out.
    pressure : float or str, optional
        The discharge pressure to hold, in Pa; the case's if left out.
    temperatures : list or str, optional
        The air's temperatures in K, or "START:STOP:COUNT" with units; −10 to 40 °C if left out.
    weather : Weather, path, Table or DataFrame, optional
        Weather in place of the temperatures.
    elevation, water_approach, coldest_water, weather_units : optional
        As for `sweep`: in m, K and K, and the names of the units that follow the weather.
    header, machine : str, optional
        The part of a plant to study. Its only header of parallel machines needs no name.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.

    Returns
    -------
    Capacity
        `present` is the range at the case's own suction, and `rows` has one for each temperature or report.
        A range has `greatest`, `least`, `greatest_limit` and `least_limit`. Flows are in SI on the demand's
        `basis`: kg/s or mol/s. `to_frame()` gives the rows, and `train` is the part that was studied. With
        weather, `totals` and `per_year` have `time_short` and `time_below_least` in s and `blow_off_energy`
        in J, and `interpolation_error` is the share by which rows that were not `searched` may be off.

    Examples
    --------
    >>> import polytrain
    >>> found = polytrain.capacity(polytrain.load("datasheet-air.toml"), temperatures=["30 degC"])
    >>> found.rows[0].greatest_limit
    'MAC.K1 vane travel'
    """
    expect(train, Flowsheet, "train: a Flowsheet")
    if weather is not None and temperatures is not None:
        raise InputError("give temperatures or weather, not both")
    if weather is not None and not isinstance(weather, Weather):
        weather = read_weather(weather, elevation=elevation)
    elif elevation is not None:
        raise InputError("elevation is for a weather file; give it where that is read")
    with InputError.placed("temperatures"):
        air = _temperatures(temperatures) if weather is None else weather
    units = [weather_units] if isinstance(weather_units, str) else weather_units
    following = Following(water_approach, coldest_water, tuple(units))
    return capacity_of(train, scope_of(train, header, machine), demand, pressure, air, following)


def _temperatures(given: Iterable[float | str] | str | None) -> Sequence[float]:
    if given is None:
        return USUAL_TEMPERATURES
    if isinstance(given, str) and ":" in given:
        *ends, text = given.split(":")
        if (
            len(ends) != 2
            or not text.strip().isdecimal()
            or not 2 <= (count := int(text[:9])) <= MOST_SEARCHES
        ):
            raise InputError(
                f'expected START:STOP:COUNT, such as "-10 degC:40 degC:11", with 2 to {MOST_SEARCHES} values'
            )
        start, stop = (float(_TEMPERATURE.read(end.strip(), False)) for end in ends)
        return sorted(start + (stop - start) * index / (count - 1) for index in range(count))
    each = (
        given.split(",")
        if isinstance(given, str)
        else list(given)
        if isinstance(given, Iterable)
        else [given]
    )
    if not 0 < len(each) <= MOST_SEARCHES:
        raise InputError(f"give 1 to {MOST_SEARCHES} of them")
    return sorted({float(_TEMPERATURE.read(value, False)) for value in each})
