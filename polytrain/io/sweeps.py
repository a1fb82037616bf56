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
    source : path, Table or DataFrame
        A file, whose service is told by its content; or a table with dates, and units in its headings.
    elevation : float or str, optional
        The site's height above the sea, in m. The pressure is brought to it.
    **options
        Those of `read_table`, such as `station` or `units`.

    Returns
    -------
    Weather

    Examples
    --------
    >>> import polytrain
    >>> weather = polytrain.read_weather("main-air-weather.csv")
    >>> len(weather), weather.gaps
    (24, ())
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
    """Solve a train at many points.

    Parameters
    ----------
    train : Flowsheet
        The train.
    vary : dict, optional
        Values by path: lists of SI numbers or of text with units, or "START:STOP:COUNT". Each combination
        is solved at each row of the conditions or of the weather.
    conditions : DataFrame or Table, optional
        A row for each point. A column headed by a path sets that input, in the unit of its heading, or in
        SI if a DataFrame's heading has none. Other columns are carried along.
    columns : dict, optional
        For each path, the heading of the column that sets it, where that is not the path itself.
    outputs : list of str, optional
        The results to keep; `*` stands for any text. The totals and each unit's chief results if left out.
    workers : int, default 1
        The number of local processes. On Windows and macOS, a script that uses several needs
        `if __name__ == "__main__":`.
    scheduler : str, optional
        The address of a dask.distributed cluster to use instead.
    progress : bool, default False
        Show a progress bar.
    callback : callable, optional
        Is called with a `Progress` as the work goes on, and cancels it by raising `StopIteration`.
    weather : Weather, path, Table or DataFrame, optional
        What `read_weather` takes or returns. It sets the ambient and every air feed that draws from it.
    elevation : float or str, optional
        The site's height above the sea, in m, to which the weather's pressure is brought.
    water_approach : float or str, optional
        The cooling water is this far above the wet bulb, in K. If left out, it stays as in the case.
    coldest_water : float or str, optional
        The least temperature of that water, in K; 5 °C if left out.
    weather_units : list of str, optional
        The feeds or the coolers that follow the weather, where not all should.

    Returns
    -------
    DataFrame
        A row for each point, with columns by path, in SI. A point that fails has its reason in `error`.
        `attrs` has the `units`, `warnings` and `assumptions`, and for timed rows the sums in `totals`.
        With weather it also has `per_year`, `weather` and, with `vary`, the sums by `alternatives`. `tables`
        and `notes` there say how the conditions were read. A DataFrame of conditions keeps its index.

    Examples
    --------
    >>> import polytrain
    >>> train = polytrain.load("da500-oxygen.toml")
    >>> rows = polytrain.sweep(train, {"inlet.temperature": "15 degC:35 degC:3"})
    >>> (rows["total.discharge_pressure"] / 1e5).round(1).tolist()
    [7.6, 7.2, 6.9]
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
