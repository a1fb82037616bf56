"""Weather from its file, and sweeps that may be given such a file's path."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from polytrain.errors import InputError
from polytrain.flowsheet.flowsheet import Flowsheet
from polytrain.io.tables import Table, read_table
from polytrain.io.tables.weather.services import NAMES
from polytrain.progress import Callback, cancellable
from polytrain.studies.rating.sweep import frame
from polytrain.studies.rating.weather import Following, Weather, weather_of
from polytrain.studies.rating.weather.series import NotWeatherError

if TYPE_CHECKING:
    import pandas as pd


def read_weather(
    source: "str | PathLike[str] | Table | pd.DataFrame",
    *,
    elevation: float | str | None = None,
    **options: Any,
) -> Weather:
    """Read a weather file as it was downloaded, or a table of your own.

    Parameters
    ----------
    source
        The file, which is told by its content; or a table with dates, and units in its headings.
    elevation
        The site's height above the sea, in m or with a unit. The pressure is brought to it.
    **options
        Those of `read_table`, such as `station` or `units`.
    """
    if isinstance(source, str | PathLike):
        table = read_table(source, **options)
    elif options:
        raise InputError(f"{', '.join(options)}: such options are for a file, and this is a table")
    elif isinstance(source, Table):
        table = source
    elif hasattr(source, "reset_index"):
        table = frame.table_of(source.reset_index())
    else:
        raise InputError(
            f"weather: expected a file's path, a table or a DataFrame, not a {type(source).__name__}"
        )
    try:
        return weather_of(table, elevation)
    except NotWeatherError as error:
        if table.station is not None:
            raise
        raise InputError(f"{error}; or a file as it comes from one of: {', '.join(NAMES)}") from None


@cancellable
def sweep(
    train: Flowsheet,
    vary: Mapping[str, Iterable[Any] | str] | None = None,
    conditions: "pd.DataFrame | Table | None" = None,
    *,
    columns: Mapping[str, str] | None = None,
    outputs: Iterable[str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    callback: Callback | None = None,
    weather: "Weather | str | PathLike[str] | Table | pd.DataFrame | None" = None,
    elevation: float | str | None = None,
    water_approach: float | str | None = None,
    coldest_water: float | str | None = None,
    weather_units: Sequence[str] = (),
) -> "pd.DataFrame":
    """Solve a train at many points: a row for each, with columns by dotted path, in SI.

    A failed point has its reason in `error`. The frame's `attrs` has the sums over time and the assumptions.

    Parameters
    ----------
    vary
        Values for inputs, as lists or as "START:STOP:COUNT". Each combination is solved at each row of the
        conditions or of the weather.
    conditions, columns
        A table whose columns are headed by paths, or named for them in `columns`. Others are carried along.
    outputs
        The results to keep; `*` stands for any text.
    workers, scheduler
        A number of local processes, or the address of a dask.distributed cluster.
    weather, elevation
        What `read_weather` takes, or gives. It sets the ambient and every air feed that draws from it.
    water_approach, coldest_water
        Cooling water is so many K above the wet bulb, but no colder than this.
    weather_units
        The feeds or the coolers that follow the weather, where not all should.
    """
    if weather is not None and not isinstance(weather, Weather):
        weather = read_weather(weather, elevation=elevation)
    elif elevation is not None:
        raise InputError("elevation is for a weather file; give it where that is read")
    units = [weather_units] if isinstance(weather_units, str) else weather_units
    return frame.sweep(
        train,
        vary,
        conditions,
        columns=columns,
        outputs=outputs,
        workers=workers,
        scheduler=scheduler,
        progress=progress,
        weather=weather,
        following=Following(water_approach, coldest_water, tuple(units)),
    )
